"""A user's copies of two built-in operators, against the built-in ones: the same runs, timed.

python -m benchmarks.own_operators INSTANCE_FOLDER
"""

import argparse
from pathlib import Path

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
    start, last = min(one, other), max(one, other)
    before, after = genes[start - 1], genes[(last + 1) % size]
    change = distance(costs, before, genes[last]) + distance(costs, genes[start], after)
    change -= distance(costs, before, genes[start]) + distance(costs, genes[last], after)
    stretch = genes[start : last + 1]
    for place in range(len(stretch) // 2):
        stretch[place], stretch[-1 - place] = stretch[-1 - place], stretch[place]
    return change if len(stretch) < size else 0


# Each runs in the algorithm that spends most of its time on it.
CASES = (
    ("HX", "iga", {"crossovers": ["hx"]}, {"crossovers": [own_hx]}),
    ("2-opt", "maipa", {}, {"mutation": own_two_opt}),
)


def fastest(problem, algorithm, parameters):
    options = {"algorithm": algorithm, "parameters": parameters, "generations": 5000, "workers": 1}
    results = [islands.solve(problem, seed=1, **options) for _ in range(REPEATS)]
    return min(results, key=lambda result: result.seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    folder = parser.parse_args().instances / "tsplib"
    print("| operator | instance | speed of the user's copy | same tour |\n|---|---|--:|---|")
    for title, algorithm, *choices in CASES:
        for name in INSTANCES:
            problem = islands.read(folder / f"{name}.tsp")
            built_in, own = (fastest(problem, algorithm, choice) for choice in choices)
            same = "yes" if own.routes == built_in.routes else "no"
            print(f"| {title} | {name} | {built_in.seconds / own.seconds:.0%} | {same} |")


if __name__ == "__main__":
    main()
