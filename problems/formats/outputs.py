"""Writing a solution in the format that the file's extension names."""

import csv
import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, cast

from problems.distances import Points
from problems.errors import InputError
from problems.fleet import FleetProblem
from problems.formats.files import FilePath, naming, require_writable, write_atomically
from problems.formats.numbering import depots_of, omits_first_node, spreadsheet_text, tour_numbers
from problems.formats.plan_outputs import PLAN_WRITERS, feature, globe_points, plain_number
from problems.problem import IndexRoutes, NodeId, Problem
from problems.values import as_ids, as_tuple
from problems.vrp.plan import plan_details, plan_summary
from problems.vrp.problem import VrpProblem, VrpVerdict


def check_output(path: FilePath, problem: Problem) -> None:
    """Refuses, before a search, what `write_solution` would refuse after it."""
    _extension(path, problem)
    require_writable(path)


def write_solution(
    path: FilePath,
    problem: Problem,
    routes: Sequence[Sequence[NodeId]],
    summary: Mapping[str, Any] | None = None,
    vehicles: Sequence[NodeId] | None = None,
) -> None:
    """Writes .sol, .tour, .json, .csv or .geojson. A .json file holds `summary` if it is given.

    `vehicles` are as in `Problem.check`.
    """
    extension = _extension(path, problem)
    named = [as_ids(route, "a route") for route in as_tuple(routes, "routes")]
    try:
        indices = [[problem.index_of[node] for node in route] for route in named if route]
    except KeyError as error:
        raise InputError(f"node {error.args[0]} is not in the problem") from None
    verdict = problem.check(named, vehicles)
    if extension == ".json":
        own = {"cost": verdict.cost, "routes": named, "feasible": verdict.feasible}
        if not summary and (details := plan_details(problem, verdict)):
            own |= plan_summary(problem, **details)
        text = json.dumps(dict(summary or own), indent=2, ensure_ascii=False) + "\n"
    elif isinstance(problem, VrpProblem) and extension in PLAN_WRITERS:
        text = PLAN_WRITERS[extension](problem, cast(VrpVerdict, verdict))
    else:
        text = _WRITERS[extension](problem, indices, verdict.cost)
    write_atomically(path, text.encode(errors="replace"))


def _extension(path: FilePath, problem: Problem) -> str:
    with naming(path):
        extension = Path(path).suffix.lower()
        if extension not in (".json", *_WRITERS):
            raise InputError(f"an output's name must end in {', '.join(_WRITERS)} or .json")
        if extension == ".geojson" and globe_points(problem) is None:
            raise InputError("GeoJSON needs a problem with latitudes and longitudes")
        differ = isinstance(problem, VrpProblem) and (
            problem.fleet.first_alike.any() or len(problem.nodes.depots) != 1
        )
        if extension == ".tour" and differ:
            raise InputError("a .tour file cannot name depots or vehicles; use .sol")
    return extension


def _sol(problem: Problem, routes: IndexRoutes, cost: float) -> str:
    if omits_first_node(problem) and len(routes) == 1 and 0 in routes[0]:
        first = routes[0].index(0)
        routes = [routes[0][first + 1 :] + routes[0][:first]]
    lines = [" ".join([f"Route #{k}:", *map(str, route)]) for k, route in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {cost}", ""])


def _tour(problem: Problem, routes: IndexRoutes, cost: float) -> str:
    numbers = tour_numbers(problem)
    pieces = [[numbers[node] for node in route] for route in routes] or [[]]
    if isinstance(problem, FleetProblem | VrpProblem):
        last = max(numbers)
        for copy, piece in enumerate(pieces):
            piece.insert(0, last + copy if copy else numbers[depots_of(problem)[0]])
    tour = [str(number) for piece in pieces for number in piece]
    header = [
        f"NAME : {' '.join(problem.name.split())}.tour",
        f"COMMENT : Length = {cost}",
        "TYPE : TOUR",
        f"DIMENSION : {len(tour)}",
    ]
    return "\n".join([*header, "TOUR_SECTION", *tour, "-1", "EOF", ""])


def _loads(problem: Problem, path: list[int]) -> Iterator[str]:
    """What counts against the capacity so far; the second kind of customer starts from 0."""
    if not isinstance(problem, FleetProblem):
        yield from [""] * len(path)
        return
    loads, late = [0.0, 0.0], False
    for node in path:
        late = late if node == problem.depot else bool(problem.late[node])
        loads[late] += problem.demands[node]
        yield plain_number(loads[late])


def _csv(problem: Problem, routes: IndexRoutes, cost: float) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    columns = ["route", "position", "name", "load", "distance", "id"][: 6 if problem.labels else 5]
    writer.writerow(columns)
    first = 0 if isinstance(problem, FleetProblem) else 1
    for number, route in enumerate(routes, 1):
        path = problem.path(route)
        driven = accumulate(problem.legs(route).tolist(), initial=0.0)
        visits = zip(path, _loads(problem, path), driven, strict=True)
        for position, (node, load, distance) in enumerate(visits, first):
            node_id = spreadsheet_text(problem.ids[node])
            name = spreadsheet_text(problem.label(node)) if problem.labels else node_id
            driven_here = "" if problem.kind == "permutation" else plain_number(distance)
            row = [number, position, name, load, driven_here, node_id]
            writer.writerow(row[: len(columns)])
    return text.getvalue()


def _geojson(problem: Problem, routes: IndexRoutes, cost: float) -> str:
    assert isinstance(problem.distances, Points)
    places = problem.distances.longitude_latitude.tolist()

    def stop(node: int, **properties: Any) -> dict[str, Any]:
        name = problem.label(node)
        return feature("Point", places[node], id=problem.ids[node], name=name, **properties)

    features = [stop(problem.depot, depot=True)] if isinstance(problem, FleetProblem) else []
    for number, route in enumerate(routes, 1):
        line = [places[node] for node in problem.path(route)]
        if len(line) > 1:
            distance = float(problem.legs(route).sum())
            features.append(feature("LineString", line, route=number, distance=distance))
        features += [stop(node, route=number, position=k) for k, node in enumerate(route, 1)]
    collection = {"type": "FeatureCollection", "cost": cost, "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


_WRITERS: dict[str, Callable[[Problem, IndexRoutes, float], str]] = {
    ".sol": _sol,
    ".tour": _tour,
    ".csv": _csv,
    ".geojson": _geojson,
}
