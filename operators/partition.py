"""Cuts points into regions of equal weight, with borders that differ each time."""

import numpy as np

from operators.arrays import Floats, Nodes, frozen
from operators.costs import NARROW, WIDE, Costs
from operators.neighbours import matrix_of

DIRECTIONS = 2  # a cell is cut across the longest of this many random directions
SAMPLE = 64  # points that tell how long a cell is
DIMENSIONS = 2  # of the places that are made up for a matrix


def partition(
    points: Floats, count: int, random: np.random.Generator, weights: Floats | None = None
) -> list[Nodes]:
    """The points' numbers in `count` cells, by straight cuts in random directions.

    There must be a point for each cell, and no cell is empty.
    """
    cells, waiting = [], [(np.arange(len(points), dtype=np.int32), count)]
    while waiting:
        cell, parts = waiting.pop()
        if parts == 1:
            cells.append(cell)
            continue
        keys = _along_a_long_side(points.take(cell, axis=0), random)
        first = int(random.integers(max(1, parts // 3), parts // 2 + 1))
        if weights is None:
            below = _lowest(keys, len(cell) * first // parts)
        else:
            sums = np.cumsum(weights[cell][np.argsort(keys, kind="stable")])
            size = int(np.abs(sums - sums[-1] * first / parts).argmin()) + 1
            below = _lowest(keys, min(max(size, first), len(cell) - parts + first))
        waiting += [(cell[~below], parts - first), (cell[below], first)]
    return cells


def _along_a_long_side(places: Floats, random: np.random.Generator) -> Floats:
    """Sums in a fixed order, since a matrix product's rounding depends on the processor."""
    directions = random.normal(size=(DIRECTIONS, places.shape[1]))
    directions /= np.sqrt((directions**2).sum(axis=1, keepdims=True))
    sample = places[:: max(1, len(places) // SAMPLE), None, :]
    direction = directions[(sample * directions).sum(axis=2).std(axis=0).argmax()]
    keys: Floats = places[:, 0] * direction[0]
    for axis in range(1, places.shape[1]):
        keys += places[:, axis] * direction[axis]
    return keys


def _lowest(keys: Floats, count: int) -> np.ndarray:
    """Marks exactly `count` keys; among equal ones, the first."""
    limit = np.partition(keys, count)[count]
    below: np.ndarray = keys < limit
    missing = count - np.count_nonzero(below)
    if missing:
        below[np.flatnonzero(keys == limit)[:missing]] = True
    return below


def places_of(costs: Costs) -> Floats:
    """A point for each node, near those that are cheap to reach. A free last node has none."""
    if costs.form not in (NARROW, WIDE):
        places = costs.points[:, :3]
        return frozen(np.array(places if places[:, 2:].any() else places[:, :2]))
    return frozen(_fast_map(matrix_of(costs)))


def _fast_map(matrix: np.ndarray) -> Floats:
    """Projects on lines between distant nodes (Faloutsos and Lin, 1995)."""
    places = np.zeros((len(matrix), DIMENSIONS))

    def squares(node: int) -> Floats:
        """From `node`, of what the axes so far leave. Forbidden and fixed arcs are clipped."""
        ways = np.minimum(matrix[node], matrix[:, node]).astype(float)
        ways = ways.clip(0, 4 * max(0.0, np.median(ways)) or None)
        left: Floats = ways**2 - ((places - places[node]) ** 2).sum(axis=1)
        return left.clip(0)

    for axis in range(DIMENSIONS):
        one = int(squares(int(squares(0).argmax())).argmax())
        from_one = squares(one)
        other = int(from_one.argmax())
        length = np.sqrt(from_one[other]) or 1.0
        places[:, axis] = (from_one - squares(other)) / (2 * length)
    return places
