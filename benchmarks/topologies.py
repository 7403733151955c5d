"""MAIPA against IGA, topology against topology, and how busy a comparison keeps the cores.

    python -m benchmarks.topologies INSTANCE_FOLDER

Finished runs are saved, so the same command carries on. Each cost is the problem's checker's.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from statistics import fmean

import psutil

import islands
from benchmarks.best_known import best_known
from islands.core.topologies import TOPOLOGIES
from islands.study.comparison import grouped
from islands.study.statistics import SIGNIFICANCE, holm, rank_test
from islands.study.tables import Table, fixed, p_value

TOURS = ("tsplib/eil51.tsp", "tsplib/kroA100.tsp", "tsplib/pr152.tsp")
FLEETS = ("cvrp/E-n33-k4.vrp", "cvrp/E-n51-k5.vrp")
SECONDS = 0.5
# For each number of islands: the instances, the runs, and the generations on each island.
NETWORKS = {4: (TOURS[1:], 20, 10_000), 32: (TOURS[1:], 10, 10_000)}


def show(table: Table) -> None:
    print(table.text().replace(" * |", r"\* |"), end="\n\n", flush=True)


def study(arguments: argparse.Namespace, files: Sequence[str], **request) -> islands.Comparison:
    paths = [arguments.instances / file for file in files]
    known = {path.stem: best_known(path) for path in paths}
    comparison = islands.compare(
        paths, best_known=known, save=arguments.save, workers=arguments.workers, **request
    )
    if comparison.interrupted or not all(run.feasible for run in comparison.runs):
        sys.exit("\n".join(comparison.conclusion))
    return comparison


def duel(arguments: argparse.Namespace, **budget: float) -> None:
    comparison = study(arguments, TOURS + FLEETS, algorithms=["maipa", "iga"], **budget)
    rows = []
    for test in comparison.tests:
        pair = [one for one in comparison.summary if one.instance == test.instance]
        row = {"instance": test.instance}
        row |= {one.variant: f"{one.mean:.1f} ± {one.sd:.1f}" for one in pair}
        row["gap %"] = " / ".join(fixed(one.gap, 1) for one in pair)
        row |= {"t-test": test.mark, "rank test": test.rank_mark, "A": fixed(test.effect, 2)}
        pace = [one.generations / one.seconds for one in pair]
        rows.append(row | {"pace": fixed(pace[0] / pace[1], 1)})
    note = "Pace is MAIPA's generations a second over IGA's."
    show(Table(comparison.method, rows, 1, " ".join([*comparison.conclusion, note])))


def network(arguments: argparse.Namespace, count: int) -> None:
    """The test pools the instances, with each cost divided by its instance's mean."""
    files, runs, generations = NETWORKS[count]
    request = {"islands": count, "runs": runs, "generations": generations}
    comparison = study(arguments, files, algorithms=["maipa"], topologies=TOPOLOGIES, **request)
    pooled = {variant: [] for variant in comparison.variants}
    for groups in grouped(comparison.runs).values():
        mean = fmean(run.cost for group in groups.values() for run in group)
        for variant, group in groups.items():
            pooled[variant] += [run.cost / mean for run in group]
    order = sorted(comparison.ranks, key=lambda one: one.gap)
    pairs = list(combinations([one.variant for one in order], 2))
    p_values = holm([rank_test(pooled[first], pooled[second]).p for first, second in pairs])
    tests = dict(zip(pairs, p_values, strict=True))
    rows = []
    for one in order:
        own = [summary for summary in comparison.summary if summary.variant == one.variant]
        row = {"topology": own[0].topology} | {each.instance: fixed(each.gap, 2) for each in own}
        row |= {"mean gap %": fixed(one.gap, 2), "mean rank": fixed(one.mean_rank, 2)}
        rows.append(
            row | {"p against the first": p_value(tests.get((order[0].variant, one.variant)))}
        )
    differing = [" and ".join(pair) for pair, p in tests.items() if p < SIGNIFICANCE]
    note = f"Pairs that differ significantly: {'; '.join(differing) or 'none'}."
    show(Table(f"{count} islands: {comparison.method}", rows, 1, note))


def busy(arguments: argparse.Namespace, backend: str) -> dict[str, str]:
    """Times the command itself. Its first and last progress lines enclose the runs."""
    command = [sys.executable, "-m", "islands", "compare", arguments.instances / TOURS[1], "--json"]
    command += ["--topologies", "broadcast,ring,none", "--runs", "20", "--backend", backend]
    marks = [_now()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **pipes) as process:
        for line in process.stdout:
            if line.startswith(("0 of 120 runs", "120 of 120 runs")):
                marks.append(_now())
    started, first, last, ended = *marks, _now()
    searched = sum(run["seconds"] for run in json.loads(line)["runs"])
    seconds = ended[0] - started[0]
    return {
        "backend": backend,
        "seconds": fixed(seconds, 1),
        "busy, whole command": _busy_share(started, ended),
        "busy, during the runs": _busy_share(first, last),
        "searching, whole command": f"{searched / psutil.cpu_count() / seconds:.0%}",
    }


def _now() -> tuple[float, float]:
    times = psutil.cpu_times()
    return time.perf_counter(), times.user + times.nice + times.system  # Ray's workers are nice


def _busy_share(start: tuple[float, float], end: tuple[float, float]) -> str:
    return f"{(end[1] - start[1]) / (end[0] - start[0]) / psutil.cpu_count():.0%}"


def main() -> None:
    parts = {
        "generations": lambda: duel(arguments, generations=20_000),
        "time": lambda: duel(arguments, time=SECONDS, sync=True),
        "4": lambda: network(arguments, 4),
        "32": lambda: network(arguments, 32),
        "busy": lambda: show(Table("", [busy(arguments, name) for name in ("local", "ray")])),
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--workers", type=int)
    parser.add_argument("--save", type=Path, default=Path("benchmarks/results/topologies.jsonl"))
    arguments = parser.parse_args()
    arguments.save.parent.mkdir(parents=True, exist_ok=True)
    for part in arguments.only:
        parts[part]()


if __name__ == "__main__":
    main()
