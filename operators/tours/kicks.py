"""Iterated Lin-Kernighan: a double bridge, a descent, and back again if the tour grew longer."""

from operators.arrays import Flags, Nodes
from operators.compiler import inlined, kernel
from operators.costs import Costs, distance
from operators.halt import halted
from operators.rng import Rng, random_below
from operators.tours.idioms import at, cell
from operators.tours.lin_kernighan import FLIPS, Search, descend, note_flip, undo, wake
from operators.tours.two_level import (
    HEADING,
    beside,
    load_tour,
    replay,
    steps_between,
    store_tour,
)

LONGEST_WALK = 200


@kernel
def iterate(
    search: Search,
    costs: Costs,
    tour: Nodes,
    kicks: int,
    first: int,
    span: int,
    rng: Rng,
    halt: Flags,
) -> int:
    """Kicks near the `span` nodes numbered from `first` on, and returns the gain."""
    load_tour(search.tour, tour)
    total = 0
    for _ in range(kicks):
        if halted(halt):
            break
        search.counters[FLIPS] = 0
        gain = _double_bridge(search, costs, (first + random_below(rng, span)) % len(tour), rng)
        gain += descend(search, costs, True, halt)
        if gain < 0:
            undo(search, 0)
        else:
            total += gain
    store_tour(search.tour, tour)
    return total


@inlined
def _double_bridge(search: Search, costs: Costs, a: int, rng: Rng) -> int:
    """Cuts the tour after four nodes near each other, and turns paths A B C D into A D C B."""
    tour, way = search.tour, at(search.tour.counters, HEADING)
    steps = 3 + random_below(rng, 1 + random_below(rng, LONGEST_WALK))
    b = _walk(search, a, steps, rng)
    c = _walk(search, b, steps, rng)
    d = _walk(search, c, steps, rng)
    for _ in range(2):
        if steps_between(tour, a, b, way) > steps_between(tour, a, c, way):
            b, c = c, b
        if steps_between(tour, a, c, way) > steps_between(tour, a, d, way):
            c, d = d, c
    if a == b or b == c or c == d:
        return 0
    ends = a, b, c, d
    starts = beside(tour, a, way), beside(tour, b, way), beside(tour, c, way), beside(tour, d, way)
    gain = 0
    for index in range(4):
        gain += distance(costs, ends[index], starts[index])
        gain -= distance(costs, ends[index], starts[index ^ 2])
        wake(search, ends[index])
        wake(search, starts[index])
    note_flip(search, a, starts[0], d)
    note_flip(search, a, d, starts[2])
    note_flip(search, d, c, starts[1])
    note_flip(search, c, b, starts[0])
    replay(tour, search.trail, 0, 4)
    return gain


@inlined
def _walk(search: Search, node: int, steps: int, rng: Rng) -> int:
    for _ in range(steps):
        node = cell(search.neighbours, node, random_below(rng, search.neighbours.shape[1]))
    return node
