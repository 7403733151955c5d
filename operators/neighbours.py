"""Each node's nearest other nodes."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Nodes, frozen
from operators.costs import MANHATTAN, MAXIMUM, NARROW, WIDE, Costs


def nearest_neighbours(costs: Costs, count: int, *, incoming: bool = False) -> Nodes:
    """Row i lists up to `count` nodes by the cost of going there from i, or of coming from there.

    From coordinates, only nodes with a place have a row, and fixed edges play no part.
    """
    if costs.form in (NARROW, WIDE):
        return frozen(_from_matrix(costs, min(count, costs.size - 1), incoming))
    return frozen(_from_points(costs, min(count, len(costs.points) - 1)))


def neighbours_in_crowds(costs: Costs, count: int, *, incoming: bool = False) -> Nodes:
    """`nearest_neighbours`, also where many nodes share a place. A row may list a node twice.

    All of a crowd would have the same few neighbours, and none elsewhere. So half of a row holds
    the nodes that come next at the same place, and the rest are spread over the nearest places.
    """
    _, firsts, place, sizes = np.unique(
        _place_keys(costs), return_index=True, return_inverse=True, return_counts=True
    )
    if sizes.max() <= count // 2 + 1:
        return nearest_neighbours(costs, count, incoming=incoming)
    members, starts = np.argsort(place, kind="stable").astype(np.int32), np.cumsum(sizes) - sizes
    rank = np.argsort(members) - starts[place]
    near = np.zeros((1, 1), np.int32)
    if len(sizes) > 1:
        near = nearest_neighbours(among(costs, firsts), count, incoming=incoming)
    rows = np.empty((costs.size, count), np.int32)
    own = np.minimum(sizes - 1, count // 2)[place]
    for column in range(count):
        other = near[place, np.maximum(column - own, 0) % near.shape[1]]
        where = np.where(column < own, place, other)
        rows[:, column] = members[starts[where] + (rank + column + 1) % sizes[where]]
    return frozen(rows)


def among(costs: Costs, nodes: NDArray[Any]) -> Costs:
    """The costs between `nodes` alone, in their order, for finding neighbours."""
    if costs.form not in (NARROW, WIDE):
        return costs._replace(size=len(nodes), points=costs.points[nodes])
    part = matrix_of(costs)[np.ix_(nodes, nodes)].ravel()
    return costs._replace(size=len(nodes), narrow=part, wide=part)


def _place_keys(costs: Costs) -> NDArray[Any]:
    """Equal for nodes with the same coordinates, or the same row of the matrix."""
    if costs.form in (NARROW, WIDE):
        return np.array([zlib.crc32(row) for row in matrix_of(costs)])
    rows = np.ascontiguousarray(costs.points[:, :3])
    return rows.view(f"V{rows.strides[0]}").ravel()


def _from_matrix(costs: Costs, count: int, incoming: bool) -> Nodes:
    matrix = matrix_of(costs)
    nearest = np.empty((costs.size, count), np.int32)
    for node in range(costs.size):
        row = np.array(matrix[:, node] if incoming else matrix[node], np.int64)
        row[node] = np.iinfo(np.int64).max
        # Ties go by number, since the order that a partition leaves depends on the processor.
        near = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
        nearest[node] = near[np.argsort(row[near], kind="stable")[:count]]
    return nearest


def matrix_of(costs: Costs) -> NDArray[Any]:
    return (costs.narrow if costs.form == NARROW else costs.wide).reshape(costs.size, -1)


def _from_points(costs: Costs, count: int) -> Nodes:
    from scipy.spatial import KDTree  # slow to import, and small instances never need it

    places = costs.points[:, :3]
    power = {MANHATTAN: 1, MAXIMUM: np.inf}.get(costs.norm, 2)
    found = KDTree(places).query(places, range(1, count + 2), p=power)[1].astype(np.int32)
    # Among coinciding points a node need not come first in its own row, or be there at all.
    others = found != np.arange(len(places))[:, None]
    others[others.all(axis=1), -1] = False
    return np.asarray(found[others].reshape(len(places), count))
