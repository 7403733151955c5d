"""The wait before a search, and the search's speed, beside an earlier checkout.

python -m benchmarks.start_up INSTANCE_FOLDER EARLIER_CHECKOUT [first_run|later_runs|search]...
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
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.tables import print_table

ROOT = Path(__file__).parents[1]
FIRST_RUNS, PAIRS = 3, 7
# For each kind of problem: an instance, and generations that take about a second.
CASES = {
    "tsp": ("tsplib/pr1002.tsp", 150),
    "atsp": ("atsp/rbg443.atsp", 100),
    "cvrp": ("cvrp/X-n439-k37.vrp", 700),
    "vrpb": ("vrpb/X-n524-50-k125.vrp", 300),
    "gtsp": ("gtsp/217vm1084.gtsp", 400),
}
DAY = [ROOT / "examples/data/monday.csv", "--fleet", ROOT / "examples/data/vans.csv", "--speed", 25]


Command = tuple[Path, list[object]]  # a checkout, and the words after `islands solve`


def run(checkout: Path, words: list[object], **variables: str) -> tuple[float, float]:
    """The seconds of the whole command, and of its search."""
    variables |= {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    words = ["-P", "-m", "islands", "solve", "--json", "--quiet", "--seed", 1, *words]
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, words)], env=os.environ | variables, capture_output=True
    )
    return time.perf_counter() - began, json.loads(done.stdout)["seconds"]


def first_run(earlier: Command, now: Command) -> tuple[float, float, float]:
    def cold(command: Command) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return run(*command, ISLANDS_CACHE=cache)[0]

    pairs = [(cold(earlier), cold(now)) for _ in range(FIRST_RUNS)]
    old, new = map(median, zip(*pairs, strict=True))
    return old, new, new / old


def in_pairs(earlier: Command, now: Command, part: int) -> tuple[float, float, float]:
    """A machine's speed drifts, so each ratio is of neighbours. The first pair fills the cache."""
    pairs = [(run(*earlier)[part], run(*now)[part]) for _ in range(1 + PAIRS)][1:]
    old, new = map(median, zip(*pairs, strict=True))
    return old, new, median(new / old for old, new in pairs)


MEASURES = {
    "first_run": first_run,
    "later_runs": partial(in_pairs, part=0),
    "search": partial(in_pairs, part=1),
}


def rows(measure: str, folder: Path, earlier: Path) -> Iterator[dict[str, object]]:
    for kind in [*CASES] if measure == "search" else [*CASES, "vrp"]:
        name, generations = CASES.get(kind, CASES["cvrp"])
        budget: list[object] = ["--generations", 1]
        if measure == "search":
            budget = ["--islands", 1, "--generations", generations]
        then = [folder / name, *budget]
        now = [*DAY, *budget] if kind == "vrp" else then
        figures = (f"{each:.2f}" for each in MEASURES[measure]((earlier, then), (ROOT, now)))
        yield {"problem": kind} | dict(zip(("earlier", "now", "ratio"), figures, strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("earlier", type=Path)
    parser.add_argument("measures", nargs="*", metavar="measure", help=", ".join(MEASURES))
    given = parser.parse_args()
    if unknown := set(given.measures) - set(MEASURES):
        parser.error(f"unknown measure: {', '.join(sorted(unknown))}")
    for checkout in (given.earlier, ROOT):  # as an installation has it, with Python's own bytecode
        for package in ("islands", "operators", "problems"):
            compileall.compile_dir(checkout / package, quiet=1)
    for measure in given.measures or MEASURES:
        print_table(measure, list(rows(measure, given.folder, given.earlier.absolute())))
