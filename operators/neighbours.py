"""Each node's nearest other nodes."""

import numpy as np

from operators.arrays import Nodes, frozen
from operators.costs import MANHATTAN, MAXIMUM, NARROW, WIDE, Costs


def nearest_neighbours(costs: Costs, count: int, *, incoming: bool = False) -> Nodes:
    """Row i lists up to `count` nodes by the cost of going there from i, or of coming from there.

    From coordinates, only nodes with a place have a row, and fixed edges play no part.
    """
    if costs.form in (NARROW, WIDE):
        return frozen(_from_matrix(costs, min(count, costs.size - 1), incoming))
    return frozen(_from_points(costs, min(count, len(costs.points) - 1)))


def _from_matrix(costs: Costs, count: int, incoming: bool) -> Nodes:
    matrix = (costs.narrow if costs.form == NARROW else costs.wide).reshape(costs.size, -1)
    nearest = np.empty((costs.size, count), np.int32)
    for node in range(costs.size):
        row = np.array(matrix[:, node] if incoming else matrix[node], np.int64)
        row[node] = np.iinfo(np.int64).max
        # Ties go by number, since the order that a partition leaves depends on the processor.
        near = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
        nearest[node] = near[np.argsort(row[near], kind="stable")[:count]]
    return nearest


def _from_points(costs: Costs, count: int) -> Nodes:
    from scipy.spatial import KDTree  # slow to import, and small instances never need it

    places = costs.points[:, :3]
    power = {MANHATTAN: 1, MAXIMUM: np.inf}.get(costs.norm, 2)
    found = KDTree(places).query(places, range(1, count + 2), p=power)[1].astype(np.int32)
    # Among coinciding points a node need not come first in its own row, or be there at all.
    others = found != np.arange(len(places))[:, None]
    others[others.all(axis=1), -1] = False
    return np.asarray(found[others].reshape(len(places), count))
