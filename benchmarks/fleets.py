"""Measures `auto` on real fleets, beside PyVRP.

    python -m benchmarks.fleets INSTANCE_FOLDER [TABLE ...]

Finished runs are kept in a log, so the same command carries on. In the environment, MOST=3 takes
only three instances of each set, evenly spread, and SEEDS=1 only one seed. Where cost is the
objective, our runs have the best-known cost as their target, which only ends them early.
"""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from resource import RUSAGE_SELF, getrusage
from statistics import fmean
from typing import Any

import numpy as np

import islands
from benchmarks.fleet_sets import Instance, reported
from benchmarks.runs import Job, run_all
from benchmarks.tables import Rows, print_tables
from problems.vrp.problem import VrpProblem, VrpVerdict

LOG = Path(__file__).parent / "results" / "fleets.jsonl"
MOST = int(os.environ.get("MOST", "1000"))
SEEDS = int(os.environ.get("SEEDS", "3"))
SECONDS = 20.0
PYVRP = "pyvrp on a vrp"
Trial = tuple[Instance, Job]


def chosen(folder: Path, family: str, keep: Callable[[Instance], bool] = bool) -> list[Instance]:
    kept = [each for each in reported(folder, family) if keep(each)]
    count = min(MOST, len(kept))
    return [kept[(2 * part + 1) * len(kept) // (2 * count)] for part in range(count)]


def stops(instance: Instance) -> int:
    return len(instance.read().nodes.visits)


def ours(
    instance: Instance, seconds: float | None = SECONDS, seed: int = 1, cores: int = 1, **more: Any
) -> Trial:
    options = {"read": instance.options | more.pop("read", {})} | more
    if instance.family not in ("mtsp", "pdptw") and seconds:
        options["target"] = instance.value * (1 + 1e-6)
    return instance, Job("auto", instance.path, seconds, seed, cores, json.dumps(options))


def peer(instance: Instance, seed: int = 1) -> Trial:
    family = json.dumps({"set": instance.family})
    return instance, Job(PYVRP, instance.path, SECONDS, seed, 1, family)


def verdicts(trials: Sequence[Trial]) -> list[VrpVerdict]:
    runs = run_all([job for _, job in trials], LOG, fresh=False)
    return [instance.read().check(runs[job].routes) for instance, job in trials]


def gaps(trials: Sequence[Trial]) -> list[float]:
    """In percent; infinite for a plan that is not feasible."""
    found = []
    for (instance, _), verdict in zip(trials, verdicts(trials), strict=True):
        value = verdict.longest if instance.family == "mtsp" else verdict.cost
        found.append(100 * (value / instance.value - 1) if verdict.feasible else math.inf)
    return found


def gap_rows(
    columns: dict[str, Callable[[Instance], list[Trial]]], sets: list[list[Instance]]
) -> Rows:
    """A cell is the mean of its trials. In a column named "twice", it is the best of each two."""
    verdicts(
        [trial for each in sets for i in each for make in columns.values() for trial in make(i)]
    )
    yield "gap, %", *columns
    for each in sets:
        table = np.array(
            [[_cell(name, gaps(make(i))) for name, make in columns.items()] for i in each]
        )
        for instance, row in zip(each, table, strict=True):
            yield f"{instance.family} {instance.name}", *map(_text, row)
        yield f"{each[0].family}, mean", *map(_text, table.mean(axis=0))


def _cell(column: str, found: list[float]) -> float:
    return fmean(map(min, found, found[1:]) if column.endswith("twice") else found)


def _text(gap: float) -> str:
    return f"{round(gap, 2) + 0.0:.2f}" if gap < math.inf else "infeasible"


def _seeds(instance: Instance, more: int = 0) -> range:
    return range(1, 1 + more + (SEEDS if instance.family == "vrptw" else 1))


def _windows(folder: Path) -> list[list[Instance]]:
    return [chosen(folder, "vrptw", lambda i: stops(i) > 100), chosen(folder, "ortec")]


def one_core(folder: Path) -> Rows:
    others = [chosen(folder, family) for family in ("mdvrptw", "hfvrp", "pcvrptw")]
    columns = {
        "auto": lambda i: [ours(i, seed=seed) for seed in _seeds(i)],
        "PyVRP": lambda i: [peer(i, seed=seed) for seed in _seeds(i)],
    }
    return gap_rows(columns, _windows(folder) + others)


def two_cores(folder: Path) -> Rows:
    columns = {
        "auto": lambda i: [ours(i, seed=seed, cores=2) for seed in _seeds(i)],
        "PyVRP twice": lambda i: [peer(i, seed=seed) for seed in _seeds(i, 1)],
    }
    return gap_rows(columns, _windows(folder))


def solomon(folder: Path) -> Rows:
    small = [each for each in reported(folder, "vrptw") if stops(each) == 100]
    return gap_rows({"auto, 5 s": lambda i: [ours(i, 5.0, seed) for seed in (1, 2, 3)]}, [small])


def five_minutes(folder: Path) -> Rows:
    large = chosen(folder, "vrptw", lambda i: stops(i) == 1000)
    return gap_rows({"auto, two cores": lambda i: [ours(i, 300.0, cores=2)]}, [large])


def other_sets(folder: Path) -> Rows:
    sets = [chosen(folder, "sdvrptw", lambda i: stops(i) <= 300)]
    sets += [chosen(folder, family) for family in ("mdvrp", "ovrp", "vrpspd", "mtsp")]
    return gap_rows({"auto": lambda i: [ours(i)]}, sets)


def dial_a_ride(folder: Path) -> Rows:
    exact = [each for each in reported(folder, "darp") if each.name[0] != "R"]
    sets = [exact, chosen(folder, "darp", lambda i: i.name[0] == "R")]
    return gap_rows({"auto": lambda i: [ours(i, 5.0 if i in exact else SECONDS)]}, sets)


def worth(folder: Path) -> Rows:
    """Under a budget of generations, which does not depend on the cores."""

    def islands_of(count: int, generations: int) -> Callable[[Instance], list[Trial]]:
        options = {"islands": count, "generations": generations}
        return lambda i: [ours(i, None, seed, 1, **options) for seed in range(1, SEEDS + 1)]

    columns = {f"1 island, {k * 400}": islands_of(1, k * 400) for k in (1, 3)}
    sets = [chosen(folder, name, lambda i: stops(i) >= 600) for name in ("vrptw", "mdvrptw")]
    return gap_rows(columns | {"4 islands, 400": islands_of(4, 400)}, sets)


def generated(count: int) -> VrpProblem:
    """Three depots, and stops with windows of two to four hours, one to a square kilometre."""
    random = np.random.default_rng(count)
    side = math.sqrt(count)
    points = np.vstack([[(0.25, 0.3), (0.75, 0.3), (0.5, 0.75)], random.random((count, 2))]) * side
    opens, widths = (
        random.integers(60, 420, count).tolist(),
        random.integers(120, 240, count).tolist(),
    )
    return islands.vrp(
        coordinates=points,
        depots=[islands.Depot(place, hours=(0, 780)) for place in range(3)],
        stops=[
            islands.Stop(3 + k, delivery=1 + k % 9, window=(at, at + width), service=10)
            for k, (at, width) in enumerate(zip(opens, widths, strict=True))
        ],
        vehicles=[islands.VehicleType(start=k, count=count // 30, capacity=100) for k in range(3)],
    )


def first_plan(count: int) -> None:
    """Prints the seconds to a checked plan, the peak megabytes, and whether it is feasible."""
    problem, began = generated(count), time.perf_counter()
    result = islands.solve(problem, generations=1, islands=1)
    seconds, megabytes = time.perf_counter() - began, getrusage(RUSAGE_SELF).ru_maxrss / 1024
    print(f"{seconds:.2f} {megabytes:.0f} {result.feasible}")


def _python(code: str) -> str:
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, text=True)


def large(_: Path) -> Rows:
    yield "stops", "seconds to a plan", "MB", "feasible"
    for count in (1000, 3000, 10_000, 30_000):
        yield count, *_python(f"from benchmarks.fleets import *; first_plan({count})").split()


if __name__ == "__main__":
    gap_tables = one_core, two_cores, solomon, five_minutes, other_sets, dial_a_ride
    print_tables(__doc__, (*gap_tables, worth, large))
