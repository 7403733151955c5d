"""Random moves on a tour, and a tour's fitness."""

import numpy as np

from operators.arrays import Nodes
from operators.compiler import flat_kernel, inlined
from operators.costs import cycle_cost
from operators.genetic.blocks import reverse_genes
from operators.genetic.moves import detour, move
from operators.genetic.reversals import draw_reversal, two_places
from operators.genetic.tools import NO_MOVE, UNKNOWN_CHANGE, TourTools
from operators.rng import random_below


@flat_kernel
def tour_fitness(genes: Nodes, tools: TourTools) -> int:
    return cycle_cost(tools.costs, genes)


@flat_kernel
def two_opt(genes: Nodes, tools: TourTools) -> int:
    """Reverses a random stretch."""
    return _reverse_stretch(genes, tools)


@flat_kernel
def two_opt_or_node(genes: Nodes, tools: TourTools) -> int:
    """For the GTSP: a reversal, or as often another node for one cluster."""
    if random_below(tools.rng, 2) == 0:
        return _reverse_stretch(genes, tools)
    return _change_node(genes, tools)


@flat_kernel
def insertion(genes: Nodes, tools: TourTools) -> int:
    """Moves a random node to a random place."""
    origin, target = two_places(tools.rng, len(genes))
    if abs(origin - target) == len(genes) - 1:
        move(genes, origin, target)
        return UNKNOWN_CHANGE
    saving = _detour(genes, origin, tools)
    move(genes, origin, target)
    return _detour(genes, target, tools) - saving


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
    start, end, change = draw_reversal(genes, tools.costs, tools.rng)
    reverse_genes(genes[start:end])
    return change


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
