"""The 2-opt mutation in two steps: a reversal is priced first, and made only if it survives."""

import numpy as np

from operators.arrays import Nodes
from operators.compiler import inlined
from operators.costs import Costs, distance
from operators.rng import Rng, random_below

# A mutant that is not made yet: its row, its parent's, and the stretch to reverse.
REVERSAL = np.dtype([(name, np.uint32) for name in ("row", "parent", "start", "end")])


@inlined
def two_places(rng: Rng, size: int) -> tuple[int, int]:
    one, other = random_below(rng, size), random_below(rng, size - 1)
    return one, other + (other >= one)


@inlined
def draw_reversal(genes: Nodes, costs: Costs, rng: Rng) -> tuple[int, int, int]:
    """The start and end of a random stretch of two or more, and the change if it is reversed."""
    one, other = two_places(rng, len(genes))
    start, end = min(one, other), max(one, other) + 1
    first, last = genes[np.uint64(start)], genes[np.uint64(end - 1)]
    if end - start == len(genes):
        change = distance(costs, first, last) - distance(costs, last, first)
    else:
        before, after = genes[start - 1], genes[end - len(genes)]
        change = distance(costs, before, last) + distance(costs, first, after)
        change -= distance(costs, before, first) + distance(costs, last, after)
    if not costs.symmetric:
        for index in range(start, end - 1):
            tail, head = genes[np.uint64(index)], genes[np.uint64(index + 1)]
            change += distance(costs, head, tail) - distance(costs, tail, head)
    return start, end, change
