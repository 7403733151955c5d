"""Measures what islands are worth on vehicle routing.

    python -m benchmarks.cooperation INSTANCE_FOLDER [TABLE ...]

Under a budget of generations the result does not depend on the cores, so islands take turns on one.
Finished runs are kept in a log, so the same command carries on. SEEDS=1 in the environment runs
that seed alone.
"""

import json
import os
import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any
from unittest.mock import patch

import numpy as np
import psutil

import islands
from benchmarks.best_known import best_known
from benchmarks.routes import RESULTS, checked_costs, finished
from benchmarks.runs import Job
from benchmarks.tables import Rows, print_tables
from islands.core.deme import Deme, Plan
from islands.core.settings import Request, settle
from islands.engine.epochs import Pace
from islands.reports.figures import new_figure, save_figure
from islands.study.charts import draw_worth
from islands.study.worth import Worth, worth_of
from operators.routes import annealer
from operators.routes.space import RouteSpace

SEEDS = [int(seed) for seed in os.environ.get("SEEDS", "1,2,3").split(",")]
GENERATIONS_A_SECOND = RouteSpace.generations_a_second
SHORT, LONG = 2 * GENERATIONS_A_SECOND, 20 * GENERATIONS_A_SECOND
LARGE = ("Leuven1", "XL-n3101-k311", "Antwerp1", "Ghent1", "XL-n10001-k1570", "Brussels1")
LONG_ROUTES = ("XL-n1281-k29", "generated-4000", "Brussels2")
MIDDLE = ("X-n536-k96", "X-n670-k130", "X-n819-k171", "X-n1001-k43")


def path_of(folder: Path, name: str) -> Path:
    """The very large instances may lie beside the folder, in `rich/xl`."""
    if name.startswith("generated"):
        return generated(int(name.partition("-")[2]))
    places = folder / "cvrp", folder / "xl", folder.parent / "rich" / "xl"
    return next(path for place in places if (path := place / f"{name}.vrp").exists())


def generated(customers: int) -> Path:
    """Uniform places around a central depot, with 100 stops on a route."""
    path = RESULTS / f"generated-{customers}.csv"
    random = np.random.default_rng(customers)
    rows = np.column_stack(
        [random.integers(0, 10_000, (customers, 2)), random.integers(1, 10, customers)]
    )
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, [(5000, 5000, 0), *rows], "%d", ",", header="x,y,demand", comments="")
    return path


def job(path: Path, seconds: float | None, seed: int, cores: int = 1, **options: Any) -> Job:
    read = {"read": {"capacity": 500}} if path.suffix == ".csv" else {}
    return Job("auto", path, seconds, seed, cores, json.dumps(options | read))


def jobs_of(path: Path, count: int, generations: int, seeds: Sequence[int]) -> list[Job]:
    return [job(path, None, seed, islands=count, generations=generations) for seed in seeds]


def mean_cost(jobs: list[Job]) -> float:
    return fmean(checked_costs(jobs))


def alone(path: Path, budget: int, most: int, seeds: Sequence[int]) -> dict[float, float]:
    """One island's mean cost for 1, 2, 4 and so on, up to `most` times the budget."""
    multiples = [2**power for power in range(most.bit_length())]
    return {m: mean_cost(jobs_of(path, 1, m * budget, seeds)) for m in multiples}


def worth_table(
    folder: Path,
    names: Sequence[str],
    budget: int,
    counts: Sequence[int] = (4, 16),
    most: int = 8,
    seeds: Sequence[int] = SEEDS,
) -> Rows:
    """A generated instance has no best-known cost, so its gaps are to the best that is found."""
    multiples = [f"{2**power} G" for power in range(most.bit_length())]
    each = [f"{count} {title}" for count in counts for title in ("islands", "worth", "CPU")]
    yield "instance", *multiples, *each
    for name in names:
        path = path_of(folder, name)
        curve = alone(path, budget, most, seeds)
        teams = {count: jobs_of(path, count, budget, seeds) for count in counts}
        costs = {count: mean_cost(jobs) for count, jobs in teams.items()}
        found = min(*curve.values(), *costs.values())
        best = found if path.suffix == ".csv" else best_known(path)
        single = processor_time(jobs_of(path, 1, most * budget, seeds)) / most
        row = [f"{100 * (cost / best - 1):.2f}" for cost in curve.values()]
        for count, cost in costs.items():
            effort = processor_time(teams[count]) / count / single
            row += f"{100 * (cost / best - 1):.2f}", str(worth_of(cost, curve)), f"{effort:.2f}"
        yield name, *row


