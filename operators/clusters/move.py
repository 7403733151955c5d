"""Move: takes a cluster to the position where Shortest Tour gives the least cost."""

import numpy as np

from operators.arrays import Flags, Longs, Nodes, copy_into, flag, signed
from operators.clusters.shortest_tour import (
    NEVER,
    Layers,
    cheapest_link,
    cheapest_path,
    lay_out,
    pin,
    sweep,
)
from operators.clusters.space import Clusters
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, cycle_cost
from operators.halt import halted


@kernel
def move_clusters(
    costs: Costs,
    clusters: Clusters,
    gaps: Longs,
    layers: Layers,
    tour: Nodes,
    movers: Nodes,
    halt: Flags,
) -> None:
    """Moves each cluster of `movers` once, in a tour of two or more."""
    cost, last = cycle_cost(costs, tour), len(tour) - 1
    for index in range(len(movers)):
        mover, kept = movers[index], 0
        for place in range(len(tour)):
            layers.path[kept] = tour[place]
            kept += clusters.of[tour[place]] != mover
        low, high = lay_out(clusters, layers.path[:last], layers)
        best_start = best_layer = -1
        for start in range(low, high):
            pin(layers, signed(0), start)
            pin(layers, last, start)
            cost, layer = _best_position(costs, clusters, gaps, layers, last, mover, cost, halt)
            if halted(halt):
                return
            if layer >= 0:
                best_start, best_layer = start, layer
        if best_layer >= 0:
            _insert_layer(clusters, layers, last, mover, best_layer + 1, best_start)
            cheapest_path(costs, layers, len(tour), halt)
            if not halted(halt):
                copy_into(tour, layers.path[: len(tour)])


@inner
def _best_position(
    costs: Costs,
    clusters: Clusters,
    gaps: Longs,
    layers: Layers,
    last: int,
    mover: int,
    best: int,
    halt: Flags,
) -> tuple[int, int]:
    """The least cost below `best`, and the layer that `mover` then follows; otherwise -1.

    The paper's labels before the mover are `forward`. `backward` stands for those after it.
    """
    sweep(costs, layers, last, flag(False), halt)
    sweep(costs, layers, last, flag(True), halt)
    position = -1
    for layer in range(last):
        low, high = layers.low[layer], layers.high[layer]
        start, stop = layers.low[layer + 1], layers.high[layer + 1]
        bound = gaps[clusters.of[low], mover] + gaps[mover, clusters.of[start]]
        if bound + _least(layers.forward, low, high) + _least(layers.backward, start, stop) >= best:
            continue
        for node in range(clusters.first[mover], clusters.first[mover + 1]):
            if halted(halt):
                break
            cost = cheapest_link(costs, layers.forward, low, high, node, flag(False))[0]
            cost += cheapest_link(costs, layers.backward, start, stop, node, flag(True))[0]
            if cost < best:
                best, position = cost, layer
    return best, position


@inlined
def _least(values: Longs, low: int, high: int) -> int:
    least = NEVER
    for node in range(low, high):
        least = min(least, values[np.uint64(node)])
    return least


@inlined
def _insert_layer(
    clusters: Clusters, layers: Layers, last: int, cluster: int, position: int, start: int
) -> None:
    for layer in range(last, position, -1):
        layers.low[layer], layers.high[layer] = layers.low[layer - 1], layers.high[layer - 1]
    layers.low[position] = clusters.first[cluster]
    layers.high[position] = clusters.first[cluster + 1]
    pin(layers, signed(0), start)
    pin(layers, last + 1, start)
