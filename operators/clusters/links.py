"""A tour as links between clusters, in which any edges can be exchanged in constant time.

Cluster c has two ends: 2c, where the tour arrives, and 2c + 1, where it leaves. Under symmetric
costs any two ends may be joined, which reverses paths for free; otherwise only unlike ends may.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import Nodes, private_zeros
from operators.clusters.space import Clusters
from operators.compiler import inlined, inner
from operators.costs import Costs, distance
from operators.tours.idioms import at


class Links(NamedTuple):
    """`mate` is the end that each end is joined to, and `node` the chosen node of each cluster."""

    mate: Nodes
    node: Nodes


def new_links(count: int) -> Links:
    return Links(private_zeros(2 * count, np.int32), private_zeros(count, np.int32))


@inlined
def mate_of(links: Links, end: int) -> int:
    return at(links.mate, end)


@inlined
def join(links: Links, end: int, other: int) -> None:
    links.mate[np.uint64(end)] = other
    links.mate[np.uint64(other)] = end


@inlined
def link_cost(costs: Costs, links: Links, end: int, other: int) -> int:
    here, there = links.node[np.uint64(end >> 1)], links.node[np.uint64(other >> 1)]
    origin, destination = (here, there) if end & 1 else (there, here)
    return distance(costs, origin, destination)


@inner
def link_tour(clusters: Clusters, tour: Nodes, links: Links) -> None:
    previous = clusters.of[tour[-1]]
    for place in range(len(tour)):
        cluster = clusters.of[np.uint64(tour[place])]
        links.node[np.uint64(cluster)] = tour[place]
        join(links, 2 * previous + 1, 2 * cluster)
        previous = cluster


@inner
def read_tour(links: Links, tour: Nodes) -> int:
    """Writes the cycle through cluster 0 and returns its length, which is short for a subtour."""
    end, length = 1, 0
    while length == 0 or end != 1:
        tour[length] = links.node[np.uint64(end >> 1)]
        end = mate_of(links, end) ^ 1
        length += 1
    return length
