"""Writing a solution in the format that the file's extension names."""

import csv
import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

from problems.distances import Points
from problems.errors import InputError
from problems.fleet import FleetProblem
from problems.formats.files import FilePath, naming, require_writable, write_atomically
from problems.formats.numbering import omits_first_node, spreadsheet_text, tour_numbers
from problems.problem import IndexRoutes, NodeId, Problem
from problems.values import as_ids, as_tuple


def check_output(path: FilePath, problem: Problem) -> None:
    """Refuses, before a search, what `write_solution` would refuse after it."""
    _extension(path, problem)
    require_writable(path)


def write_solution(
    path: FilePath,
    problem: Problem,
    routes: Sequence[Sequence[NodeId]],
    summary: Mapping[str, Any] | None = None,
) -> None:
    """Writes .sol, .tour, .json, .csv or .geojson. A .json file holds `summary` if it is given."""
    extension = _extension(path, problem)
    named = [as_ids(route, "a route") for route in as_tuple(routes, "routes")]
    try:
        indices = [[problem.index_of[node] for node in route] for route in named if route]
    except KeyError as error:
        raise InputError(f"node {error.args[0]} is not in the problem") from None
    verdict = problem.check(named)
    if extension == ".json":
        own = {"cost": verdict.cost, "routes": named, "feasible": verdict.feasible}
        text = json.dumps(dict(summary or own), indent=2, ensure_ascii=False) + "\n"
    else:
        text = _WRITERS[extension](problem, indices, verdict.cost)
    write_atomically(path, text.encode(errors="replace"))


def _extension(path: FilePath, problem: Problem) -> str:
    with naming(path):
        extension = Path(path).suffix.lower()
        if extension not in (".json", *_WRITERS):
            raise InputError(f"an output's name must end in {', '.join(_WRITERS)} or .json")
        distances = problem.distances
        if extension == ".geojson" and not (isinstance(distances, Points) and distances.on_globe):
            raise InputError("GeoJSON needs a problem with latitudes and longitudes")
    return extension


def _plain(number: float) -> str:
    return str(int(number)) if float(number).is_integer() else f"{number:.12g}"


def _sol(problem: Problem, routes: IndexRoutes, cost: float) -> str:
    if omits_first_node(problem) and len(routes) == 1 and 0 in routes[0]:
        first = routes[0].index(0)
        routes = [routes[0][first + 1 :] + routes[0][:first]]
    lines = [" ".join([f"Route #{k}:", *map(str, route)]) for k, route in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {cost}", ""])


def _tour(problem: Problem, routes: IndexRoutes, cost: float) -> str:
    numbers = tour_numbers(problem)
    pieces = [[numbers[node] for node in route] for route in routes] or [[]]
    if isinstance(problem, FleetProblem):
        last = max(numbers)
        for copy, piece in enumerate(pieces):
            piece.insert(0, last + copy if copy else numbers[problem.depot])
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
        yield _plain(loads[late])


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
            driven_here = "" if problem.kind == "permutation" else _plain(distance)
            row = [number, position, name, load, driven_here, node_id]
            writer.writerow(row[: len(columns)])
    return text.getvalue()


def _geojson(problem: Problem, routes: IndexRoutes, cost: float) -> str:
    assert isinstance(problem.distances, Points)
    places = problem.distances.longitude_latitude.tolist()

    def feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        geometry = {"type": shape, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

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
