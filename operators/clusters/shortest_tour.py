"""Shortest Tour (Renaud and Boctor): the best node of each cluster for an order of clusters."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes, copy_into, flag, private_zeros, signed
from operators.clusters.space import Clusters
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, cycle_cost, distance
from operators.halt import halted

# More than any tour costs, and safe to add to.
NEVER = 2**61


class Layers(NamedTuple):
    """An acyclic graph: layer i holds the nodes from `low[i]` up to `high[i]`.

    The first and the last layer hold one node each. `forward` and `backward` are, for each node,
    the cost of the cheapest path from the first layer and to the last.
    """

    low: Nodes
    high: Nodes
    path: Nodes
    forward: Longs
    backward: Longs


def new_layers(clusters: Clusters) -> Layers:
    low, high, path = (private_zeros(len(clusters.first), np.int32) for _ in range(3))
    forward, backward = (private_zeros(len(clusters.of), np.int64) for _ in range(2))
    return Layers(low, high, path, forward, backward)


@inlined
def pin(layers: Layers, layer: int, node: int) -> None:
    layers.low[layer], layers.high[layer] = node, node + 1


@inlined
def cheapest_link(
    costs: Costs, values: Longs, low: int, high: int, node: int, against: bool
) -> tuple[int, int]:
    """The least value of a layer's node plus the arc from it to `node`, and that node.

    With `against`, the arc leads from `node` into the layer.
    """
    best, choice = NEVER, low
    for other in range(low, high):
        origin, destination = (node, other) if against else (other, node)
        cost = values[np.uint64(other)] + distance(costs, origin, destination)
        choice = other if cost < best else choice
        best = min(best, cost)
    return best, choice


@inlined
def sweep(costs: Costs, layers: Layers, last: int, against: bool, halt: Flags) -> None:
    """Fills `forward`, or with `against` `backward`, for the layers between 0 and `last`."""
    values = layers.backward if against else layers.forward
    previous = last if against else 0
    values[layers.low[previous]] = 0
    for _ in range(1, last):
        low, high = layers.low[previous], layers.high[previous]
        previous += -1 if against else 1
        for node in range(layers.low[previous], layers.high[previous]):
            if halted(halt):
                return
            values[np.uint64(node)] = cheapest_link(costs, values, low, high, node, against)[0]


@inner
def cheapest_path(costs: Costs, layers: Layers, last: int, halt: Flags) -> int:
    """Writes the path through layers 0 to `last` and returns its cost. If halted, any path."""
    sweep(costs, layers, last, flag(False), halt)
    layers.path[last] = layers.low[last]
    total = 0
    for layer in range(last - 1, -1, -1):
        low, high, after = layers.low[layer], layers.high[layer], layers.path[layer + 1]
        cost, node = cheapest_link(costs, layers.forward, low, high, after, flag(False))
        layers.path[layer] = node
        total += cost - layers.forward[node]
    return total


@inner
def lay_out(clusters: Clusters, tour: Nodes, layers: Layers) -> tuple[int, int]:
    """A layer for each cluster of `tour`, from the smallest on. Returns that one's node range."""
    anchor, least = 0, NEVER
    for place in range(len(tour)):
        cluster = clusters.of[tour[place]]
        size = clusters.first[cluster + 1] - clusters.first[cluster]
        rank = size * len(clusters.first) + cluster
        if rank < least:
            anchor, least = place, rank
    for place in range(len(tour)):
        cluster = clusters.of[tour[place]]
        layer = place - anchor + (len(tour) if place < anchor else 0)
        layers.low[layer], layers.high[layer] = clusters.first[cluster], clusters.first[cluster + 1]
    return layers.low[0], layers.high[0]


@kernel
def shortest_tour(
    costs: Costs, clusters: Clusters, layers: Layers, tour: Nodes, halt: Flags
) -> int:
    """Chooses the best nodes and returns the cost. The tour then starts at the smallest cluster."""
    best = cycle_cost(costs, tour)
    low, high = lay_out(clusters, tour, layers)
    for start in range(low, high):
        pin(layers, signed(0), start)
        pin(layers, len(tour), start)
        cost = cheapest_path(costs, layers, len(tour), halt)
        if halted(halt):
            break
        if cost <= best:
            best = cost
            copy_into(tour, layers.path[: len(tour)])
    return best
