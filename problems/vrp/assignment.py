"""Which vehicle drives each route of a plan."""

from collections.abc import Sequence

import numpy as np

from problems.errors import InputError, quoted
from problems.problem import IndexRoutes, NodeId
from problems.vrp.data import VrpData
from problems.vrp.fleet import Fleet
from problems.vrp.route import Route
from problems.vrp.rules import faults


def named_vehicles(fleet: Fleet, names: Sequence[NodeId]) -> list[int]:
    """The vehicles' numbers. The id of a type stands for its next vehicle that is not named."""
    texts = [str(name) for name in names]
    taken = {fleet.index_of[text] for text in texts if text in fleet.index_of}
    kinds = {str(name): kind for kind, name in enumerate(fleet.ids) if name != ""}
    vehicles = []
    for text in texts:
        if text in fleet.index_of:
            vehicles.append(fleet.index_of[text])
            continue
        if text not in kinds:
            raise InputError(f"the vehicle {quoted(text)} is not in the fleet")
        start = int(fleet.first_vehicle[kinds[text]])
        own = range(start, start + fleet.count[kinds[text]])
        vehicles.append(next((vehicle for vehicle in own if vehicle not in taken), start))
        taken.add(vehicles[-1])
    return vehicles


def assign_vehicles(problem: VrpData, routes: IndexRoutes) -> list[int]:
    """Vehicles under which the fewest routes break a rule, and among those the cheapest.

    Routes for which no vehicle is left share one with another route.
    """
    fleet = problem.fleet
    kinds, group_of = np.unique(fleet.first_alike[fleet.type_of], return_inverse=True)
    if len(kinds) == 1 or not routes:
        return [number % fleet.size for number in range(len(routes))]
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    costs, broken = np.zeros((2, len(routes), len(kinds)))
    for row, stops in enumerate(routes):
        for group, vehicle in enumerate(fleet.first_vehicle[kinds].tolist()):
            route = Route(problem, stops, vehicle)
            costs[row, group], broken[row, group] = route.cost, any(faults(route))
    costs += broken * (costs.max(axis=1).sum() + 1)
    groups = [np.flatnonzero(group_of == group)[: len(routes)] for group in range(len(kinds))]
    offered = np.concatenate(groups)
    rows, columns = linear_sum_assignment(costs[:, group_of[offered]])
    vehicles = fleet.first_vehicle[kinds[costs.argmin(axis=1)]]
    vehicles[rows] = offered[columns]
    return list(vehicles.tolist())
