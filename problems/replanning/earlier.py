"""The earlier plan, as its JSON states it, in the numbers of today's problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from problems.distances import Floats
from problems.errors import InputError, note, quoted
from problems.formats.cells import canonical, is_workbook
from problems.formats.files import FilePath, decode, naming, read_bytes
from problems.formats.solutions import json_solution, plan_content, read_earlier_plan
from problems.problem import NodeId
from problems.replanning.situation import START
from problems.values import as_numbers
from problems.vrp.assignment import assign_vehicles
from problems.vrp.columns import NO_NODE
from problems.vrp.fleet import Fleet
from problems.vrp.plan import route_schedule
from problems.vrp.problem import VrpProblem

_TIMES = ("arrival", "start", "departure")


@dataclass(frozen=True)
class PlannedRoute:
    """`times` has a row for the start, for each of the `stops`, and for the end if there is one.

    `stops` are ids, which today's problem may lack. `loads` are in the same rows, if known.
    """

    name: NodeId
    depot: int
    stops: list[NodeId]
    times: Floats
    loads: Floats | None


def read_plan(path: FilePath, problem: VrpProblem) -> Mapping[str, Any]:
    """Only JSON gives a schedule."""
    with naming(path):
        data = read_bytes(path)
        if not is_workbook(data) and (text := decode(data)[0]).lstrip().startswith(("{", "[")):
            return plan_content(text, problem)
    solution = read_earlier_plan(path, problem)
    return {"routes": solution.routes, "vehicles": solution.vehicles}


def planned_routes(problem: VrpProblem, plan: Mapping[str, Any]) -> list[PlannedRoute]:
    solution = json_solution(plan, problem)
    stops = [stop for route in solution.routes for stop in route]
    if len(set(stops)) < len(stops):
        raise InputError("the plan visits a stop twice")
    if stops and not any(problem.indices(solution.routes)):
        raise InputError("the plan has no stop in common with the problem")
    if plan.get("schedule") is None or solution.vehicles is None:
        return _with_todays_times(problem, solution.routes, solution.vehicles)
    try:
        parts = zip(solution.vehicles, solution.routes, plan["schedule"], strict=True)
        return [_planned(problem, name, route, visits) for name, route, visits in parts if route]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise InputError(
            "the plan's schedule needs a list for each route, of visits with an id, an arrival, "
            "a start and a departure"
        ) from None


def _with_todays_times(
    problem: VrpProblem, routes: list[list[NodeId]], names: list[NodeId] | None
) -> list[PlannedRoute]:
    note("the plan has no schedule, so its times are worked out from the day as it now stands")
    known = problem.indices(routes)
    drivers = names or [""] * len(known)
    used = [(name, stops) for name, stops in zip(drivers, known, strict=True) if stops]
    planned = []
    fitting = assign_vehicles(problem, [stops for _, stops in used])
    for (name, stops), other in zip(used, fitting, strict=True):
        vehicle = problem.fleet.index_of.get(str(name), other)
        visits = [vars(visit) for visit in route_schedule(problem.route(stops, vehicle))]
        name = problem.fleet.vehicle_ids[vehicle] if name == "" else name
        planned.append(_planned(problem, name, [problem.ids[stop] for stop in stops], visits))
    return planned


def _planned(problem: VrpProblem, name: Any, stops: list[NodeId], visits: Any) -> PlannedRoute:
    ids, wanted = [str(visit["id"]) for visit in visits], list(map(canonical, map(str, stops)))
    has_start = bool(ids) and canonical(ids[0]) != wanted[0]
    if (
        list(map(canonical, ids[has_start:][: len(stops)])) != wanted
        or len(ids) > has_start + len(stops) + 1
    ):
        raise InputError(f"the plan's schedule of vehicle {name} does not follow its route")
    times = as_numbers([[visit[key] for key in _TIMES] for visit in visits], "the plan's times")
    if (np.diff(times.ravel(), prepend=0.0) < 0).any():
        raise InputError(f"the plan's times of vehicle {name} run backwards")
    loads = _loads(problem, [visit.get("load") for visit in visits])
    depots = {str(problem.ids[depot]): depot for depot in problem.nodes.depots.tolist()}
    if not has_start:
        times = np.vstack([np.full(3, times[0, 0]), times])
        if loads is not None:
            first = problem.indices([stops[:1]])[0]
            change = (problem.nodes.loaded[first] - problem.nodes.unloaded[first]).sum(axis=0)
            loads = np.vstack([loads[0] - change, loads])
    times[0, : START + 1] = times[0, -1]
    return PlannedRoute(name, depots.get(ids[0], NO_NODE), stops, times, loads)


def _loads(problem: VrpProblem, stated: list[Any]) -> Floats | None:
    """None unless the plan states today's kinds of load."""
    names = problem.load_names
    if all(isinstance(load, dict) for load in stated):
        stated = [[load.get(name, 0) for name in names] for load in stated]
    if not names or None in stated:
        return None
    loads = as_numbers(stated, "the plan's loads").reshape(len(stated), -1)
    return loads if loads.shape[1] == len(names) else None


