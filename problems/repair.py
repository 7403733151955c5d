"""Fits an earlier plan to a CVRP, VRPB or AMTSPB that has changed since, to start a search."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from problems.errors import InputError
from problems.feasibility import exceeds
from problems.fleet import FleetProblem
from problems.problem import IndexRoutes, NodeId, Problem


def known_stops(
    problem: Problem, routes: Sequence[Sequence[NodeId]], stops: Sequence[int]
) -> IndexRoutes:
    """The routes with nothing but the first visit to each of the problem's `stops`."""
    waiting, kept = set(stops), []
    for route in problem.indices(routes):
        kept.append([node for node in dict.fromkeys(route) if node in waiting])
        waiting.difference_update(route)
    if any(routes) and not any(kept):
        raise InputError("it has no stop in common with the problem")
    return kept


def repaired_routes(problem: FleetProblem, routes: Sequence[Sequence[NodeId]]) -> IndexRoutes:
    """Routes that visit each customer once. They break a limit only if a customer fits nowhere."""
    kept = [_trimmed(problem, route) for route in known_stops(problem, routes, problem.customers)]
    kept = sorted(filter(None, kept), key=len, reverse=True)[: problem.vehicles]
    missing = set(problem.customers).difference(*kept)
    plan = _Plan(problem, kept)
    for customer in sorted(missing, key=lambda c: (problem.late[c], -problem.demands[c], c)):
        plan.insert(customer)
    return _with_all_vehicles(problem, plan.routes())


def has_route_form(problem: FleetProblem, routes: Sequence[Sequence[NodeId]]) -> bool:
    """Whether each customer is visited once, the late ones last, by no more than the fleet."""
    visits = Counter(node for route in routes for node in route)
    return (
        visits == Counter(problem.ids[customer] for customer in problem.customers)
        and sum(map(bool, routes)) <= (problem.vehicles or math.inf)
        and all(list(late := problem.late[r]) == sorted(late) for r in problem.indices(routes))
    )


def _trimmed(problem: FleetProblem, route: list[int]) -> list[int]:
    """The late customers go last. Then those with the longest detours go, until the rest fits."""
    route = sorted(route, key=lambda customer: bool(problem.late[customer]))
    while route and any(problem.route_faults(route)):
        path, legs = np.array(problem.path(route)), problem.legs(route)
        detours = legs[:-1] + legs[1:] - problem.distances.between(path[:-2], path[2:])
        late = problem.late[route]
        for phase in (late, ~late):
            if exceeds(math.fsum(problem.demands[route][phase]), problem.capacity):
                detours = np.where(phase & (problem.demands[route] > 0), detours, -np.inf)
                break
        del route[detours.argmax()]
    return route


class _Plan:
    """All routes as one walk, from the depot to the depot, that ends with an empty route."""

    def __init__(self, problem: FleetProblem, routes: IndexRoutes) -> None:
        self.problem, depot = problem, problem.depot
        self.walk = np.array(
            [node for route in [*routes, []] for node in (depot, *route)] + [depot]
        )

    def routes(self) -> IndexRoutes:
        pieces = np.split(self.walk, np.flatnonzero(self.walk == self.problem.depot))
        return [piece[1:].tolist() for piece in pieces if len(piece) > 1]

    def insert(self, customer: int) -> None:
        """On the leg where it breaks the limits least, and then with the shortest detour."""
        problem, depot, between = self.problem, self.problem.depot, self.problem.distances.between
        origins, ends, here = self.walk[:-1], self.walk[1:], np.array([customer])
        route = np.cumsum(origins == depot) - 1
        legs = between(origins, ends)
        detours = between(origins, here) + between(here, ends) - legs

        def total(values: np.ndarray) -> np.ndarray:
            return np.asarray(np.bincount(route, values)[route])

        late = problem.late[customer]
        load = (
            total(problem.demands[ends] * (problem.late[ends] == late)) + problem.demands[customer]
        )
        length = total(legs + problem.service_times[ends]) + problem.service_times[customer]
        excess = (
            _share_over(load, problem.capacity)
            + _share_over(length + detours, problem.max_length)
            + _share_over(total(ends != depot) + 1, problem.max_stops or math.inf)
            + (late and problem.needs_early_customer) * (origins == depot)
        )
        in_order = (problem.late[ends] | (ends == depot)) if late else ~problem.late[origins]
        excess[~in_order | (route >= (problem.vehicles or math.inf))] = np.inf
        leg = int(np.where(excess == excess.min(), detours, np.inf).argmin())
        self.walk = np.insert(self.walk, leg + 1, customer)
        if self.walk[-2] != depot:
            self.walk = np.append(self.walk, depot)


def _share_over(amounts: np.ndarray, limit: float) -> np.ndarray:
    return np.asarray(np.maximum(amounts - limit, 0.0) / (limit or 1.0))


def _with_all_vehicles(problem: FleetProblem, routes: IndexRoutes) -> IndexRoutes:
    """Where all must be used, each idle one takes the first customer of the longest route."""
    while problem.use_all_vehicles and len(routes) < (problem.vehicles or 0):
        leaders = [
            route
            for route in routes
            if len(route) > 1 and not (problem.needs_early_customer and problem.late[route[1]])
        ]
        if not leaders:
            break
        routes.append([max(leaders, key=len).pop(0)])
    return routes
