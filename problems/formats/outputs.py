"""Writing a solution in the format that the file's extension names."""

import json
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.formats.files import FilePath, naming, require_writable, write_atomically
from problems.formats.numbering import omits_first_node, tour_numbers
from problems.formats.plan_outputs import ALL_STOPS, SUMMARY, plan_csv, plan_geojson
from problems.formats.vroom.solution import vroom_solution, vroom_source
from problems.layout import longitude_latitude
from problems.problem import NodeId, Problem
from problems.sheets import Sheets
from problems.vrp.plan import plan_details, plan_summary
from problems.vrp.problem import VrpProblem, VrpVerdict

# How a result starts, for the extensions that inputs have too.
_OWN_STARTS = {
    ".csv": rb"(\xef\xbb\xbf)?route[,;]position[,;]name[,;]load[,;]distance",
    ".json": rb'\{\s*"(cost|code)":',
    ".geojson": rb'\{\s*"type": "FeatureCollection",\s*"cost":',
    ".html": rb'(?s)<!DOCTYPE html>.*Policy" content="default-src \'none\'',
}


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
    """Writes .sol, .tour, .json, .csv, .xlsx or .geojson. A .json file holds `summary` if given.

    `vehicles` are as in `Problem.check`.
    """
    extension = _extension(path, problem)
    sheets = Sheets(problem, routes, vehicles)
    if _is_vroom(path):
        with naming(path):
            summary = vroom_solution(problem, routes, vehicles, summary or {})
    with naming(path):
        content = (
            _json(summary) if summary and extension == ".json" else _WRITERS[extension](sheets)
        )
    data = content.encode(errors="replace") if isinstance(content, str) else content
    write_atomically(path, data)


def may_be_an_input(path: Path) -> bool:
    """Whether a file is there that could hold a problem, and is no result or report of ours."""
    extension = ".html" if path.suffix.lower() == ".htm" else path.suffix.lower()
    if extension not in (".xlsx", *_OWN_STARTS) or not path.is_file() or not path.stat().st_size:
        return False
    try:
        if extension == ".xlsx":
            with zipfile.ZipFile(path) as book:
                names = book.read("xl/workbook.xml")
            return not all(f'name="{name}"'.encode() in names for name in (SUMMARY, ALL_STOPS))
        with path.open("rb") as file:
            return not re.match(_OWN_STARTS[extension], file.read(400))
    except (OSError, KeyError, zipfile.BadZipFile):
        return True


def _extension(path: FilePath, problem: Problem) -> str:
    with naming(path):
        extension = Path(path).suffix.lower()
        if extension not in _WRITERS:
            *others, last = _WRITERS
            raise InputError(f"an output's name must end in {', '.join(others)} or {last}")
        if _is_vroom(path):
            vroom_source(problem)
        if extension == ".geojson" and longitude_latitude(problem) is None:
            raise InputError("GeoJSON needs a problem with latitudes and longitudes")
        if extension == ".xlsx" and problem.kind == "permutation":
            raise InputError("a workbook is for routes; use .csv")
        differ = isinstance(problem, VrpProblem) and (
            problem.fleet.first_alike.any() or len(problem.nodes.depots) != 1
        )
        if extension == ".tour" and differ:
            raise InputError("a .tour file cannot name depots or vehicles; use .sol")
    return extension


def _is_vroom(path: FilePath) -> bool:
    return Path(path).name.lower().endswith(".vroom.json")


def _json(summary: Mapping[str, Any]) -> str:
    return json.dumps(dict(summary), indent=2, ensure_ascii=False) + "\n"


def _plain_json(sheets: Sheets) -> str:
    problem, verdict = sheets.problem, sheets.verdict
    summary = {"cost": verdict.cost, "routes": sheets.named, "feasible": verdict.feasible}
    details = plan_details(problem, verdict)
    return _json(summary | (plan_summary(problem, **details) if details else {}))


def _sol(sheets: Sheets) -> str:
    """In a `vrp`, `Route #k` is vehicle k's. Idle ones get a line, for readers that count lines."""
    routes, verdict = sheets.indices, sheets.verdict
    if isinstance(verdict, VrpVerdict):
        numbered = [(route.vehicle, route.stops.tolist()) for route in verdict.routes]
        used = {vehicle for vehicle, _ in numbered}
        numbered += [
            (vehicle, []) for vehicle in range(max(used, default=0)) if vehicle not in used
        ]
    else:
        if omits_first_node(sheets.problem) and len(routes) == 1 and 0 in routes[0]:
            first = routes[0].index(0)
            routes = [routes[0][first + 1 :] + routes[0][:first]]
        numbered = list(enumerate(routes))
    lines = [" ".join([f"Route #{k + 1}:", *map(str, route)]) for k, route in sorted(numbered)]
    return "\n".join([*lines, f"Cost {verdict.cost}", ""])


def _tour(sheets: Sheets) -> str:
    numbers = tour_numbers(sheets.problem)
    pieces = [[numbers[node] for node in route] for route in sheets.indices] or [[]]
    if sheets.depots:
        last = max(numbers)
        for copy, piece in enumerate(pieces):
            piece.insert(0, last + copy if copy else numbers[sheets.depots[0]])
    tour = [str(number) for piece in pieces for number in piece]
    header = [
        f"NAME : {' '.join(sheets.problem.name.split())}.tour",
        f"COMMENT : Length = {sheets.verdict.cost}",
        "TYPE : TOUR",
        f"DIMENSION : {len(tour)}",
    ]
    return "\n".join([*header, "TOUR_SECTION", *tour, "-1", "EOF", ""])


def _xlsx(sheets: Sheets) -> bytes:
    from problems.formats.plan_workbook import plan_workbook  # openpyxl is slow to import

    try:
        return plan_workbook(sheets)
    except OSError as error:  # openpyxl builds it in temporary files
        raise InputError(f"cannot be written: {error.strerror}") from None


_WRITERS: dict[str, Callable[[Sheets], str | bytes]] = {
    ".sol": _sol,
    ".tour": _tour,
    ".csv": plan_csv,
    ".xlsx": _xlsx,
    ".geojson": plan_geojson,
    ".json": _plain_json,
}