def with_vehicles(
    problem: VrpProblem, routes: Sequence[PlannedRoute]
) -> tuple[Fleet, dict[int, PlannedRoute]]:
    """Each route by its vehicle. The fleet gains those that the problem no longer lists."""
    fleet, driven = problem.fleet, {}
    if len({str(route.name) for route in routes}) < len(routes):
        raise InputError("a vehicle of the plan drives two routes")
    strays = []
    for route in routes:
        vehicle = find_vehicle(fleet, route.name)
        if vehicle is None or vehicle in driven or _is_renumbered(fleet, vehicle, route):
            strays.append((vehicle, route))
        else:
            driven[vehicle] = route
    if routes and all(vehicle is None for vehicle, _ in strays) and len(strays) == len(routes) > 1:
        raise InputError(
            f"no vehicle of the plan, such as {quoted(routes[0].name)}, is in the fleet"
        )
    for vehicle, route in strays:
        based = np.flatnonzero(problem.fleet.start[problem.fleet.type_of] == route.depot).tolist()
        free = [other for other in based if other not in driven]
        if vehicle is None:
            note(f"vehicle {route.name} is no longer in the fleet, so it counts as broken down")
            fleet = _with_former(fleet, route)
        elif not free:
            raise InputError(f"vehicle {route.name} of the plan starts at another depot today")
        driven[fleet.size - 1 if vehicle is None else free[0]] = route
    return fleet, driven


def find_vehicle(fleet: Fleet, name: object) -> int | None:
    """The only `van` is `van-1` among several."""
    spellings = str(name), f"{name}-1", str(name).removesuffix("-1")
    return next((fleet.index_of[each] for each in spellings if each in fleet.index_of), None)


def _is_renumbered(fleet: Fleet, vehicle: int, route: PlannedRoute) -> bool:
    """Unlimited fleets grow with the stops, which shifts the numbers at all but the first depot."""
    kind = fleet.type_of[vehicle]
    return fleet.ids[kind] == "" and route.depot not in (NO_NODE, fleet.start[kind])


def _with_former(fleet: Fleet, route: PlannedRoute) -> Fleet:
    """Nothing is known of its limits. It costs what the first vehicle does."""
    costs = {
        name: getattr(fleet, name)[0] for name in ("fixed_cost", "distance_cost", "duration_cost")
    }
    former = Fleet(
        count=np.ones(1, np.int64),
        start=np.array([route.depot]),
        end=np.array([route.depot]),
        capacity=np.full_like(fleet.capacity[:1], np.inf),
        skills=np.ones_like(fleet.skills[:1]),
        **costs,
    )
    names = [field.name for field in fields(Fleet) if field.name != "ids"]
    columns = {
        name: np.concatenate([getattr(fleet, name), getattr(former, name)]) for name in names
    }
    return replace(fleet, ids=(*fleet.ids, route.name), **columns)
