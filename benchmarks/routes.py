"""Measures `auto` on vehicle routing, beside PyVRP and HGS-CVRP.

    python -m benchmarks.routes INSTANCE_FOLDER [TABLE ...]

Finished runs are kept in logs, so the same command carries on. Our runs are given the best-known
cost as their target, which only ends them early.
"""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

import islands
from benchmarks.amtspb_bound import lower_bound
from benchmarks.best_known import best_known, gap
from benchmarks.peers import PEERS
from benchmarks.runs import Job, Run, run_all
from benchmarks.tables import Rows, print_tables
from islands.study.statistics import signed_rank_test

RESULTS = Path(__file__).parent / "results"
SEEDS = (1, 2, 3)
X_SET = (
    *("n101-k25", "n143-k7", "n181-k23", "n228-k23", "n270-k35", "n313-k71"),
    *("n367-k17", "n439-k37", "n536-k96", "n670-k130", "n819-k171", "n1001-k43"),
)
SMALL = 4  # the first ones have fewer than 250 customers
E_SET = (
    *("n22-k4", "n23-k3", "n30-k3", "n33-k4", "n51-k5", "n76-k7"),
    *("n76-k8", "n76-k10", "n76-k14", "n101-k8", "n101-k14"),
)
# The best of 30 runs of AMCPA, from the AMTSPB paper of Osaba and co-authors.
AMTSPB_PAPER = {
    **{"br17": 65, "ftv33": 1988, "ftv35": 2130, "ftv38": 2357, "p43": 5901, "ftv44": 2429},
    **{"ftv47": 2671, "ry48p": 19954, "ft53": 10442, "ftv55": 2662, "ftv64": 2646},
    **{"ftv70": 3229, "ft70": 46746, "kro124p": 51995, "ftv170": 5673, "rbg323": 1942},
    **{"rbg358": 1942, "rbg403": 2967, "rbg443": 3426},
}
ABLATED_SIZES = "n[2-9]??"
ABLATIONS: dict[str, dict[str, Any]] = {
    "nothing": {},
    "breeding": {"cycles": 1, "breeding": 0},
    "crossover": {"p_c": 0},
    "penalties": {"lenience": 0},
    "tail swaps": {"tails": 0},
}


def x_paths(folder: Path, names: Iterable[str] = X_SET) -> list[Path]:
    return [folder / "cvrp" / f"X-{name}.vrp" for name in names]


def other_x_paths(folder: Path, *sizes: str) -> list[Path]:
    paths = {path for size in sizes for path in folder.glob(f"cvrp/X-{size}-*.vrp")}
    return sorted(paths - set(x_paths(folder)))


def backhaul_paths(folder: Path) -> list[Path]:
    return sorted((folder / "vrpb").glob("X-*.vrp"))


def ours(path: Path, seconds: float, seed: int = 1, cores: int = 1, **options: Any) -> Job:
    # Unrounded best-known costs are given to three decimals.
    target = best_known(path) + 0.001
    return Job("auto", path, seconds, seed, cores, json.dumps({"target": target, **options}))


def finished(jobs: Sequence[Job]) -> list[Run]:
    runs = run_all(jobs, RESULTS / ("peers.jsonl" if jobs[0].solver in PEERS else "routes.jsonl"))
    return [runs[job] for job in jobs]


def checked_costs(jobs: Sequence[Job]) -> list[float]:
    costs = []
    for job, run in zip(jobs, finished(jobs), strict=True):
        problem = islands.read(job.path, **json.loads(job.options).get("read", {}))
        verdict = problem.check(run.routes)
        if not verdict.feasible:
            raise SystemExit(f"{job.key}: {verdict.violations[0]}")
        costs.append(verdict.cost)
    return costs


def gaps(jobs: Sequence[Job], seeds: int = 1) -> np.ndarray:
    """A row for each instance and a column for each seed."""
    found = [gap(cost, job.path) for job, cost in zip(jobs, checked_costs(jobs), strict=True)]
    return np.reshape(found, (-1, seeds))


def better_of_two(single: np.ndarray) -> np.ndarray:
    """Pairs each seed's run with the next seed's, as if they had run side by side."""
    return np.minimum(single, np.roll(single, -1, axis=1))


def single_runs(paths: list[Path]) -> dict[str, np.ndarray]:
    jobs = {"auto": [ours(path, 20.0, seed) for path in paths for seed in SEEDS]}
    for peer in ("hgs", "pyvrp"):
        jobs[peer] = [Job(peer, path, 20.0, seed) for path in paths for seed in SEEDS]
    return {solver: gaps(runs, len(SEEDS)) for solver, runs in jobs.items()}


def gap_table(paths: list[Path], columns: dict[str, np.ndarray], small: int = 0) -> Rows:
    yield "gap, %", *columns
    means = np.column_stack([column.mean(axis=1) for column in columns.values()])
    rows = {path.stem: row for path, row in zip(paths, means, strict=True)}
    if small:
        rows["under 250 customers"] = means[:small].mean(axis=0)
    for name, row in (rows | {"mean": means.mean(axis=0)}).items():
        yield name, *(f"{value:.3f}" for value in row)


def one_core(folder: Path) -> Rows:
    return gap_table(x_paths(folder), single_runs(x_paths(folder)), SMALL)


