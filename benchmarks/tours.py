"""Measures the tour algorithms, beside LKH and the AMS paper.

    python -m benchmarks.tours INSTANCE_FOLDER [TABLE ...]

Finished runs are kept in logs, so the same command carries on. Where a run is given the optimum as
its target, that only ends it early.
"""

import json
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

import numpy as np

import islands
from benchmarks.best_known import best_known, gap
from benchmarks.runs import Job, Run, run_all
from benchmarks.tables import Rows, print_tables

RESULTS = Path(__file__).parent / "results"
LOG = RESULTS / "tours.jsonl"
SEEDS = (1, 2, 3)
# Bonachea, Ingerman, Levy and McPeak, table 1: the population, and the mean of AMS and of ILK.
PAPER = {
    "gr666": (20, 294478, 294411),
    "u1060": (20, 224131, 224144),
    "pcb1173": (15, 56894, 56923),
    "d2103": (15, 80534, 80643),
    "pr2392": (15, 378064, 378446),
    "rl5934": (10, 556800, 557345),
}
# The TSP instances of the MAIPA paper.
SMALL = (
    *("oliver30", "eil50", "eil51", "berlin52", "st70", "eil75", "eil76", "eil101"),
    *(f"kro{letter}100" for letter in "ABCDE"),
    *("pr107", "pr124", "pr136", "pr144", "pr152"),
)

LARGE = ("rl11849", "usa13509", "d18512", "pla85900")
# Generations times cities that take an island about 4 s.
ISLAND_WORK = 450_000


def tsplib(folder: Path, name: str) -> Path:
    return folder / "tsplib" / f"{name}.tsp"


def to_optimum(path: Path) -> str:
    return json.dumps({"target": best_known(path)})


def checked_cost(path: Path, run: Run) -> float:
    verdict = islands.read(path).check(run.routes)
    if not verdict.feasible:
        raise SystemExit(f"{path.name}: {verdict.violations[0]}")
    return verdict.cost


def measure(jobs: Iterable[Job], log: Path = LOG) -> tuple[list[float], float]:
    """The gap of each run, and the mean of their times."""
    runs = run_all(jobs, log, fresh=False)
    gaps = [gap(checked_cost(job.path, run), job.path) for job, run in runs.items()]
    return gaps, fmean(run.seconds for run in runs.values())


def lkh(folder: Path) -> Rows:
    """LKH has one thread, so on two cores it gets the better of two runs with different seeds."""
    yield "instance", "auto, gap %", "optimal", "seconds", "LKH, gap %", "optimal", "seconds"
    means = []
    for name in (*PAPER, "fnl4461"):
        path = tsplib(folder, name)
        ours, our_time = measure(Job("auto", path, 20.0, s, 2, to_optimum(path)) for s in SEEDS)
        single, took = measure((Job("lkh", path, 20.0, s) for s in SEEDS), RESULTS / "peers.jsonl")
        theirs = np.minimum(single, np.roll(single, -1)).tolist()
        means.append((fmean(ours), fmean(theirs)))
        yield (
            *(name, f"{fmean(ours):.4f}", f"{ours.count(0)}/3", f"{our_time:.1f}"),
            *(f"{fmean(theirs):.4f}", f"{theirs.count(0)}/3", f"{took:.1f}"),
        )
    our_mean, their_mean = np.mean(means, axis=0)
    yield "mean", f"{our_mean:.4f}", "", "", f"{their_mean:.4f}", "", ""


def optima(paths: list[Path], seconds: float) -> Rows:
    """These runs are so short that they share this process, and no log."""
    yield "instances", "runs", "optimal", "mean seconds", "most seconds", "missed"
    times, missed = [], []
    for path in paths:
        for seed in SEEDS:
            result = islands.solve(
                path, time=seconds, target=best_known(path), seed=seed, workers=2
            )
            times.append(result.seconds)
            if result.cost > best_known(path) or not result.feasible:
                missed.append(f"{path.stem} ({gap(result.cost, path):.3f}%)")
    timing = f"{fmean(times):.3f}", f"{max(times):.3f}"
    yield len(paths), len(times), len(times) - len(missed), *timing, ", ".join(missed)


def small(folder: Path) -> Rows:
    return optima([tsplib(folder, name) for name in SMALL], 1.0)


def atsp(folder: Path) -> Rows:
    return optima(sorted((folder / "atsp").glob("*.atsp")), 10.0)


def random_cities(count: int) -> Path:
    points = np.random.default_rng(1).integers(0, 10**6, (count, 2))
    rows = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points.tolist(), 1))
    path = RESULTS / f"random{count}.tsp"
    header = f"TYPE: TSP\nDIMENSION: {count}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    RESULTS.mkdir(exist_ok=True)
    path.write_text(header + rows)
    return path


