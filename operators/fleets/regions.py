"""Cuts a fleet's solution into regions of whole routes, and joins them again.

Each region also gets the left-out requests that lie nearest, and a share of the idle vehicles.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import Floats, Longs, Nodes
from operators.fleets.space import FleetSpace
from operators.partition import partition
from operators.routes.regions import Improved


class FleetRegion(NamedTuple):
    """`nodes` are the stops of its `genes`, and `fleet` counts the vehicles that it may use.

    For each route it holds its number in the whole solution, and its penalty weight.
    """

    nodes: Nodes
    genes: Nodes
    routes: Longs
    weights: Floats
    fleet: Longs


def cut(
    space: FleetSpace,
    genes: Nodes,
    weights: Floats,
    places: Floats,
    count: int,
    random: np.random.Generator,
) -> list[FleetRegion]:
    """There must be a route for each region, unless there is just one."""
    driven, left_out = space.driven(genes), space.left_out(genes)
    is_marker = driven < space.markers
    route_of, types = np.cumsum(is_marker) - 1, driven[is_marker]
    stops, routes = driven[~is_marker], route_of[~is_marker]
    sizes = np.bincount(routes).astype(np.float64)
    centres = np.column_stack([np.bincount(routes, axis[stops]) / sizes for axis in places.T])
    labels = np.zeros(len(types), np.int64)
    for label, cell in enumerate(partition(centres, count, random, sizes)):
        labels[cell] = label
    homes = np.zeros(len(left_out), np.int64)
    if len(left_out) and count > 1:
        requests = space.rules.nodes["request"][left_out]
        homes = labels[routes[_nearest(places[stops], places[requests])]]
    idle = space.counts - np.bincount(types, minlength=len(space.counts))
    turns = random.integers(count, size=len(idle))
    regions = []
    for label in range(count):
        own = np.flatnonzero(labels == label)
        part = space.joined(driven[labels[route_of] == label], left_out[homes == label])
        spare = (idle + (label + turns) % count) // count
        fleet = np.bincount(types[own], minlength=len(idle)) + spare
        regions.append(FleetRegion(part[part >= space.markers], part, own, weights[own], fleet))
    return regions


def _nearest(points: Floats, others: Floats) -> Longs:
    from scipy.spatial import KDTree  # slow to import, and most plans leave nothing out

    return np.asarray(KDTree(points).query(others)[1])


def join(
    space: FleetSpace,
    genes: Nodes,
    weights: Floats,
    regions: list[FleetRegion],
    improved: list[Improved],
) -> tuple[Nodes, Floats]:
    """The genes and weights once the `regions`, one or more of a `cut`, are as `improved`."""
    driven, left_out = space.driven(genes), space.left_out(genes)
    stays = np.ones(len(weights), np.bool_)
    stays[np.concatenate([region.routes for region in regions])] = False
    dealt = np.concatenate([region.nodes for region in regions])
    routes, kept = [driven[stays[np.cumsum(driven < space.markers) - 1]]], [weights[stays]]
    rest = [left_out[~np.isin(left_out, dealt)]]
    for part in improved:
        routes.append(space.driven(part.genes))
        rest.append(space.left_out(part.genes))
        kept.append(part.weights[np.diff(np.flatnonzero(part.genes < space.markers)) > 1])
    return space.joined(np.concatenate(routes), np.concatenate(rest)), np.concatenate(kept)
