"""Large neighbourhood search: removes strings of clusters, rejoins the rest and reinserts them."""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Nodes, copy_into, private_zeros, signed
from operators.clusters.draft import (
    REMOVED,
    TOUCHED,
    UNTOUCHED,
    Draft,
    begin,
    commit,
    cost_change,
    is_changed,
    refit,
    relink,
    touch,
    undo,
)
from operators.clusters.links import mate_of
from operators.clusters.shortest_tour import NEVER, Layers
from operators.clusters.space import Clusters
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, cycle_cost, distance
from operators.halt import halted
from operators.rng import Rng, random_below, random_unit, shuffle
from operators.tours.idioms import at


class Ruin(NamedTuple):
    """Up to `len(cuts)` strings of up to `longest` clusters are removed at a time.

    An insertion overlooks each neighbour with the probability `blink`.
    """

    longest: int
    blink: float
    cuts: Nodes
    paths: Nodes
    removed: Nodes


def new_ruin(strings: int, longest: int, blink: float) -> Ruin:
    cuts, paths = private_zeros(strings, np.int32), private_zeros(strings, np.int32)
    return Ruin(longest, blink, cuts, paths, private_zeros(strings * longest, np.int32))


@kernel
def anneal(
    costs: Costs,
    clusters: Clusters,
    near: Nodes,
    layers: Layers,
    draft: Draft,
    ruin: Ruin,
    tour: Nodes,
    best: Nodes,
    steps: int,
    hot: float,
    cooling: float,
    rng: Rng,
    halt: Flags,
) -> int:
    """Walks on from `tour`, keeps the cheapest tour in `best` and returns the cost of that."""
    cost, least, temperature = cycle_cost(costs, tour), cycle_cost(costs, best), hot
    begin(clusters, draft, tour)
    for _ in range(steps):
        strings, count = _remove_strings(clusters, near, draft, ruin, rng)
        _rejoin(costs.symmetric, clusters, draft, ruin, strings, rng)
        shuffle(rng, ruin.removed[:count])
        for index in range(count):
            _insert(costs, clusters, near, draft, at(ruin.removed, index), ruin.blink, rng)
        refit(costs, clusters, layers, draft, halt)
        if halted(halt):
            break
        change = cost_change(costs, draft)
        accepted = change <= -temperature * math.log(1 - random_unit(rng))
        if accepted and (change != 0 or is_changed(draft)):
            commit(clusters, draft)
            cost += change
            if cost < least:
                least = cost
                copy_into(best, draft.tour)
        else:
            undo(draft)
        temperature *= cooling
    copy_into(tour, draft.tour)
    return least


@inlined
def _cluster_at(clusters: Clusters, draft: Draft, place: int) -> int:
    """`place` may be one round before or after the tour."""
    size = len(draft.tour)
    place += size * ((place < 0) - (place >= size))
    return at(clusters.of, at(draft.tour, place))


@inner
def _remove_strings(
    clusters: Clusters, near: Nodes, draft: Draft, ruin: Ruin, rng: Rng
) -> tuple[int, int]:
    """Removes strings around a random cluster. `cuts` gets the places before them, sorted."""
    seed, wanted = random_below(rng, len(near)), 1 + random_below(rng, len(ruin.cuts))
    strings = count = 0
    for attempt in range(3 * wanted):
        member = near[seed, random_below(rng, near.shape[1])] if attempt else seed
        length = 1 + random_below(rng, min(ruin.longest, len(near) - 1))
        first = draft.place[member] - random_below(rng, length)
        # The clusters on either side of a string are touched, so strings never meet.
        free = True
        for place in range(first, first + length):
            free &= draft.status[_cluster_at(clusters, draft, place)] == UNTOUCHED
        if not free:
            continue
        for place in range(first - 1, first + length + 1):
            cluster = _cluster_at(clusters, draft, place)
            touch(draft, cluster)
            if first <= place < first + length:
                draft.status[cluster], ruin.removed[count] = REMOVED, cluster
                count += 1
        cut, index = draft.place[_cluster_at(clusters, draft, first - 1)], strings
        while index > 0 and ruin.cuts[index - 1] > cut:
            ruin.cuts[index] = ruin.cuts[index - 1]
            index -= 1
        ruin.cuts[index] = cut
        strings += 1
        if strings == wanted:
            break
    return strings, count


@inner
def _rejoin(
    symmetric: bool, clusters: Clusters, draft: Draft, ruin: Ruin, strings: int, rng: Rng
) -> None:
    """Joins the paths that are left, half the time in a random order and with random directions."""
    scramble = random_below(rng, 2) == 1
    for index in range(strings):
        ruin.paths[index] = index
    if scramble:
        shuffle(rng, ruin.paths[:strings])
    opening = previous = -1
    for index in range(strings):
        path = ruin.paths[index]
        place = ruin.cuts[path] + 1
        while draft.status[_cluster_at(clusters, draft, place)] == REMOVED:
            place += 1
        head = 2 * _cluster_at(clusters, draft, place)
        tail = 2 * _cluster_at(clusters, draft, at(ruin.cuts, (path + 1) % strings)) + 1
        if scramble and symmetric and random_below(rng, 2):
            head, tail = tail, head
        if index:
            relink(draft, previous, head)
        else:
            opening = head
        previous = tail
    relink(draft, previous, opening)


@inner
def _insert(
    costs: Costs,
    clusters: Clusters,
    near: Nodes,
    draft: Draft,
    cluster: int,
    blink: float,
    rng: Rng,
) -> None:
    """Inserts the best node on the cheapest link at any neighbour."""
    links, best = draft.links, NEVER
    low, high = clusters.first[cluster], clusters.first[cluster + 1]
    # The first touched cluster is never removed, so there is always this link to fall back on.
    best_end, best_node = 2 * signed(draft.touched[0]) + 1, signed(links.node[cluster])
    # With all clusters as neighbours, the leaving ends of a directed tour cover every link.
    sides = 2 if costs.symmetric or near.shape[1] < len(near) - 1 else 1
    for rank in range(near.shape[1]):
        neighbour = signed(near[cluster, rank])
        if draft.status[np.uint64(neighbour)] == REMOVED or random_unit(rng) < blink:
            continue
        for end in range(2 * neighbour + 2 - sides, 2 * neighbour + 2):
            other = mate_of(links, end)
            here, there = links.node[np.uint64(neighbour)], links.node[np.uint64(other >> 1)]
            before, after = (here, there) if end & 1 else (there, here)
            saved = distance(costs, before, after)
            for node in range(low, high):
                detour = distance(costs, before, node) + distance(costs, node, after) - saved
                best_end, best_node = (end, node) if detour < best else (best_end, best_node)
                best = min(best, detour)
    other = mate_of(links, best_end)
    draft.status[cluster], links.node[cluster] = TOUCHED, best_node
    relink(draft, best_end, 2 * cluster + 1 - (best_end & 1))
    relink(draft, other, 2 * cluster + (best_end & 1))