def processor_time(jobs: list[Job]) -> float:
    return fmean(run.processor_seconds for run in finished(jobs))


def large(folder: Path) -> Rows:
    return worth_table(folder, LARGE, SHORT)


def long_routes(folder: Path) -> Rows:
    return worth_table(folder, LONG_ROUTES, SHORT)


def middle(folder: Path) -> Rows:
    return worth_table(folder, MIDDLE, SHORT // 2)


def long_budget(folder: Path) -> Rows:
    return worth_table(folder, ["Antwerp1"], LONG, counts=[4], most=4, seeds=[1])


def many(folder: Path) -> Rows:
    """Also draws the curve of the README."""
    counts, path = (4, 16, 64), path_of(folder, "Ghent1")
    yield from worth_table(folder, [path.stem], SHORT, counts, most=16)
    curve = alone(path, SHORT, 16, SEEDS)
    worths = {n: worth_of(mean_cost(jobs_of(path, n, SHORT, SEEDS)), curve) for n in (1, *counts)}
    figure = new_figure(3.6)
    figure.set_figwidth(5.5)
    axes = figure.subplots()
    draw_worth(axes, {"Ghent1, 10,000 customers": {n: w.value for n, w in worths.items()}})
    axes.set(xlabel="islands, which took turns", ylabel="times one island's budget")
    save_figure(figure, RESULTS / "worth.png")


def serial(folder: Path) -> Rows:
    """What is left of a worth on as many cores, where all islands wait for the serial part.

    Epochs are as short as a limit of 2 s allows on that many cores and that backend.
    """
    yield "islands", "backend", "epoch ms", "worth", "serial ms a round", "worth left"
    path = path_of(folder, "Antwerp1")
    problem, curve = islands.read(path), alone(path, SHORT, 8, SEEDS)
    for count, backend in product((4, 16), ("local", "ray")):
        settings = settle(Request(time=2.0, islands=count), Plan(deme=Deme), count)
        epoch = Pace(count, backend == "ray", nodes=problem.size).epochs(settings).shortest
        budget = {"generations": SHORT, "migrate_every": round(epoch * GENERATIONS_A_SECOND)}
        cost = mean_cost([job(path, None, seed, islands=count, **budget) for seed in SEEDS])
        worth, seconds = worth_of(cost, curve), serial_seconds(problem, count, backend)
        left = Worth(worth.value * epoch / (epoch + seconds), worth.bound)
        yield count, backend, f"{1000 * epoch:.0f}", worth, f"{1000 * seconds:.1f}", left


def serial_seconds(problem: Any, count: int, backend: str) -> float:
    """Processor time for a round, over many short ones.

    On threads all but the search kernel counts, and on Ray every process that is not an island.
    """
    marks: list[tuple[float, float]] = []
    kernel, anneal = [0.0], annealer.Annealer.anneal

    def timed(*arguments: Any) -> None:
        began = time.thread_time()
        anneal(*arguments)
        kernel[0] += time.thread_time() - began

    def mark(progress: Any) -> bool:
        rounds = sum(island.generations for island in progress.islands) / count
        if rounds >= (marks[0][0] + 100 if marks else 5):
            searching = {island.pid for island in progress.islands} if backend == "ray" else set()
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            used = sum(sum(one.cpu_times()[:2]) for one in family if one.pid not in searching)
            marks.append((rounds, used - kernel[0]))
        return len(marks) == 2

    with patch.object(annealer.Annealer, "anneal", timed):
        options = {"islands": count, "migrate_every": 1, "backend": backend, "progress": mark}
        islands.solve(problem, generations=SHORT, seed=1, workers=2, **options)
    rounds, seconds = np.subtract(marks[1], marks[0])
    return float(seconds / rounds)


def clock(folder: Path) -> Rows:
    """Needs two idle cores."""
    yield "gap, %", "1 worker, 5 s", "1 worker, 8.5 s", "2 threads, 5 s", "2 Ray workers, 5 s"
    runs = (5.0, 1, "local"), (8.5, 1, "local"), (5.0, 2, "local"), (5.0, 2, "ray")
    for name in ("X-n1001-k43", "Leuven1", "Ghent1"):
        path = path_of(folder, name)
        costs = [
            mean_cost([job(path, seconds, seed, cores, backend=backend) for seed in SEEDS])
            for seconds, cores, backend in runs
        ]
        yield name, *(f"{100 * (cost / best_known(path) - 1):.3f}" for cost in costs)


if __name__ == "__main__":
    print_tables(__doc__, (large, long_routes, middle, long_budget, many, serial, clock))
