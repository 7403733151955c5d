"""2-opt and 3-opt on the chosen nodes, down to a tour that no such move improves.

Every improving move has an order in which each partial gain is positive, and no arc is cheaper
than the gap between its clusters. So scanning clusters by gap can stop early and miss nothing.
Under asymmetric costs, moves that reverse a path are left out.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes, frozen
from operators.clusters.links import Links, join, link_cost, link_tour, mate_of, read_tour
from operators.clusters.space import Clusters
from operators.compiler import inner, kernel
from operators.costs import Costs
from operators.halt import halted


class Ranking(NamedTuple):
    """Row c of `near` lists all other clusters by their gap from c."""

    gaps: Longs
    near: Nodes


def rank_clusters(gaps: Longs) -> Ranking:
    return Ranking(gaps, frozen(np.argsort(gaps, axis=1, kind="stable")[:, :-1].astype(np.int32)))


@kernel
def exchange_edges(
    costs: Costs,
    clusters: Clusters,
    ranking: Ranking,
    links: Links,
    tour: Nodes,
    edges: int,
    halt: Flags,
) -> None:
    """`edges` is 2 for 2-opt and 3 for 3-opt."""
    link_tour(clusters, tour, links)
    end = failures = 0
    while failures < len(links.mate) and not halted(halt):
        usable = costs.symmetric or end & 1 == 0
        failures = (
            0 if usable and _improve(costs, ranking, links, tour, end, edges) else failures + 1
        )
        end = (end + 1) % len(links.mate)
    read_tour(links, tour)


@inner
def _improve(
    costs: Costs, ranking: Ranking, links: Links, tour: Nodes, t1: int, edges: int
) -> bool:
    """Ends are named as by Lin and Kernighan: t1-t2, t3-t4 and t5-t6 are the removed edges."""
    t2 = mate_of(links, t1)
    removed = link_cost(costs, links, t1, t2)
    for rank in range(ranking.near.shape[1]):
        cluster = ranking.near[t2 >> 1, rank]
        if ranking.gaps[t2 >> 1, cluster] >= removed:
            break
        for t3 in range(2 * cluster, 2 * cluster + 1 + costs.symmetric):
            gain = removed - link_cost(costs, links, t2, t3)
            if gain <= 0:
                break
            t4 = mate_of(links, t3)
            gain += link_cost(costs, links, t3, t4)
            join(links, t2, t3)
            join(links, t4, t1)
            if gain > link_cost(costs, links, t4, t1) and read_tour(links, tour) == len(tour):
                return True
            if edges == 3 and _close_by_third(costs, ranking, links, tour, t1, gain):
                return True
            join(links, t1, t2)
            join(links, t3, t4)
    return False


@inner
def _close_by_third(
    costs: Costs, ranking: Ranking, links: Links, tour: Nodes, t1: int, gain: int
) -> bool:
    """Goes on from a trial in which t4 is joined to t1; `gain` does not count that edge."""
    t4 = mate_of(links, t1)
    for rank in range(ranking.near.shape[1]):
        cluster = ranking.near[t4 >> 1, rank]
        if ranking.gaps[t4 >> 1, cluster] >= gain:
            break
        for t5 in range(2 * cluster, 2 * cluster + 1 + costs.symmetric):
            t6 = mate_of(links, t5)
            added = link_cost(costs, links, t4, t5) + link_cost(costs, links, t6, t1)
            if t5 != t1 and gain + link_cost(costs, links, t5, t6) > added:
                join(links, t4, t5)
                join(links, t6, t1)
                if read_tour(links, tour) == len(tour):
                    return True
                join(links, t4, t1)
                join(links, t5, t6)
    return False
