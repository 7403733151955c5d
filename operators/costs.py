"""Distances as kernels see them: whole numbers, from a matrix or from coordinates.

Unrounded distances are scaled by a power of two and then rounded, so every gain is a real one.
All forms share one type, so that a kernel is compiled once for all of them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Floats, Longs, Nodes, frozen
from operators.compiler import inlined, inner, kernel
from problems.distances import SPHERE_RADIUS, STEPS_PER_UNIT, Distances, Points

NARROW, WIDE, PLANE, GENERAL = range(4)
EUCLIDEAN, MANHATTAN, MAXIMUM, SPHERE = range(4)
SCALED_BITS = 36
FORBIDDING = 2**16
_ROUNDING_OFFSET = {
    "nearest": 0.5,
    "none": 0.5,
    "up": 1 - 1e-9,
    "next": 1.0,
    "dimacs": 0.0,
    "round1000": 0.5,
}
_NORM = {"manhattan": MANHATTAN, "maximum": MAXIMUM} | dict.fromkeys(SPHERE_RADIUS, SPHERE)


class Costs(NamedTuple):
    """`form` says which array holds the distances; the others are empty.

    NARROW and WIDE are flat matrices. PLANE and GENERAL compute from `points`, whose rows hold
    x, y and z; in GENERAL they go on with the two partners of the node's fixed edges, and a node
    past the last row is at distance 0 from all. A fixed edge costs `bonus` less than its length.
    """

    form: int
    size: int
    symmetric: bool
    narrow: NDArray[np.uint16]
    wide: Longs
    points: Floats
    norm: int
    factor: float
    offset: float
    bonus: int


@inlined
def distance(costs: Costs, origin: int, destination: int) -> int:
    # Unsigned indices spare numba's test for a negative one.
    if costs.form == NARROW:
        return np.int64(costs.narrow[np.uint64(origin * costs.size + destination)])  # type: ignore[return-value]
    if costs.form == WIDE:
        return costs.wide[np.uint64(origin * costs.size + destination)]  # type: ignore[no-any-return]
    points = costs.points
    if costs.form == PLANE:
        here, there = np.uint64(origin), np.uint64(destination)
        across, up = points[here, 0] - points[there, 0], points[here, 1] - points[there, 1]
        return int(math.sqrt(across * across + up * up) * costs.factor + costs.offset)
    return _general_distance(
        points, costs.norm, costs.factor, costs.offset, costs.bonus, origin, destination
    )


@inner
def _general_distance(
    points: Floats, norm: int, factor: float, offset: float, bonus: int, one: int, other: int
) -> int:
    low, high = min(one, other), max(one, other)
    if low == high:
        return 0
    discount = bonus if points[low, 3] == high or points[low, 4] == high else 0
    if high == len(points):
        return -discount
    x = abs(points[low, 0] - points[high, 0])
    y = abs(points[low, 1] - points[high, 1])
    z = abs(points[low, 2] - points[high, 2])
    if norm == MANHATTAN:
        length = x + y + z
    elif norm == MAXIMUM:
        length = max(x, y, z)
    else:
        length = math.sqrt(x * x + y * y + z * z)
        if norm == SPHERE:
            length = 2 * math.asin(min(1.0, length / 2))
    return int(length * factor + offset) - discount


@kernel
def cycle_cost(costs: Costs, cycle: Nodes) -> int:
    """The cost of visiting the nodes in order and returning to the first."""
    total = 0
    previous = cycle[-1]
    for index in range(len(cycle)):
        total += distance(costs, previous, cycle[index])
        previous = cycle[index]
    return total


def cost_scale(distances: Distances) -> float:
    """Kernel units for each unit of the problem."""
    if isinstance(distances, Points) and distances.rounding in STEPS_PER_UNIT:
        return STEPS_PER_UNIT[distances.rounding]
    if distances.integral or distances.upper_bound == 0:
        return 1.0
    return 2.0 ** min(SCALED_BITS - math.ceil(math.log2(_ceiling(distances))), 1000)


def _ceiling(distances: Distances) -> float:
    """The longest distance that kernels see.

    A huge number that forbids arcs would leave no digits for the others, so it is lowered to one
    that is still more than any solution without it costs.
    """
    top = distances.upper_bound
    if isinstance(distances, Points) or distances.integral:
        return top
    below = float(distances.weights.max(where=distances.weights < top, initial=0.0))
    return min(top, FORBIDDING * below) if below else top


def embed(points: Points) -> Floats:
    """Coordinates in which nearer means shorter: the given ones, or points on the unit sphere."""
    if points.metric not in SPHERE_RADIUS:
        return points.coordinates
    latitude, longitude = points.radians.T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def build_costs(
    distances: Distances,
    nodes: Nodes,
    matrix_limit: int,
    *,
    free_node: bool = False,
    fixed_edges: Nodes | None = None,
) -> Costs:
    """Costs in which node i is the problem's `nodes[i]`, and `free_node` adds one at distance 0.

    Coordinates become a matrix up to `matrix_limit` nodes. `fixed_edges` use the new numbers.
    """
    size, scale = len(nodes) + free_node, cost_scale(distances)
    edges = np.zeros((0, 2), np.int32) if fixed_edges is None else fixed_edges
    ceiling = _ceiling(distances)
    longest = math.ceil(ceiling * scale)
    # More than any tour costs, so no tour gains by leaving a fixed edge out.
    bonus = min(size * longest + 1, 2**59 // len(edges)) if len(edges) else 0
    empty = Costs(
        form=NARROW,
        size=size,
        symmetric=distances.symmetric,
        narrow=frozen(np.zeros(0, np.uint16)),
        wide=frozen(np.zeros(0, np.int64)),
        points=frozen(np.zeros((0, 2))),
        norm=EUCLIDEAN,
        factor=scale,
        offset=0.5,
        bonus=bonus,
    )
    if isinstance(distances, Points) and size > matrix_limit:
        return _with_points(empty, distances, nodes, edges)
    narrow = longest < 2**16 and not bonus
    matrix = np.zeros((size, size), np.uint16 if narrow else np.int64)
    block = max(1, 2**16 // size)
    for first in range(0, len(nodes), block):
        rows = distances.between(nodes[first : first + block, None], nodes[None, :])
        matrix[first : first + len(rows), : len(nodes)] = np.rint(rows.clip(max=ceiling) * scale)
    if bonus:
        arcs = np.vstack([edges, edges[:, ::-1]]) if distances.symmetric else edges
        matrix[arcs[:, 0], arcs[:, 1]] -= bonus
    if narrow:
        return empty._replace(narrow=frozen(matrix.ravel()))
    return empty._replace(form=WIDE, wide=frozen(matrix.ravel()))


def _with_points(costs: Costs, points: Points, nodes: Nodes, edges: Nodes) -> Costs:
    unit = 10**-0.5 if points.metric == "att" else SPHERE_RADIUS.get(points.metric, 1.0)
    costs = costs._replace(
        norm=_NORM.get(points.metric, EUCLIDEAN),
        factor=costs.factor * unit,
        offset=_ROUNDING_OFFSET[points.rounding],
    )
    places = embed(points)[nodes]
    plain = costs.size == len(nodes) and not len(edges) and points.rounding != "next"
    if plain and costs.norm == EUCLIDEAN and places.shape[1] == 2:
        return costs._replace(form=PLANE, points=frozen(places))
    rows = np.zeros((len(nodes), 5))
    rows[:, : places.shape[1]] = places
    rows[:, 3:] = -1
    for low, high in np.sort(edges, axis=1).tolist():
        rows[low, 3 if rows[low, 3] < 0 else 4] = high
    return costs._replace(form=GENERAL, points=frozen(rows))
