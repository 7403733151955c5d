"""A crossover and two mutations of your own, in MAIPA. numba compiles them as they are.

islands solve FILE --plugin examples/own_crossover.py --algorithm maipa --set crossovers=ox,nearest
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import islands

Genes = NDArray[np.int32]


@islands.crossover
def nearest(first: Genes, second: Genes, child: Genes, tools: Any) -> None:
    """Goes on to the nearer of the two parents' next cities that are still free."""
    size, visited = len(child), tools.marks
    successors = np.empty((size, 2), np.int32)
    for place in range(size):
        successors[first[place - 1], 0] = first[place]
        successors[second[place - 1], 1] = second[place]
    city = first[islands.random_below(tools.rng, size)]
    for place in range(size - 1):
        child[place], visited[city] = city, 1
        one, other = successors[city]
        while visited[one]:
            one = successors[one, 0]
        while visited[other]:
            other = successors[other, 1]
        costs = islands.distance(tools.costs, city, one), islands.distance(tools.costs, city, other)
        city = one if costs[0] <= costs[1] else other
    child[-1] = city


@islands.mutation
def swap(genes: Genes, tools: Any) -> None:
    one = islands.random_below(tools.rng, len(genes))
    other = islands.random_below(tools.rng, len(genes))
    genes[one], genes[other] = genes[other], genes[one]


@islands.mutation
def exchange(genes: Genes, tools: Any) -> Any:
    """Lets two stretches that follow each other change places. It only prices the move."""
    start = islands.random_below(tools.rng, len(genes) - 2) + 1
    middle = start + islands.random_below(tools.rng, min(3, len(genes) - start - 1)) + 1
    end = middle + islands.random_below(tools.rng, len(genes) - middle) + 1
    change = 0
    for cut, onward in ((start, middle), (middle, end), (end, start)):
        tail = genes[cut - 1]
        change += islands.distance(tools.costs, tail, genes[onward % len(genes)])
        change -= islands.distance(tools.costs, tail, genes[cut % len(genes)])
    return change, (start, middle), (middle, end), (start, end)


if __name__ == "__main__":
    towns = islands.tsp(coordinates=np.random.default_rng(1).random((80, 2)))
    choices: dict[str, dict[str, Any]] = {
        "as published": {},
        "own crossover": {"crossovers": [nearest]},
        "own mutation": {"mutation": swap},
        "own priced mutation": {"mutation": exchange},
    }
    for title, parameters in choices.items():
        result = islands.solve(towns, algorithm="maipa", parameters=parameters, seed=1)
        print(f"{title}: cost {result.cost:.3f} in {result.seconds:.2f} s")
