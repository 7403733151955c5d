"""A user's copies of two built-in operators, against the built-in ones: the same runs, timed.

python -m benchmarks.own_operators INSTANCE_FOLDER
"""

import argparse
import warnings
from fractions import Fraction
from pathlib import Path
from statistics import median
from time import process_time
from typing import NamedTuple

import islands
from islands import distance, random_below

INSTANCES = ("kroA100", "pr1002")
REPEATS = 7


def own_hx(first, second, child, tools):
    count, marks = len(child) // 2, tools.marks
    for place in range(count):
        child[place] = first[place]
        marks[first[place]] = 1
    for node in second:
        if not marks[node]:
            child[count] = node
            count += 1


def own_two_opt(genes, tools):
    size, costs = len(genes), tools.costs
    one, other = random_below(tools.rng, size), random_below(tools.rng, size - 1)
    other += other >= one
    start, end = min(one, other), max(one, other) + 1
    if end - start == size:
        return 0, (start, end)
    before, first, last, after = genes[start - 1], genes[start], genes[end - 1], genes[end - size]
    change = distance(costs, before, last) + distance(costs, first, after)
    change -= distance(costs, before, first) + distance(costs, last, after)
    return change, (start, end)


def two_opt_in_place(genes, tools):
    change, (start, end) = own_two_opt(genes, tools)
    stretch = genes[start:end]
    for place in range(len(stretch) // 2):
        stretch[place], stretch[-1 - place] = stretch[-1 - place], stretch[place]
    return change


def two_opt_in_python(genes, tools):
    change, stretch = own_two_opt(genes, tools)
    return int(Fraction(int(change))), stretch  # numba knows no fractions


class Side(NamedTuple):
    parameters: dict
    generations: int


HX, TWO_OPT = Side({"crossovers": ["hx"]}, 2000), Side({}, 50_000)
# Each runs in the algorithm that spends most of its time on it.
CASES = (
    ("HX", "iga", HX, Side({"crossovers": [own_hx]}, 2000)),
    ("2-opt that returns its stretch", "maipa", TWO_OPT, Side({"mutation": own_two_opt}, 50_000)),
    (
        "2-opt that changes the genes",
        "maipa",
        TWO_OPT,
        Side({"mutation": two_opt_in_place}, 10_000),
    ),
    ("2-opt as Python", "maipa", TWO_OPT, Side({"mutation": two_opt_in_python}, 100)),
)


def run(problem, algorithm, parameters, generations):
    """The CPU time of a whole run, and its routes."""
    options = {"algorithm": algorithm, "parameters": parameters, "generations": generations}
    started = process_time()
    result = islands.solve(problem, seed=1, workers=1, **options)
    return process_time() - started, result.routes


def seconds_each(problem, algorithm, side):
    """For a generation, without the set-up."""
    short, long = (
        run(problem, algorithm, side.parameters, 1 + n)[0] for n in (0, side.generations)
    )
    return (long - short) / side.generations


def compared(problem, algorithm, built_in, own):
    """The median ratio of speeds while the two take turns, and whether they find the same tour."""
    tours = [
        run(problem, algorithm, side.parameters, own.generations)[1] for side in (built_in, own)
    ]
    ratios = [
        seconds_each(problem, algorithm, built_in) / seconds_each(problem, algorithm, own)
        for _ in range(REPEATS)
    ]
    return median(ratios), tours[0] == tours[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    folder = parser.parse_args().instances / "tsplib"
    warnings.filterwarnings("ignore", ".* runs as Python")
    print("| operator | instance | speed of the user's copy | same tour |\n|---|---|--:|---|")
    for title, algorithm, *sides in CASES:
        for name in INSTANCES:
            share, same = compared(islands.read(folder / f"{name}.tsp"), algorithm, *sides)
            print(f"| {title} | {name} | {100 * share:.3g}% | {'yes' if same else 'no'} |")


if __name__ == "__main__":
    main()
