"""Candidate lists that reach across the gaps between clusters.

Nearest neighbours alone all lie in a node's own cluster. So most places in a list go to Gabriel
neighbours: nodes with no third node inside the circle that has the edge as its diameter.
"""

from importlib import import_module
from typing import Any

import numpy as np

from operators.arrays import Floats, Longs, Nodes, frozen
from operators.compiler import inlined, kernel, load
from operators.costs import NARROW, WIDE, Costs, distance
from operators.neighbours import nearest_neighbours
from operators.tours.idioms import at

NEAREST_KEPT = 3
OPEN, HIDDEN, TAKEN = range(3)


def candidate_lists(costs: Costs, width: int) -> Nodes:
    """A row for each node, by rising cost and padded with -1."""
    if costs.form in (NARROW, WIDE):
        # Each row starts at its own node, or all ties would go to the same few nodes.
        pool = np.tile(np.arange(costs.size, dtype=np.int32), 2)
        spans = np.arange(2 * costs.size, dtype=np.int64).reshape(2, -1).T.copy()
    else:
        pool, spans = _near_and_delaunay(costs, width)
    table = np.full((costs.size, width), -1, np.int32)
    _choose(costs, pool, spans, table, np.zeros((2, int(np.diff(spans).max())), np.int64))
    return frozen(table)


def compile_candidates(costs: Costs) -> None:
    """For an island that will make lists from points on the clock."""
    import_module("scipy.spatial")
    table, spans = np.zeros((0, 0), np.int32), np.zeros((0, 0), np.int64)
    load(_choose, costs, table.ravel(), spans, table, spans)


def _near_and_delaunay(costs: Costs, width: int) -> tuple[Nodes, Longs]:
    """The nodes to choose from, in one array, and where each node's part starts and ends."""
    from scipy.sparse import coo_array

    near = nearest_neighbours(costs, width)
    placed = np.arange(len(near))
    triangles = _triangles(costs.points[:, :3])
    tails: list[Any] = [
        np.repeat(placed, near.shape[1]),
        triangles.ravel(),
        np.roll(triangles, 1, 1).ravel(),
    ]
    heads: list[Any] = [near.ravel(), tails[2], tails[1]]
    if costs.size > len(placed):
        free = np.full_like(placed, len(placed))
        tails, heads = [*tails, placed, free], [*heads, free, placed]
    pairs = np.concatenate(tails), np.concatenate(heads)
    graph = coo_array((np.ones(len(pairs[0]), np.bool_), pairs), (costs.size,) * 2).tocsr()
    spans = np.column_stack([graph.indptr[:-1], graph.indptr[1:]])
    return graph.indices.astype(np.int32), spans.astype(np.int64)


def _triangles(places: Floats) -> Nodes:
    """Delaunay's, in the two axes along which the points spread most."""
    from scipy.spatial import Delaunay

    plane = places[:, np.argsort(np.ptp(places, axis=0), kind="stable")[-2:]]
    plane = plane - plane.min(axis=0)
    # Qhull is slow on a grid, and fails on a line.
    jitter = 1e-6 * np.random.default_rng(0).random(plane.shape)
    return np.asarray(Delaunay(plane / (plane.max() or 1.0) + jitter).simplices)


@kernel
def _choose(costs: Costs, pool: Nodes, spans: Longs, table: Nodes, scratch: Longs) -> None:
    lengths, marks, width = scratch[0], scratch[1], table.shape[1]
    for node in range(len(table)):
        others = pool[spans[node, 0] : spans[node, 1]]
        for index in range(len(others)):
            lengths[index] = distance(costs, node, at(others, index))
            spread = costs.symmetric and lengths[index] > 0
            marks[index] = TAKEN if others[index] == node else OPEN if spread else HIDDEN
        for count in range(width):
            index = _nearest(lengths, marks, len(others), OPEN)
            gabriel = index >= 0 and count < width - NEAREST_KEPT
            if not gabriel:
                index = _nearest(lengths, marks, len(others), HIDDEN)
            if index < 0:
                break
            marks[index] = TAKEN
            _insert_by_cost(costs, table[node], count, node, at(others, index))
            if gabriel:
                _hide_behind(costs, others, lengths, marks, index)


@inlined
def _nearest(lengths: Longs, marks: Longs, count: int, worst_mark: int) -> int:
    found, shortest = -1, 2**62
    for index in range(count):
        if marks[index] <= worst_mark and lengths[index] < shortest:
            found, shortest = index, lengths[index]
    return found


@inlined
def _hide_behind(costs: Costs, others: Nodes, lengths: Longs, marks: Longs, chosen: int) -> None:
    for index in range(len(others)):
        if marks[index] == OPEN:
            onward = float(distance(costs, at(others, chosen), at(others, index)))
            if float(lengths[chosen]) ** 2 + onward**2 <= float(lengths[index]) ** 2:
                marks[index] = HIDDEN


@inlined
def _insert_by_cost(costs: Costs, row: Nodes, count: int, node: int, other: int) -> None:
    length = distance(costs, node, other)
    while count and distance(costs, node, at(row, count - 1)) > length:
        row[count] = row[count - 1]
        count -= 1
    row[count] = other
