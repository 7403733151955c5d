"""VROOM's solution format, written from a checked plan and read back."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.problem import NodeId, Problem
from problems.source import VroomSource
from problems.vrp.columns import NO_NODE
from problems.vrp.problem import VrpProblem
from problems.vrp.route import Route

_TASKS = ("job", "pickup", "delivery")
_SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority")
_GOODS = ("delivery", "pickup", "amount")
_CLOCKS = {"loading": "setup_seconds", "solving": "seconds", "routing": ""}
_PLACE = ("location", "location_index")

Json = dict[str, Any]


def vroom_source(problem: Problem) -> VroomSource:
    if problem.source.vroom is None:
        raise InputError("VROOM's solution format needs a problem that was read from its JSON")
    return problem.source.vroom


def vroom_solution(
    problem: Problem,
    routes: Sequence[Sequence[NodeId]],
    vehicles: Sequence[NodeId] | None,
    run: Mapping[str, Any],
) -> Json:
    """`run` may hold the seconds of a result. A plan that breaks a rule is refused."""
    source = vroom_source(problem)
    assert isinstance(problem, VrpProblem)
    verdict = problem.check(routes, vehicles)
    for fault in verdict.broken[:1]:
        raise InputError(f"VROOM's solution format cannot hold a plan in which {fault}")
    echoes = json.loads(source.echoes)
    driven = [_route(route, echoes, source) for route in verdict.routes]
    sums = _SUMS + ("distance",) * (source.metres is not None)
    summary: Json = {key: sum(route[key] for route in driven) for key in sums}
    for key in _GOODS * bool(problem.load_names):
        summary[key] = [sum(r[key][k] for r in driven) for k in range(len(problem.load_names))]
    summary |= {
        "routes": len(driven),
        "unassigned": len(verdict.left_out),
        "violations": [],
        "computing_times": {step: round(1000 * run.get(key, 0)) for step, key in _CLOCKS.items()},
    }
    keys = ("id", "type", "description", *_PLACE)
    unassigned = [_only(echoes["steps"][node], keys) for node in verdict.left_out]
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": driven}


def _route(route: Route, echoes: Json, source: VroomSource) -> Json:
    problem = route.problem
    vehicle, steps = problem.fleet.vehicle_ids[route.vehicle], _steps(route, echoes, source)
    whole = {"vehicle": vehicle, "cost": _rounded(route.cost)}
    whole |= echoes["routes"].get(str(vehicle), {})
    if problem.load_names:
        goods = problem.nodes.unloaded, problem.nodes.loaded, problem.nodes.unloaded
        for key, column in zip(_GOODS, goods, strict=True):
            whole[key] = [_rounded(total) for total in column[route.stops].sum(axis=0)]  # type: ignore[assignment]
    for key in ("setup", "service", "waiting_time"):
        whole[key] = sum(step[key] for step in steps)
    whole["priority"] = sum(echoes["steps"][node]["priority"] for node in route.stops)
    return whole | _only(steps[-1], ("duration", "distance")) | {"steps": steps, "violations": []}


def _steps(route: Route, echoes: Json, source: VroomSource) -> list[Json]:
    """An open start or end is a step too, at the place of the task beside it."""
    path, times = route.path.tolist(), _times(route)
    for end, beside in ((0, 1), (-1, -2)):
        path[end] = path[beside] if path[end] == NO_NODE else path[end]
    legs = route.places[:-1], route.places[1:]
    so_far = {"duration": route.problem.travel.duration(*legs)}
    if source.metres is not None:
        so_far["distance"] = source.metres.between(*legs)
    totals = {key: np.concatenate([[0.0], np.cumsum(each)]) for key, each in so_far.items()}
    steps = []
    for position, (node, (arrival, start, departure)) in enumerate(zip(path, times, strict=True)):
        echo = echoes["steps"][node]
        if 0 < position < len(path) - 1:
            step = _only(echo, ("type", "id", "description", *_PLACE, "setup")) | {
                "job": echo["id"]
            }
        else:
            step = {"type": "end" if position else "start", **_only(echo, _PLACE), "setup": 0}
        step["service"] = _rounded(departure - start) - step["setup"]
        step["waiting_time"] = _rounded(start) - _rounded(arrival)
        if route.problem.load_names:
            step["load"] = [_rounded(amount) for amount in route.loads[position]]
        step |= {key: _rounded(each[position]) for key, each in totals.items()}
        steps.append(step | {"arrival": _rounded(arrival), "violations": []})
    return steps


def _times(route: Route) -> list[tuple[float, float, float]]:
    """Once VROOM's vehicles have left, they wait only for a window to open."""
    arrival, times = route.timing.starts()[0], []
    for opens, service, drive in zip(route.opens, route.service, [*route.drives, 0], strict=True):
        start = max(arrival, opens)
        times.append((arrival, start, start + service))
        arrival = start + service + drive
    return times


def _only(content: Json, keys: Iterable[str]) -> Json:
    return {key: content[key] for key in keys if key in content}


def _rounded(number: float) -> int:
    return math.floor(number + 0.5 + 1e-7)


def has_vroom_steps(content: Any) -> bool:
    """Whether it is a solution, or a request whose vehicles have `steps`."""
    routes = content.get("routes", content.get("vehicles")) if isinstance(content, dict) else None
    return isinstance(routes, list) and any(
        isinstance(route, dict) and "steps" in route for route in routes
    )


def as_own_plan(content: Json, problem: Problem) -> Json:
    """The same plan under the keys of our JSON, with a schedule if it has times."""
    vroom_source(problem)
    try:
        routes = [each for each in content.get("routes") or content["vehicles"] if "steps" in each]
        plan: Json = {
            "vehicles": [route.get("vehicle", route.get("id")) for route in routes],
            "routes": [
                [_node(step, problem) for step in route["steps"] if step["type"] in _TASKS]
                for route in routes
            ],
            "cost": content.get("summary", {}).get("cost"),
        }
        if "routes" in content:
            plan["schedule"] = [_visits(route["steps"], problem) for route in routes]
    except (AttributeError, KeyError, TypeError):
        raise InputError("each step of a route needs a 'type', and each task an 'id'") from None
    return plan


def _node(step: Json, problem: Problem) -> NodeId:
    name = f"{step['type']} {step['id']}"
    return name if name in problem.index_of else step["id"]


def _visits(steps: list[Json], problem: Problem) -> list[Json]:
    visits = []
    for step in (step for step in steps if "arrival" in step and step["type"] != "break"):
        start = step["arrival"] + step.get("waiting_time", 0)
        visits.append(
            {
                "id": _node(step, problem) if step["type"] in _TASKS else None,
                "arrival": step["arrival"],
                "start": start,
                "departure": start + step.get("setup", 0) + step.get("service", 0),
                "load": step.get("load", 0),
            }
        )
    return visits
