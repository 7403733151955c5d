"""The gap from one cluster to another: the cost of the cheapest arc between them."""

import numpy as np

from operators.arrays import Longs, Nodes, frozen
from operators.clusters.shortest_tour import NEVER
from operators.clusters.space import Clusters
from operators.compiler import kernel
from operators.costs import NARROW, WIDE, Costs, distance
from operators.neighbours import nearest_neighbours

# Ranking neighbours needs no exact gaps, so it looks at this many nodes of a cluster at most.
SAMPLE = 32
CANDIDATES_FOR_EACH_NEIGHBOUR = 3


def gap_matrix(costs: Costs, clusters: Clusters) -> Longs:
    """Exact gaps, with `NEVER` on the diagonal."""
    everyone = np.arange(len(clusters.first) - 1, dtype=np.int32)
    return frozen(_gaps(costs, clusters, everyone[:, None], everyone, costs.size))


def nearest_clusters(costs: Costs, clusters: Clusters, count: int) -> tuple[Nodes, Longs]:
    """Up to `count` neighbours of each cluster by the gap either way, and its least gap."""
    total = len(clusters.first) - 1
    count = min(count, total - 1)
    near, least = np.zeros((total, count), np.int32), np.zeros(total, np.int64)
    candidates = _candidates(costs, clusters, count)
    block = max(1, 2**18 // candidates.shape[1])
    for first in range(0, total if count else 0, block):
        rows = np.arange(first, min(first + block, total), dtype=np.int32)
        gaps = _gaps(costs, clusters, rows[:, None], candidates[rows], SAMPLE)
        if not costs.symmetric:
            gaps = np.minimum(gaps, _gaps(costs, clusters, candidates[rows], rows[:, None], SAMPLE))
        ranks = np.argsort(gaps, axis=1, kind="stable")[:, :count]
        near[rows], least[rows] = np.take_along_axis(candidates[rows], ranks, 1), gaps.min(axis=1)
    return frozen(near), frozen(least)


def _candidates(costs: Costs, clusters: Clusters, count: int) -> Nodes:
    """All clusters, or among many with coordinates those whose centres are near."""
    total, wanted = len(clusters.first) - 1, CANDIDATES_FOR_EACH_NEIGHBOUR * count
    if costs.form in (NARROW, WIDE) or total <= wanted + 1:
        return np.broadcast_to(np.arange(total, dtype=np.int32), (total, total))
    centres = np.add.reduceat(costs.points, clusters.first[:-1]) / np.diff(clusters.first)[:, None]
    return nearest_neighbours(costs._replace(points=centres, size=total), wanted)


def _gaps(
    costs: Costs, clusters: Clusters, origins: Nodes, destinations: Nodes, sample: int
) -> Longs:
    origins, destinations = np.broadcast_arrays(origins, destinations)
    gaps = np.empty(origins.shape, np.int64)
    _measure(costs, clusters, origins.flatten(), destinations.flatten(), sample, gaps.ravel())
    return gaps


@kernel
def _measure(
    costs: Costs, clusters: Clusters, origins: Nodes, destinations: Nodes, sample: int, gaps: Longs
) -> None:
    for pair in range(len(gaps)):
        low, high = clusters.first[origins[pair]], clusters.first[origins[pair] + 1]
        start, stop = clusters.first[destinations[pair]], clusters.first[destinations[pair] + 1]
        gaps[pair] = NEVER
        if low != start:
            for origin in range(low, high, 1 + (high - low - 1) // sample):
                for destination in range(start, stop, 1 + (stop - start - 1) // sample):
                    gaps[pair] = min(gaps[pair], distance(costs, origin, destination))
