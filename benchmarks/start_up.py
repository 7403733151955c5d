"""The wait before a search, and the search's speed, beside an earlier checkout.

python -m benchmarks.start_up INSTANCE_FOLDER EARLIER_CHECKOUT [--rounds N]
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.tables import print_table

ROOT = Path(__file__).parents[1]
REPEATS = 3  # of what is over in a second
# For each kind of problem: an instance, and generations that take about a second.
CASES = {
    "tsp": ("tsplib/pr1002.tsp", 150),
    "atsp": ("atsp/rbg443.atsp", 100),
    "cvrp": ("cvrp/X-n439-k37.vrp", 700),
    "vrpb": ("vrpb/X-n524-50-k125.vrp", 300),
    "gtsp": ("gtsp/217vm1084.gtsp", 400),
}
DAY = [ROOT / "examples/data/monday.csv", "--fleet", ROOT / "examples/data/vans.csv", "--speed", 25]


class Times(NamedTuple):
    """Seconds of whole commands that search for one generation, and of a longer search alone."""

    first: float
    later: float
    search: float


def command(checkout: Path, cache: str, *arguments: object) -> tuple[float, float]:
    """The seconds of one `islands solve`, and of its search."""
    variables = {"ISLANDS_CACHE": cache, "PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    words = ["-P", "-m", "islands", "solve", "--json", "--quiet", "--seed", 1, *arguments]
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, words)], env=os.environ | variables, capture_output=True
    )
    return time.perf_counter() - began, json.loads(done.stdout)["seconds"]


def measure(checkout: Path, problem: list[object], generations: int) -> Times:
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (
            command(checkout, cache, *problem, "--generations", 1)[0] for _ in range(1 + REPEATS)
        )
        alone = "--islands", 1, "--generations", generations
        searches = (command(checkout, cache, *problem, *alone)[1] for _ in range(REPEATS))
        return Times(first, median(later), median(searches))


def rows(folder: Path, earlier: Path, rounds: int) -> Iterator[dict[str, object]]:
    baselines = {}
    for kind, (name, generations) in CASES.items():
        pairs = [
            [measure(checkout, [folder / name], generations) for checkout in (earlier, ROOT)]
            for _ in range(rounds)
        ]
        baselines[kind], now = map(_medians, zip(*pairs, strict=True))
        yield _row(kind, baselines[kind], now)
    day = _medians([measure(ROOT, DAY, 1) for _ in range(rounds)])
    yield _row("vrp, beside the earlier cvrp", baselines["cvrp"], day) | {"search": "-"}


def _medians(times: list[Times]) -> Times:
    return Times(*map(median, zip(*times, strict=True)))


def _row(kind: str, earlier: Times, now: Times) -> dict[str, object]:
    row: dict[str, object] = {"problem": kind}
    for title, new, old in zip(("first run", "later runs", "search"), now, earlier, strict=True):
        row[title] = f"{new:.2f} / {old:.2f} = {new / old:.2f}"
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("earlier", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    for checkout in (given.earlier, ROOT):  # as an installation has it, with Python's own bytecode
        for package in ("islands", "operators", "problems"):
            compileall.compile_dir(checkout / package, quiet=1)
    table = list(rows(given.folder, given.earlier.absolute(), given.rounds))
    print_table("seconds now / earlier", table)
