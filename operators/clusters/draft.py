"""A tour under local change, which is priced, undone or kept at the cost of what was touched."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes, copy_into, private_zeros, signed
from operators.clusters.links import (
    Links,
    join,
    link_cost,
    link_tour,
    mate_of,
    new_links,
    read_tour,
)
from operators.clusters.shortest_tour import Layers, cheapest_path, pin
from operators.clusters.space import Clusters
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs
from operators.tours.idioms import at

UNTOUCHED, TOUCHED, REFITTED, REMOVED = range(4)
# Of a larger cluster, `refit` considers only this many nodes, the chosen one among them.
WIDEST_LAYER = 128


class Draft(NamedTuple):
    """`tour`, each cluster's `place` in it, and `base` are the tour before the change.

    `links` differs from `base` only at the first `changed[0]` clusters of `touched`.
    """

    links: Links
    base: Links
    tour: Nodes
    place: Nodes
    status: Nodes
    touched: Nodes
    changed: Longs


def new_draft(count: int) -> Draft:
    tour, place, status, touched = (private_zeros(count, np.int32) for _ in range(4))
    return Draft(
        new_links(count), new_links(count), tour, place, status, touched, private_zeros(1, np.int64)
    )


@inner
def begin(clusters: Clusters, draft: Draft, tour: Nodes) -> None:
    link_tour(clusters, tour, draft.links)
    copy_into(draft.base.mate, draft.links.mate)
    copy_into(draft.base.node, draft.links.node)
    for place in range(len(tour)):
        draft.tour[place] = tour[place]
        draft.place[np.uint64(clusters.of[np.uint64(tour[place])])] = place
        draft.status[place] = UNTOUCHED
    draft.changed[0] = 0


@inlined
def touch(draft: Draft, cluster: int) -> None:
    if draft.status[np.uint64(cluster)] == UNTOUCHED:
        draft.status[np.uint64(cluster)] = TOUCHED
        draft.touched[np.uint64(draft.changed[0])] = cluster
        draft.changed[0] += 1


@inlined
def relink(draft: Draft, end: int, other: int) -> None:
    touch(draft, end >> 1)
    touch(draft, other >> 1)
    join(draft.links, end, other)


@inner
def undo(draft: Draft) -> None:
    for index in range(draft.changed[0]):
        cluster = at(draft.touched, index)
        draft.status[cluster] = UNTOUCHED
        draft.links.node[cluster] = draft.base.node[cluster]
        for end in range(2 * cluster, 2 * cluster + 2):
            draft.links.mate[end] = draft.base.mate[end]
    draft.changed[0] = 0


@inner
def commit(clusters: Clusters, draft: Draft) -> None:
    read_tour(draft.links, draft.tour)
    begin(clusters, draft, draft.tour)


@inner
def is_changed(draft: Draft) -> bool:
    for index in range(draft.changed[0]):
        cluster = at(draft.touched, index)
        now = mate_of(draft.links, 2 * cluster) >> 1, mate_of(draft.links, 2 * cluster + 1) >> 1
        before = mate_of(draft.base, 2 * cluster) >> 1, mate_of(draft.base, 2 * cluster + 1) >> 1
        moved = now[0] != before[0] and now[0] != before[1]
        moved |= now[1] != before[0] and now[1] != before[1]
        if moved or draft.links.node[cluster] != draft.base.node[cluster]:
            return True
    return False


@inner
def cost_change(costs: Costs, draft: Draft) -> int:
    """A link between two touched clusters is met twice, so all others are counted double."""
    change = 0
    for index in range(2 * draft.changed[0]):
        end = 2 * draft.touched[index >> 1] + (index & 1)
        now, before = mate_of(draft.links, end), mate_of(draft.base, end)
        difference = link_cost(costs, draft.links, end, now)
        difference -= link_cost(costs, draft.base, end, before)
        change += difference * (1 + (draft.status[np.uint64(now >> 1)] == UNTOUCHED))
    return change // 2


@inner
def widen(draft: Draft) -> None:
    """Touches the neighbours of all touched clusters."""
    for index in range(2 * draft.changed[0]):
        touch(draft, mate_of(draft.links, 2 * draft.touched[index >> 1] + (index & 1)) >> 1)


@inner
def refit(costs: Costs, clusters: Clusters, layers: Layers, draft: Draft, halt: Flags) -> None:
    """Chooses the best nodes along each run of touched clusters, between its fixed ends."""
    for index in range(draft.changed[0]):
        cluster = at(draft.touched, index)
        if draft.status[cluster] == TOUCHED:
            last = _lay_out_run(clusters, layers, draft, cluster)
            cheapest_path(costs, layers, last, halt)
            for layer in range(1, last):
                draft.links.node[clusters.of[layers.path[layer]]] = layers.path[layer]
    for index in range(draft.changed[0]):
        draft.status[draft.touched[index]] = TOUCHED


@inlined
def _lay_out_run(clusters: Clusters, layers: Layers, draft: Draft, member: int) -> int:
    """Returns the last layer. If a whole cycle is touched, `member` keeps its node."""
    links = draft.links
    end = mate_of(links, 2 * member)
    while draft.status[end >> 1] == TOUCHED and end >> 1 != member:
        end = mate_of(links, end ^ 1)
    draft.status[member] = REFITTED if end >> 1 == member else TOUCHED
    pin(layers, signed(0), links.node[end >> 1])
    end, layer = mate_of(links, end), 1
    while draft.status[end >> 1] == TOUCHED:
        cluster = end >> 1
        draft.status[cluster] = REFITTED
        low = max(clusters.first[cluster], links.node[cluster] - WIDEST_LAYER + 1)
        layers.low[layer] = low
        layers.high[layer] = min(clusters.first[cluster + 1], low + WIDEST_LAYER)
        end, layer = mate_of(links, end ^ 1), layer + 1
    pin(layers, layer, links.node[end >> 1])
    return layer


@kernel
def refit_tour(
    costs: Costs, clusters: Clusters, layers: Layers, draft: Draft, tour: Nodes, halt: Flags
) -> None:
    """Shortest Tour from the first node only, so its time is linear in the clusters."""
    begin(clusters, draft, tour)
    for place in range(len(tour)):
        touch(draft, at(clusters.of, at(tour, place)))
    refit(costs, clusters, layers, draft, halt)
    if cost_change(costs, draft) < 0:
        read_tour(draft.links, tour)