def two_cores(folder: Path) -> Rows:
    paths = x_paths(folder)
    jobs = [ours(path, 20.0, seed, 2) for path in paths for seed in SEEDS]
    columns = {"auto, two islands": gaps(jobs, len(SEEDS))}
    for solver, single in single_runs(paths).items():
        columns[f"{solver}, better of two"] = better_of_two(single)
    return gap_table(paths, columns, SMALL)


def more_small(folder: Path) -> Rows:
    """The folder's other X instances under 250 customers, which include those used in tuning."""
    paths = other_x_paths(folder, "n1??", "n2[0-4]?")
    theirs = gaps([Job("hgs", path, 20.0, 1) for path in paths])
    return gap_table(paths, {"auto": gaps([ours(path, 20.0) for path in paths]), "hgs": theirs})


def minute(folder: Path) -> Rows:
    paths = x_paths(folder)
    return gap_table(paths, {"auto": gaps([ours(path, 60.0, 1, 2) for path in paths])}, SMALL)


def large(folder: Path) -> Rows:
    yield "instance", "auto, gap %", "peak MB", "pyvrp, better of two, gap %"
    for name in ("Leuven1", "Antwerp1"):
        path = folder / "cvrp" / f"{name}.vrp"
        jobs = [ours(path, 60.0, 1, 2)]
        theirs = gaps([Job("pyvrp", path, 60.0, seed) for seed in (1, 2)]).min()
        yield name, f"{gaps(jobs).item():.2f}", round(finished(jobs)[0].megabytes), f"{theirs:.2f}"


def optima(jobs: list[Job]) -> Rows:
    yield "instances", "at the best known", "mean gap, %", "mean seconds", "the others"
    found = gaps(jobs).ravel()
    missed = [f"{job.path.stem} {g:.3f}%" for job, g in zip(jobs, found, strict=True) if g > 1e-5]
    seconds = fmean(run.seconds for run in finished(jobs))
    reached = len(jobs) - len(missed)
    yield len(jobs), reached, f"{found.mean():.4f}", f"{seconds:.2f}", ", ".join(missed)


def eilon(folder: Path) -> Rows:
    """Their optima are for at most the fleet in the name."""
    fleets = {folder / "cvrp" / f"E-{name}.vrp": int(name.partition("k")[2]) for name in E_SET}
    return optima([ours(path, 5.0, read={"vehicles": fleet}) for path, fleet in fleets.items()])


def goetschalckx(folder: Path) -> Rows:
    paths = sorted((folder / "vrpb").glob("[A-N][0-9].vrpb"))
    return optima([ours(path, 5.0, read={"rounding": "exact"}) for path in paths])


def backhauls(folder: Path) -> Rows:
    paths = backhaul_paths(folder)
    theirs = gaps([Job("pyvrp", path, 20.0, 1) for path in paths])
    return gap_table(paths, {"auto": gaps([ours(path, 20.0) for path in paths]), "pyvrp": theirs})


def amtspb(folder: Path) -> Rows:
    yield "instance", "auto", "the paper's best", "below it by"
    options = json.dumps({"read": {"problem": "amtspb"}})
    paths = [folder / "atsp" / f"{name}.atsp" for name in AMTSPB_PAPER]
    costs = checked_costs([Job("auto", path, 5.0, 1, 1, options) for path in paths])
    for (name, published), cost in zip(AMTSPB_PAPER.items(), costs, strict=True):
        yield name, f"{cost:g}", published, f"{1 - cost / published:.1%}"


def amtspb_bounds(folder: Path) -> Rows:
    """For the instances on which the paper's best is below ours."""
    yield "instance", "the paper's best", "lower bound", "which is the optimum"
    for name, rounds in (("ftv35", 60), ("ftv64", 3)):
        problem = islands.read(folder / "atsp" / f"{name}.atsp", problem="amtspb")
        bound, optimal = lower_bound(problem, rounds)
        yield name, AMTSPB_PAPER[name], bound, "yes" if optimal else "not known"


def gaps_without(part: str, paths: list[Path], seeds: Sequence[int]) -> np.ndarray:
    options = json.dumps({"parameters": ABLATIONS[part]})
    jobs = [Job("auto", path, 10.0, seed, 1, options) for path in paths for seed in seeds]
    return gaps(jobs, len(seeds))


def ablation(folder: Path) -> Rows:
    """The folder's other X instances of 200 customers or more: a handful shows only noise."""
    paths = other_x_paths(folder, ABLATED_SIZES)
    columns = {f"without {part}": gaps_without(part, paths, [1]) for part in ABLATIONS}
    return gap_table(paths, columns)


def tail_swaps(folder: Path) -> Rows:
    """The part that the ablation leaves in doubt, on further seeds and with backhauls."""
    yield "set", "with tail swaps, gap %", "without", "Wilcoxon's p"
    sets = {"cvrp": other_x_paths(folder, ABLATED_SIZES), "vrpb": backhaul_paths(folder)}
    for name, paths in sets.items():
        means = [
            gaps_without(part, paths, [2, 3]).mean(axis=1) for part in ("nothing", "tail swaps")
        ]
        yield name, *(f"{mean.mean():.3f}" for mean in means), f"{signed_rank_test(*means):.2f}"


TABLES = (
    *(one_core, two_cores, more_small, minute, large, eilon, goetschalckx, backhauls),
    *(amtspb, amtspb_bounds, ablation, tail_swaps),
)

if __name__ == "__main__":
    print_tables(__doc__, TABLES)
