"""Writing the plan of a `vrp`, with its vehicles, its times and what it leaves out."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from problems.clock import clock_text
from problems.distances import Points
from problems.formats.numbering import spreadsheet_text
from problems.problem import Problem
from problems.vrp.columns import NO_NODE
from problems.vrp.plan import left_out_with_reasons, route_schedule
from problems.vrp.problem import VrpProblem, VrpVerdict
from problems.vrp.route import Route

_TIMES = ("arrival", "start", "departure")


def plain_number(number: float) -> str:
    return str(int(number)) if float(number).is_integer() else f"{number:.12g}"


def globe_points(problem: Problem) -> Points | None:
    """The latitudes and longitudes of the problem's places, if it has them."""
    points = problem.travel.points if isinstance(problem, VrpProblem) else None
    found = points or problem.distances
    return found if isinstance(found, Points) and found.on_globe else None


def feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _sol(problem: VrpProblem, verdict: VrpVerdict) -> str:
    """`Route #k` is vehicle k's. Idle vehicles get a line too, for readers that count lines."""
    routes = [(route.vehicle, route.stops.tolist()) for route in verdict.routes]
    used = {vehicle for vehicle, _ in routes}
    routes += [(vehicle, []) for vehicle in range(max(used, default=0)) if vehicle not in used]
    lines = [" ".join([f"Route #{k + 1}:", *map(str, stops)]) for k, stops in sorted(routes)]
    return "\n".join([*lines, f"Cost {verdict.cost}", ""])


def _visits(problem: VrpProblem, route: Route) -> Iterator[tuple[int, int, dict[str, Any]]]:
    """Each visit's position, its node, and what people read of it."""
    positions = np.flatnonzero(route.path != NO_NODE).tolist()
    for position, visit in zip(positions, route_schedule(route), strict=True):
        facts: dict[str, Any] = {"vehicle": problem.fleet.vehicle_ids[route.vehicle]}
        for name in _TIMES:
            moment = getattr(visit, name)
            facts[name] = clock_text(moment, True) if problem.clock else moment
        yield position, int(route.path[position]), facts | {"load": visit.load}


def _csv(problem: VrpProblem, verdict: VrpVerdict) -> str:
    """`load` is the first kind's, and others follow by name. What is left out has no route."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    others = [f"load {name}" for name in problem.load_names[1:]]
    fixed = ["route", "position", "name", "load", "distance", "id", "vehicle"]
    writer.writerow([*fixed, *_TIMES, *others, "unassigned"])
    for number, route in enumerate(verdict.routes, 1):
        driven = np.concatenate([[0.0], np.cumsum(route.legs)])
        for position, node, facts in _visits(problem, route):
            loads = [plain_number(load) for load in route.loads[position].round(9)] or [""]
            name, node_id = _names(problem, node)
            times = [facts[key] if problem.clock else plain_number(facts[key]) for key in _TIMES]
            row = [number, position, name, loads[0], plain_number(driven[position]), node_id]
            writer.writerow([*row, spreadsheet_text(facts["vehicle"]), *times, *loads[1:], ""])
    blanks = [""] * (1 + len(_TIMES) + len(others))
    for each in left_out_with_reasons(problem, verdict.left_out):
        name, node_id = _names(problem, problem.index_of[each.id])
        writer.writerow(["", "", name, "", "", node_id, *blanks, each.reason])
    return text.getvalue()


def _names(problem: VrpProblem, node: int) -> tuple[str, str]:
    node_id = spreadsheet_text(problem.ids[node])
    return spreadsheet_text(problem.label(node)) if problem.labels else node_id, node_id


def _geojson(problem: VrpProblem, verdict: VrpVerdict) -> str:
    points = globe_points(problem)
    assert points is not None
    places = points.longitude_latitude[problem.nodes.place].tolist()

    def stop(node: int, **properties: Any) -> dict[str, Any]:
        name = problem.label(node)
        return feature("Point", places[node], id=problem.ids[node], name=name, **properties)

    features = [stop(depot, depot=True) for depot in problem.nodes.depots.tolist()]
    for number, route in enumerate(verdict.routes, 1):
        visits = list(_visits(problem, route))
        if len(visits) > 1:
            line, vehicle = [places[node] for _, node, _ in visits], visits[0][2]["vehicle"]
            totals = {"distance": route.distance, "vehicle": vehicle, "duration": route.duration}
            features.append(feature("LineString", line, route=number, **totals))
        features += [
            stop(node, route=number, position=position, **facts)
            for position, node, facts in visits
            if 1 <= position <= len(route.stops)
        ]
    for each in left_out_with_reasons(problem, verdict.left_out):
        features.append(stop(problem.index_of[each.id], unassigned=each.reason))
    collection = {"type": "FeatureCollection", "cost": verdict.cost, "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


PLAN_WRITERS: dict[str, Callable[[VrpProblem, VrpVerdict], str]] = {
    ".sol": _sol,
    ".csv": _csv,
    ".geojson": _geojson,
}
