"""Proofs that a fleet problem has no solution. Passing them does not prove that it has one."""

import math
from collections.abc import Iterator

import numpy as np

from problems.distances import Floats, Points
from problems.fleet_data import FleetData
from problems.limits import MAX_MATRIX_NODES

# Lets 0.1 + 0.2 fit into 0.3.
TOLERANCE = 1e-9


def exceeds(amount: float, limit: float) -> bool:
    whole = float(amount).is_integer() and float(limit).is_integer()
    return amount > limit * (1 if whole else 1 + TOLERANCE)


def obstacles(problem: FleetData) -> Iterator[str]:
    """Each reason why no solution can exist, in plain words."""
    largest = int(problem.demands.argmax())
    if exceeds(problem.demands[largest], problem.capacity):
        yield (
            f"customer {problem.ids[largest]} has a demand of {problem.demands[largest]:.12g}, "
            f"above the capacity of {problem.capacity:.12g}"
        )
    yield from _fleet_obstacles(problem)
    if problem.max_length < math.inf:
        yield from _distant_customers(problem)


def _fleet_obstacles(problem: FleetData) -> Iterator[str]:
    customers, pickups = problem.size - 1, int(problem.late.sum())
    routes, leaders = customers, "customers"
    if problem.needs_early_customer and pickups:
        routes, leaders = customers - pickups, "deliveries"
        if routes == 0:
            yield "each route of a VRPB starts with a delivery, and there are only pickups"
    if problem.use_all_vehicles and problem.vehicles and problem.vehicles > routes:
        yield f"{problem.vehicles} routes are required, but there are only {routes} {leaders}"
    fleet = f"{_count(routes, 'route')} (no more than there are {leaders})"
    if problem.vehicles is not None and problem.vehicles <= routes:
        routes, fleet = problem.vehicles, _count(problem.vehicles, "vehicle")
    if problem.max_stops is not None and customers > routes * problem.max_stops:
        yield f"{fleet} with at most {problem.max_stops} stops cannot serve {customers} customers"
    if problem.capacity < math.inf:
        yield from _overloads(problem, routes, fleet)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _overloads(problem: FleetData, routes: int, fleet: str) -> Iterator[str]:
    capacity = problem.capacity
    for name, phase in zip(problem.phase_names, (~problem.late, problem.late), strict=True):
        demands = problem.demands[phase]
        total = math.fsum(demands)
        if exceeds(total, routes * capacity):
            yield (
                f"the total {name} demand of {total:.12g} is above the {routes * capacity:.12g} "
                f"that {fleet} of capacity {capacity:.12g} can carry"
            )
        bulky = int((demands > capacity / 2 * (1 + TOLERANCE)).sum())
        if bulky > routes:
            yield f"{bulky} customers each fill more than half a vehicle, too many for {fleet}"


def _distant_customers(problem: FleetData) -> Iterator[str]:
    distances = problem.distances
    nodes, depot = np.arange(problem.size), np.array([problem.depot])
    trips = distances.between(depot, nodes) + distances.between(nodes, depot)
    trips += problem.service_times
    shortcuts = not isinstance(distances, Points) or distances.rounding not in (
        "none",
        "up",
        "next",
    )
    if shortcuts and problem.size <= MAX_MATRIX_NODES and trips.max() > problem.max_length:
        trips = _shortest(problem, True) + _shortest(problem, False) + problem.service_times
    farthest = int(trips.argmax())
    if exceeds(trips[farthest], problem.max_length):
        yield (
            f"a route to customer {problem.ids[farthest]} has a length of at least "
            f"{trips[farthest]:.12g}, above the limit of {problem.max_length:.12g}"
        )


def _shortest(problem: FleetData, outward: bool) -> Floats:
    """Dijkstra from or to the depot: without the triangle inequality a detour can be shorter."""
    nodes = np.arange(problem.size)
    lengths = np.where(nodes == problem.depot, 0.0, np.inf)
    settled = np.zeros(problem.size, np.bool_)
    for _ in nodes:
        via = np.where(settled, np.inf, lengths).argmin(axis=0, keepdims=True)
        settled[via] = True
        legs = problem.distances.between(*((via, nodes) if outward else (nodes, via)))
        lengths = np.minimum(lengths, lengths[via] + problem.service_times[via] + legs)
    return lengths
