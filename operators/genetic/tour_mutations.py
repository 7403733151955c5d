"""Random moves on a tour, and a tour's fitness."""

import numpy as np

from operators.arrays import Nodes
from operators.compiler import inlined, kernel
from operators.costs import cycle_cost, distance
from operators.genetic.blocks import reverse_genes
from operators.genetic.moves import detour, move
from operators.genetic.tools import NO_MOVE, UNKNOWN_CHANGE, TourTools
from operators.rng import Rng, random_below


@kernel
def tour_fitness(genes: Nodes, tools: TourTools) -> int:
    return cycle_cost(tools.costs, genes)


@kernel
def two_opt(genes: Nodes, tools: TourTools) -> int:
    """Reverses a random stretch."""
    return _reverse_stretch(genes, tools)


@kernel
def two_opt_or_node(genes: Nodes, tools: TourTools) -> int:
    """For the GTSP: a reversal, or as often another node for one cluster."""
    if random_below(tools.rng, 2) == 0:
        return _reverse_stretch(genes, tools)
    return _change_node(genes, tools)


@kernel
def insertion(genes: Nodes, tools: TourTools) -> int:
    """Moves a random node to a random place."""
    origin, target = _two_places(tools.rng, len(genes))
    if abs(origin - target) == len(genes) - 1:
        move(genes, origin, target)
        return UNKNOWN_CHANGE
    saving = _detour(genes, origin, tools)
    move(genes, origin, target)
    return _detour(genes, target, tools) - saving


@inlined
def _two_places(rng: Rng, size: int) -> tuple[int, int]:
    one, other = random_below(rng, size), random_below(rng, size - 1)
    return one, other + (other >= one)


@inlined
def _following(genes: Nodes, place: int) -> int:
    return genes[place + 1 if place + 1 < len(genes) else 0]  # type: ignore[no-any-return]


@inlined
def _detour(genes: Nodes, place: int, tools: TourTools) -> int:
    return detour(tools.costs, genes[place - 1], genes[place], _following(genes, place))


@inlined
def _reverse_stretch(genes: Nodes, tools: TourTools) -> int:
    if len(genes) < 2:
        return NO_MOVE
    one, other = _two_places(tools.rng, len(genes))
    start, last = min(one, other), max(one, other)
    costs, stretch = tools.costs, genes[start : last + 1]
    before, after = genes[start - 1], _following(genes, last)
    change = distance(costs, before, genes[last]) + distance(costs, genes[start], after)
    change -= distance(costs, before, genes[start]) + distance(costs, genes[last], after)
    if not costs.symmetric:
        for index in range(len(stretch) - 1):
            tail, head = stretch[index], stretch[index + 1]
            change += distance(costs, head, tail) - distance(costs, tail, head)
    reverse_genes(stretch)
    return UNKNOWN_CHANGE if len(stretch) == len(genes) else change


@inlined
def _change_node(genes: Nodes, tools: TourTools) -> int:
    cluster_of, node = tools.cluster_of, random_below(tools.rng, tools.costs.size)
    place = 0
    while cluster_of[np.uint32(genes[place])] != cluster_of[node]:
        place += 1
    if genes[place] == node:
        return NO_MOVE
    saving = _detour(genes, place, tools)
    genes[place] = node
    return _detour(genes, place, tools) - saving
