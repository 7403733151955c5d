"""Fits an earlier plan to a `vrp` that has changed since. What no longer fits is left out."""

from collections.abc import Callable, Sequence

from problems.errors import InputError
from problems.problem import IndexRoutes, NodeId
from problems.repair import known_stops
from problems.vrp.assignment import assign_vehicles, named_vehicles
from problems.vrp.nodes import DELIVERY, STOP, Nodes
from problems.vrp.problem import VrpProblem
from problems.vrp.route import Route
from problems.vrp.rules import faults


def repaired_plan(
    problem: VrpProblem, routes: Sequence[Sequence[NodeId]], names: Sequence[NodeId] | None
) -> dict[int, list[int]]:
    """Each vehicle's stops, which break no rule. `names` are the vehicles that drove the routes."""
    if names is not None and len(names) != len(routes):
        raise InputError(f"there are {len(names)} vehicles for {len(routes)} routes")
    known = known_stops(problem, routes, problem.nodes.visits.tolist())
    whole = [whole_requests(problem.nodes, route) for route in known]
    plan = {}
    for vehicle, stops in _with_vehicles(problem, whole, names).items():

        def holds(stops: list[int], vehicle: int = vehicle) -> bool:
            return not any(faults(Route(problem, stops, vehicle)))

        plan[vehicle] = thinned(problem.nodes, stops, holds)
    return {vehicle: stops for vehicle, stops in sorted(plan.items()) if stops}


def whole_requests(nodes: Nodes, stops: list[int]) -> list[int]:
    """Without the shipments that are not picked up and then delivered here."""
    position = {node: index for index, node in enumerate(stops)}

    def is_whole(node: int) -> bool:
        other = position.get(int(nodes.partner[node]))
        return other is not None and (other < position[node]) == (nodes.role[node] == DELIVERY)

    return [node for node in stops if nodes.role[node] == STOP or is_whole(node)]


def thinned(nodes: Nodes, stops: list[int], holds: Callable[[list[int]], bool]) -> list[int]:
    """The stops less one request if the route then `holds`, or else as many as fit in turn."""
    if not stops or holds(stops):
        return stops
    present = set(stops)
    requests = [
        {node, int(nodes.partner[node])}
        for node in stops
        if nodes.role[node] != DELIVERY or nodes.partner[node] not in present
    ]
    for request in reversed(requests):
        if (rest := [node for node in stops if node not in request]) and holds(rest):
            return rest
    kept: set[int] = set()
    for request in requests:
        if holds([node for node in stops if node in kept or node in request]):
            kept |= request
    return [node for node in stops if node in kept]


def _with_vehicles(
    problem: VrpProblem, routes: IndexRoutes, names: Sequence[NodeId] | None
) -> dict[int, list[int]]:
    """A route keeps its vehicle if that still exists. Others get a free one, the longest first."""
    fleet, plan, orphans = problem.fleet, {}, []
    if names is not None and set(map(str, names)) <= {*fleet.index_of, *map(str, fleet.ids)}:
        vehicles: list[int | None] = [*named_vehicles(fleet, names)]
    else:
        vehicles = [fleet.index_of.get(str(name)) for name in names or [""] * len(routes)]
    for vehicle, route in zip(vehicles, routes, strict=True):
        if route and vehicle is not None and vehicle not in plan:
            plan[vehicle] = route
        elif route:
            orphans.append(route)
    orphans = sorted(orphans, key=len, reverse=True)[: fleet.size - len(plan)]
    for vehicle, route in zip(assign_vehicles(problem, orphans), orphans, strict=True):
        if vehicle in plan:
            free = [other for other in range(fleet.size) if other not in plan]
            vehicle = min(free, key=lambda other: len([*faults(Route(problem, route, other))]))
        plan[vehicle] = route
    return plan
