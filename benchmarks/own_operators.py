"""A user's copies of two built-in operators, against the built-in ones: the same runs, timed.

python -m benchmarks.own_operators INSTANCE_FOLDER
"""

import argparse
from fractions import Fraction
from pathlib import Path
from time import process_time

import islands
from islands import distance, random_below

INSTANCES = ("kroA100", "pr1002")
REPEATS = 5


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


# Each runs in the algorithm that spends most of its time on it.
CASES = (
    ("HX", "iga", 5000, {"crossovers": ["hx"]}, {"crossovers": [own_hx]}),
    ("2-opt that returns its stretch", "maipa", 20_000, {}, {"mutation": own_two_opt}),
    ("2-opt that changes the genes", "maipa", 5000, {}, {"mutation": two_opt_in_place}),
    ("2-opt as Python", "maipa", 100, {}, {"mutation": two_opt_in_python}),
)


def timed(problem, **options):
    started = process_time()
    result = islands.solve(problem, seed=1, workers=1, **options)
    return process_time() - started, result.routes


def speed(problem, algorithm, generations, choices):
    """The two take turns, and each one's least CPU time counts, less that of one generation."""
    runs = [
        [
            timed(problem, algorithm=algorithm, parameters=parameters, generations=count)
            for parameters in choices
            for count in (1, generations + 1)
        ]
        for _ in range(REPEATS)
    ]
    setup, built_in, own_setup, own = (min(times) for times in zip(*runs, strict=True))
    return (built_in[0] - setup[0]) / (own[0] - own_setup[0]), own[1] == built_in[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    folder = parser.parse_args().instances / "tsplib"
    print("| operator | instance | speed of the user's copy | same tour |\n|---|---|--:|---|")
    for title, algorithm, generations, *choices in CASES:
        for name in INSTANCES:
            share, same = speed(
                islands.read(folder / f"{name}.tsp"), algorithm, generations, choices
            )
            print(f"| {title} | {name} | {share:.1%} | {'yes' if same else 'no'} |")


if __name__ == "__main__":
    main()
