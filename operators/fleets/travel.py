"""The rule of travel: how long a leg is, how long it takes, and whether it has a road."""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Floats, Longs, Nodes, frozen
from operators.compiler import inlined
from operators.costs import WIDE, Costs, build_costs, cost_scale, distance
from problems.distances import Matrix, Points
from problems.limits import MAX_NODES
from problems.vrp.travel import Travel

MATRIX_LIMIT = 4000  # up to this many nodes, distances are worked out beforehand
# In a plane, a square root is quicker than a matrix that has outgrown the cache.
PLANE_MATRIX_BYTES = 600_000


class Roads(NamedTuple):
    """Distances are in the kernels' units, and times in the problem's.

    `durations` is a flat matrix, or empty if a leg takes its distance times `pace`. The node
    `nowhere` is the open end of a route. A leg without a road has the distance `no_road`.
    """

    costs: Costs
    durations: Floats
    pace: float
    nowhere: int
    no_road: int


@inlined
def leg_distance(roads: Roads, origin: int, destination: int) -> int:
    is_open = (origin == roads.nowhere) | (destination == roads.nowhere)
    return distance(roads.costs, origin, destination) * (not is_open)


@inlined
def leg_drive(roads: Roads, origin: int, destination: int, length: int) -> float:
    if len(roads.durations):
        return roads.durations[np.uint64(origin * roads.costs.size + destination)]  # type: ignore[no-any-return]
    return length * roads.pace


def build_roads(travel: Travel, places: Nodes, nowhere: int, *, timed: bool) -> Roads:
    """Node i is at `places[i]`."""
    distances, scale = travel.distances, cost_scale(travel.distances)
    plane = isinstance(distances, Points) and distances.metric == "euclidean"
    entry = 2 if distances.upper_bound * scale < 2**16 else 8
    limit = math.isqrt(PLANE_MATRIX_BYTES // entry) if plane else MATRIX_LIMIT
    costs = build_costs(distances, places, limit if travel.no_road is None else MAX_NODES)
    no_road = 2**62
    if travel.no_road is not None:
        costs, no_road = _without_roads(costs, travel, places)
    durations = np.zeros((0, 0))
    if timed and not _follows_distance(travel):
        durations = travel.duration(places[:, None], places).astype(np.float64, copy=False)
        durations[nowhere] = durations[:, nowhere] = 0
    pace = 1.0 if travel.durations else travel.pace
    return Roads(costs, frozen(durations.ravel()), pace / scale, nowhere, no_road)


def _follows_distance(travel: Travel) -> bool:
    """Whether the kernels' distances give the durations exactly enough."""
    distances = travel.distances
    rounded = isinstance(distances, Matrix) and not distances.integral
    return travel.no_road is None and not rounded and travel.durations in (None, distances)


def _without_roads(costs: Costs, travel: Travel, places: Nodes) -> tuple[Costs, int]:
    """A leg without a road is longer than any two others, so every way round it is a gain."""
    matrix: Longs = np.array(costs.wide if costs.form == WIDE else costs.narrow, np.int64)
    no_road = 2 * int(matrix.max()) + 1
    blocked = travel.blocked(places[:, None], places)
    matrix[blocked.ravel()] = no_road
    return costs._replace(
        form=WIDE,
        narrow=frozen(np.zeros(0, np.uint16)),
        wide=frozen(matrix),
        symmetric=costs.symmetric and bool((blocked == blocked.T).all()),
    ), no_road
