"""What the route operators look up about an instance, worked out once for all islands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Longs, Nodes, frozen
from operators.compiler import kernel
from operators.costs import Costs, distance
from operators.neighbours import neighbours_in_crowds
from operators.routes.rules import DEPOT, Rules

NEIGHBOURS = 64  # kept for each customer
# The orders of insertion: at random, or the heaviest, the farthest or the nearest first.
RANDOM, HEAVY, FAR, NEAR = range(4)


class Neighbourhood(NamedTuple):
    """Each customer's neighbours, and its rank in each order of insertion.

    Row c of `near` is c and then the customers nearest to it, some maybe twice.
    `ranks` has a row for each order of insertion.
    """

    near: NDArray[np.uint32]
    ranks: Nodes


def build_neighbourhood(costs: Costs, rules: Rules) -> Neighbourhood:
    nearest = neighbours_in_crowds(costs, NEIGHBOURS)
    if not costs.symmetric:
        incoming = neighbours_in_crowds(costs, NEIGHBOURS, incoming=True)
        nearest = np.stack([nearest, incoming], axis=2).reshape(costs.size, -1)
    nodes = np.arange(costs.size, dtype=np.int32)
    near = np.column_stack([nodes, np.where(nearest == DEPOT, nodes[:, None], nearest)])
    remoteness = arc_lengths(costs, DEPOT, nodes) + arc_lengths(costs, nodes, DEPOT)
    keys = (np.zeros(costs.size), -rules.demand, -remoteness, remoteness)
    ranks = np.array([np.unique(key, return_inverse=True)[1] for key in keys], np.int32)
    return Neighbourhood(frozen(near.astype(np.uint32)), frozen(ranks))


def arc_lengths(costs: Costs, tails: Nodes | int, heads: Nodes | int) -> Longs:
    ends = np.array(np.broadcast_arrays(tails, heads), np.int32)
    lengths = np.zeros(ends.shape[1], np.int64)
    measure_arcs(costs, ends, lengths)
    return lengths


@kernel
def measure_arcs(costs: Costs, ends: Nodes, lengths: Longs) -> None:
    for index in range(len(lengths)):
        lengths[index] = distance(costs, ends[0, index], ends[1, index])
