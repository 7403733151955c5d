"""Shipments beside VROOM and PyVRP, and re-planning.

    python -m benchmarks.shipments FOLDER [TABLE...] [--only NAME...] [--stretch FACTOR]

FOLDER has `pdptw/` and `best_known.csv`. Finished runs are kept, and not run again.
"""

import argparse
import csv
import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any

import islands
from benchmarks.changing_day import ChangingDay
from benchmarks.shipment_peers import run_pyvrp, run_vroom
from benchmarks.tables import print_table
from problems.problem import Routes

LOG = Path(__file__).parent / "results" / "shipments.jsonl"
CORES, SEED = 2, 1
# Published values have two decimals.
ROUNDING = 0.011
# Each day's seed, and its share of deliveries from the depot.
DAYS = {"calls": (11, 0.0), "mixed": (12, 0.5), "deliveries": (13, 1.0)}

Row = dict[str, Any]


def kept(key: str, run: Callable[[], Row]) -> Row:
    """The figures of a run, with the seconds that it took on the clock and on the cores."""
    LOG.parent.mkdir(exist_ok=True)
    lines = LOG.read_text().splitlines() if LOG.exists() else []
    for row in map(json.loads, lines):
        if row["key"] == key:
            return row
    began = time.perf_counter(), time.process_time()
    row = run()
    clock = {"seconds": time.perf_counter() - began[0], "cpu": time.process_time() - began[1]}
    row = {"key": key} | clock | row
    with LOG.open("a") as file:
        print(json.dumps(row), file=file)
    return row


def checked(problem: islands.Problem, routes: Routes) -> Row:
    verdict = problem.check(routes)
    return {"cost": verdict.cost, "vehicles": len(routes), "feasible": verdict.feasible}


def ours(problem: islands.Problem, seconds: float, known: float = -1.0) -> Row:
    """The run ends early once it has the `known` cost, which the search does not see."""

    def reached(progress: islands.Progress) -> bool:
        return progress.feasible and abs(progress.cost - known) < ROUNDING

    result = islands.solve(problem, time=seconds, seed=SEED, workers=CORES, progress=reached)
    return checked(problem, result.routes) | {"seconds": result.seconds}


def vroom(problem: Any, seconds: float) -> Row:
    return checked(problem, run_vroom(problem, seconds, CORES))


def _timed_pyvrp(problem: Any, seconds: float, seed: int) -> Row:
    began = time.process_time()
    return checked(problem, run_pyvrp(problem, seconds, seed)) | {
        "cpu": time.process_time() - began
    }


def pyvrp(problem: Any, seconds: float) -> Row:
    """The best of one run on each core."""
    with ProcessPoolExecutor(CORES, get_context("spawn")) as pool:
        runs = list(pool.map(partial(_timed_pyvrp, problem, seconds), range(SEED, SEED + CORES)))
    best = min(runs, key=lambda run: (not run["feasible"], run["cost"]))
    return best | {"cpu": sum(run["cpu"] for run in runs)}


def instances(folder: Path, prefix: str, only: list[str]) -> Iterator[tuple[str, Path, Row]]:
    with (folder / "best_known.csv").open(newline="") as file:
        for known in csv.DictReader(file):
            path = folder / known["file"]
            if known["file"].startswith(prefix) and (not only or path.stem in only):
                yield path.stem, path, known


def shown(run: Row, *, vehicles: bool = False) -> str:
    fleet = f"{run['vehicles']} / " * vehicles
    return f"{fleet}{run['cost']:.2f}" + " (infeasible)" * (not run["feasible"])


def fewest_vehicles(folder: Path, only: list[str], stretch: float) -> Iterator[Row]:
    totals = []
    for name, path, known in instances(folder, "pdptw/l", only):
        problem, best = islands.read(path), float(known["value"])
        own = kept(f"vehicles {name}", partial(ours, problem, 20 * stretch, best))
        peer = kept(f"vroom {name}", partial(vroom, problem, 20 * stretch))
        totals.append((int(known["vehicles"]), own["vehicles"], peer["vehicles"]))
        yield {
            "instance": name,
            "best known": f"{known['vehicles']} / {best:.2f}",
            "ours": shown(own, vehicles=True),
            "VROOM": shown(peer, vehicles=True),
            "core-seconds": f"{own['cpu']:.0f} / {peer['cpu']:.0f}",
        }
    sums = map(sum, zip(*totals, strict=True))
    yield dict(enumerate(["vehicles in all", *sums, ""]))


def distance(folder: Path, only: list[str], stretch: float) -> Iterator[Row]:
    gaps = []
    for name, path, _ in instances(folder, "pdptw/l", only):
        problem = islands.read(path, objective="cost")
        runs = [
            kept(f"distance {name}", partial(ours, problem, 20 * stretch)),
            kept(f"pyvrp {name}", partial(pyvrp, problem, 20 * stretch)),
        ]
        best = min(run["cost"] for run in runs if run["feasible"])
        gaps.append([100 * (run["cost"] / best - 1) for run in runs])
        yield {
            "instance": name,
            "ours": shown(runs[0]),
            "PyVRP": shown(runs[1]),
            "gaps %": " / ".join(f"{gap:.2f}" for gap in gaps[-1]),
            "core-seconds": " / ".join(f"{run['cpu']:.0f}" for run in runs),
        }
    means = " / ".join(f"{fmean(column):.2f}" for column in zip(*gaps, strict=True))
    yield dict(enumerate(["mean", "", "", means, ""]))


def _replanned(seed: int, deliveries: float, stretch: float) -> Row:
    day = ChangingDay(seed, deliveries)
    plan = islands.solve(day.morning(), time=10 * stretch, seed=SEED, workers=CORES)
    problem, changes = day.changed(plan)

    def replan(seconds: float, seed: int) -> list[float]:
        began = time.process_time()
        result = islands.replan(
            problem, plan=plan, time=seconds * stretch, seed=seed, workers=CORES, **changes
        )
        return [result.cost, len(result.unassigned), time.process_time() - began]

    return {"quick": [replan(1, seed) for seed in (1, 2, 3)], "slow": replan(60, SEED)}


def replanning(folder: Path, only: list[str], stretch: float) -> Iterator[Row]:
    for name in (name for name in DAYS if not only or name in only):
        run = kept(f"replan {name}", partial(_replanned, *DAYS[name], stretch))
        (costs, left_out, cpu), slow = zip(*run["quick"], strict=True), run["slow"]
        yield {
            "day": name,
            "60 s": f"{slow[0]:.1f}",
            "1 s, gap % of three seeds": ", ".join(
                f"{100 * (c / slow[0] - 1):z.2f}" for c in costs
            ),
            "left out, 60 s / 1 s": f"{slow[1]} / {max(left_out)}",
            "core-seconds": f"{slow[2]:.0f} / {fmean(cpu):.1f}",
        }


def main() -> None:
    tables = {table.__name__: table for table in (fewest_vehicles, distance, replanning)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="*", metavar="table", help=", ".join(tables))
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME", help="instances or days")
    parser.add_argument("--stretch", type=float, default=1, help="of all limits, on a busy machine")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"unknown table: {', '.join(sorted(unknown))}")
    for name in arguments.tables or tables:
        print_table(name, list(tables[name](arguments.folder, arguments.only, arguments.stretch)))


if __name__ == "__main__":
    main()