def _estimated_gap(cost: float, path: Path) -> str:
    """Against the length that the shortest tours through random cities approach."""
    cities = int(path.stem.removeprefix("random"))
    return f"about {100 * (cost / (0.7124 * 10**6 * cities**0.5) - 1):.1f}"


def scale(folder: Path) -> Rows:
    yield "instance", "limit, s", "seconds", "length", "gap %", "peak MB"
    known = [Job("auto", tsplib(folder, "pla85900"), 60.0, 1)]
    drawn = [Job("auto", random_cities(count), 5.0, 1) for count in (100_000, 1_000_000)]
    for job, run in run_all([*known, *drawn], LOG).items():
        cost = checked_cost(job.path, run)
        above = f"{gap(cost, job.path):.3f}" if job in known else _estimated_gap(cost, job.path)
        yield job.path.stem, job.seconds, f"{run.seconds:.2f}", cost, above, round(run.megabytes)


def taking_turns(path: Path, count: int, seed: int) -> tuple[float, float, float]:
    """The gap, the processor seconds of each island, and those of the driver and coordinator."""
    problem = islands.read(path)
    clocks: list[tuple[float, float]] = []
    result = islands.solve(
        problem,
        generations=round(ISLAND_WORK / problem.size),
        islands=count,
        workers=1,
        seed=seed,
        progress=lambda _: clocks.append((time.process_time(), time.thread_time())),
    )
    total, serial = np.subtract(clocks[-1], clocks[0])
    return gap(result.cost, path), (total - serial) / count, serial


def divided(folder: Path) -> Rows:
    """Under a budget of generations, islands that take turns give the result of as many cores."""
    yield "instance", "1 island, gap %", "seconds", "16, gap %", "seconds each", "serial", "ratio"
    for name in LARGE:
        one, many = (
            np.mean([taking_turns(tsplib(folder, name), count, seed) for seed in SEEDS], axis=0)
            for count in (1, 16)
        )
        yield (
            *(name, f"{one[0]:.3f}", f"{one[1]:.1f}"),
            *(f"{many[0]:.3f}", f"{many[1]:.1f}", f"{many[2]:.2f}", f"{many[0] / one[0]:.2f}"),
        )


def clock(folder: Path) -> Rows:
    yield "instance", "1 worker, 8.5 s", "2 workers, 5 s"
    for name in LARGE[1:]:
        path, limits = tsplib(folder, name), ((8.5, 1), (5.0, 2))
        runs = (measure(Job("auto", path, s, seed, cores) for seed in SEEDS) for s, cores in limits)
        yield name, *(f"{fmean(gaps):.3f}" for gaps, _ in runs)


def ams(folder: Path) -> Rows:
    """AMS runs on one core until it has converged, and its baselines get its mean time."""
    yield "instance", "tours", "seconds", "ams", "paper's", "ilk", "paper's", "multistart"
    for name, (population, *published) in PAPER.items():
        path, seeds = tsplib(folder, name), range(1, 4 if name == "rl5934" else 11)
        options = json.dumps({"islands": 1, "parameters": {"population": population}})
        bred, seconds = measure(Job("ams", path, None, seed, 1, options) for seed in seeds)
        seconds = round(seconds, 1)
        kicked, _ = measure(Job("ilk", path, seconds, seed, 1, to_optimum(path)) for seed in seeds)
        restarted, _ = measure(Job("multistart", path, seconds, seed) for seed in seeds[:2])
        papers_ams, papers_ilk = (gap(cost, path) for cost in published)
        gaps = fmean(bred), papers_ams, fmean(kicked), papers_ilk, fmean(restarted)
        yield name, population, seconds, *(f"{value:.3f}" for value in gaps)


def parallel(folder: Path) -> Rows:
    """Children get cheaper as a run goes on, so one worker gets twice the time of two."""
    yield "backend", "tours a second, one worker", "two workers", "ratio"
    problem = islands.read(tsplib(folder, "fnl4461"))
    for backend in ("local", "ray"):
        rates = []
        for workers in (1, 2):
            result = islands.solve(
                problem,
                algorithm="ams",
                time=10 / workers,
                seed=1,
                workers=workers,
                backend=backend,
            )
            rates.append(result.generations / result.seconds)
        yield backend, f"{rates[0]:.1f}", f"{rates[1]:.1f}", f"{rates[1] / rates[0]:.2f}"


if __name__ == "__main__":
    print_tables(__doc__, (lkh, small, atsp, scale, divided, clock, ams, parallel))
