"""The redundant sequence of two parents, in which every cluster occurs twice."""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Floats, Longs, Nodes, copy_into, fill
from operators.clusters.shortest_tour import NEVER
from operators.clusters.space import Clusters
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, distance
from operators.halt import halted


class Redundant(NamedTuple):
    """The first and the last position hold the same cluster.

    Position p holds the cluster `order[p]`, which occurs again at `twin[p]`, and offers the
    `cities` from `first_city[p]` up to `first_city[p + 1]`: `quota` of them for each cluster.
    Between its two positions a cluster is open, and owns the bit `slot` of a label's set.
    `entry[p, slot]` is the paper's C_lj for an open cluster, and `ahead[p]` is the sum of C_lj
    over all clusters that occur after p.
    """

    order: Nodes
    twin: Nodes
    slot: Nodes
    quota: Nodes
    first_city: Nodes
    cities: Nodes
    entry: Longs
    ahead: Longs
    spare: Nodes
    scores: Floats


def new_redundant(clusters: Clusters, reduction: float) -> Redundant:
    """A cluster of s cities keeps s to the power of `reduction`, rounded up."""
    sizes = np.diff(clusters.first)
    # The margin keeps 32 ** 0.8 at 16.
    quota = np.array([math.ceil(size**reduction - 1e-9) for size in sizes.tolist()], np.int32)
    length = 2 * len(sizes)
    return Redundant(
        order=np.zeros(length, np.int32),
        twin=np.zeros(length, np.int32),
        slot=np.zeros(length, np.int32),
        quota=quota,
        first_city=np.zeros(length + 1, np.int32),
        cities=np.zeros(2 * quota.sum(), np.int32),
        entry=np.zeros((length, len(sizes)), np.int64),
        ahead=np.zeros(length, np.int64),
        spare=np.zeros(length, np.int32),
        scores=np.zeros(sizes.max()),
    )


@kernel
def interleave(
    costs: Costs, clusters: Clusters, father: Nodes, mother: Nodes, order: Nodes
) -> None:
    """Inserts the mother's cities one by one into the father's tour of three or more clusters."""
    copy_into(order, father)
    order[len(father)] = father[0]
    length = len(father) + 1
    for index in range(len(mother)):
        city = mother[index]
        cluster = clusters.of[city]
        if cluster == clusters.of[father[0]]:
            continue
        best, position = NEVER, 0
        for place in range(1, length):
            before, after = order[place - 1], order[place]
            detour = distance(costs, before, city) + distance(costs, city, after)
            detour -= distance(costs, before, after)
            if detour < best and clusters.of[before] != cluster and clusters.of[after] != cluster:
                best, position = detour, place
        for place in range(length, position, -1):
            order[place] = order[place - 1]
        order[position] = city
        length += 1
    for place in range(length):
        order[place] = clusters.of[order[place]]


@kernel
def build_graph(
    costs: Costs, clusters: Clusters, gaps: Longs, sequence: Redundant, halt: Flags
) -> int:
    """Derives all else from `order`. Returns the most clusters that are open at once."""
    last = len(sequence.order) - 1
    for position in range(last + 1):
        quota = sequence.quota[sequence.order[position]]
        sequence.first_city[position + 1] = sequence.first_city[position] + quota
        _reduce_cluster(costs, clusters, sequence, position, halt)
    slots = _pair_positions(sequence)
    _bound_entries(gaps, sequence)
    return slots


@inlined
def span(sequence: Redundant, position: int) -> slice:
    """The part of `cities` that a position offers."""
    return slice(sequence.first_city[position], sequence.first_city[position + 1])


@inner
def _reduce_cluster(
    costs: Costs, clusters: Clusters, sequence: Redundant, position: int, halt: Flags
) -> None:
    """Keeps the cities with the least summed detours between the two clusters on either side."""
    order, first, cycle = sequence.order, clusters.first, len(sequence.order) - 1
    low = first[order[position]]
    scores = sequence.scores[: first[order[position] + 1] - low]
    fill(scores, 0.0)
    for offset in (-2, -1, 1, 2):
        # Each arc on one side is counted once for each city on the other.
        one, two = (1, 2) if offset < 0 else (-1, -2)
        near, far = order[(position + one) % cycle], order[(position + two) % cycle]
        weight = float(first[near + 1] - first[near] + first[far + 1] - first[far])
        cluster = order[(position + offset) % cycle]
        for other in range(first[cluster], first[cluster + 1]):
            if halted(halt):
                break
            for city in range(low, low + len(scores)):
                origin, destination = (other, city) if offset < 0 else (city, other)
                scores[city - low] += weight * distance(costs, origin, destination)
    kept = sequence.cities[span(sequence, position)]
    for index in range(len(kept)):
        best = 0
        for other in range(len(scores)):
            best = other if scores[other] < scores[best] else best
        kept[index], scores[best] = low + best, np.inf


@inner
def _pair_positions(sequence: Redundant) -> int:
    """Finds the twins, and hands out slots so that a closed cluster's is used again."""
    count = len(sequence.quota)
    seen_at, free = sequence.spare[:count], sequence.spare[count:]
    for cluster in range(count):
        seen_at[cluster], free[cluster] = -1, cluster
    taken = most = 0
    for position in range(2 * count):
        twin = seen_at[sequence.order[position]]
        if twin < 0:
            seen_at[sequence.order[position]] = position
            sequence.slot[position] = free[taken]
            taken += 1
            most = max(most, taken)
        else:
            sequence.twin[position], sequence.twin[twin] = twin, position
            taken -= 1
            free[taken] = sequence.slot[position] = sequence.slot[twin]
    return most


@inner
def _bound_entries(gaps: Longs, sequence: Redundant) -> None:
    for last in range(len(sequence.order)):
        sequence.ahead[last] = 0
        opening, cluster, cheapest = sequence.twin[last], sequence.order[last], NEVER
        if opening < last:
            for position in range(last - 1, -1, -1):
                cheapest = min(cheapest, gaps[sequence.order[position], cluster])
                sequence.ahead[position] += cheapest
                if position >= opening:
                    sequence.entry[position, sequence.slot[last]] = cheapest
