"""Reading solutions: VRPLIB's and Concorde's .sol, TSPLIB's .tour, and the plans that we write."""

import json
import math
import re
from collections.abc import Mapping
from itertools import compress
from typing import Any

from problems.errors import InputError, note, quoted
from problems.fleet import FleetProblem
from problems.formats.cells import (
    Row,
    Table,
    canonical,
    is_workbook,
    text_of,
    text_table,
    workbook_table,
)
from problems.formats.cordeau import looks_like_cordeau_plan, read_cordeau_plan
from problems.formats.files import FilePath, decode, naming, read_bytes
from problems.formats.geojson_plans import geojson_plan, is_geojson
from problems.formats.numbering import depots_of, omits_first_node, spreadsheet_text, tour_numbers
from problems.formats.plan_outputs import ALL_STOPS
from problems.formats.sections import Entry, parse
from problems.formats.solution import Solution
from problems.formats.vroom.solution import as_own_plan, has_vroom_steps
from problems.problem import NodeId, Problem, Routes
from problems.vrp.problem import VrpProblem

_ROUTE = re.compile(r"^[ \t]*(?:Route|Vehicle)[ \t]*#?[ \t]*(\d*)[ \t]*:(.*)$", re.I | re.M)
_NUMBER = r"(\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
_COST = re.compile(rf"^[ \t]*Cost[ \t:=]+{_NUMBER}[ \t]*$", re.I | re.M)
_TOUR_SECTION = re.compile(r"^[ \t]*TOUR_SECTION", re.I | re.M)
_TOUR_LENGTH = re.compile(rf"^[ \t]*COMMENT[ \t:]+Length[ \t=:]+{_NUMBER}[ \t]*$", re.I | re.M)
_BARE_NUMBERS = re.compile(r"[\d\s-]+")


def read_solution(path: FilePath, problem: Problem) -> Solution:
    """The format is told from the content. The routes are not checked: `problem.check` does."""
    with naming(path):
        return _cleaned(_read(read_bytes(path), problem), problem)


def read_earlier_plan(path: FilePath, problem: Problem) -> Solution:
    """As `read_solution`, for a problem that may have changed since the file was written."""
    with naming(path):
        data = read_bytes(path)
        solution = _cleaned(_read(data, problem), problem)
    by_place = not is_workbook(data) and _ROUTE.search(decode(data)[0])
    if not (by_place and isinstance(problem, FleetProblem | VrpProblem)):
        return solution
    if sum(map(len, solution.routes)) != problem.size - len(depots_of(problem)):
        note(
            f"{path} knows stops only by their row, so it is out of step after a row that was "
            "added or removed; .json and .csv plans use the ids"
        )
    return solution


def _cleaned(solution: Solution, problem: Problem) -> Solution:
    routes = [_without_returns(route, problem) for route in solution.routes]
    vehicles = None
    if isinstance(problem, VrpProblem) and solution.vehicles is not None:
        vehicles = list(compress(solution.vehicles, routes))
    return Solution([route for route in routes if route], solution.stated_cost, vehicles)


def _read(data: bytes, problem: Problem) -> Solution:
    if is_workbook(data):
        table = workbook_table(data, None, lambda table: any(map(_is_header, table.head)))
        if table.name == ALL_STOPS:
            note(f"the plan is read from the sheet {ALL_STOPS!r}, not from the drivers' sheets")
        return _read_table(table, problem)
    text, _ = decode(data)
    if text.lstrip().startswith(("{", "[")):
        return json_solution(plan_content(text, problem), problem)
    if _TOUR_SECTION.search(text):
        section = parse(text).entries.get("TOUR_SECTION") or Entry("TOUR_SECTION", "", 1)
        return Solution(_read_tour(section, problem), _stated(_TOUR_LENGTH, text))
    if isinstance(problem, VrpProblem) and looks_like_cordeau_plan(text):
        return read_cordeau_plan(text, problem)
    if _BARE_NUMBERS.fullmatch(text):
        return Solution(_read_bare(Entry("the tour", text, 1), problem))
    table = text_table(text, _is_header)
    if not any(map(_is_header, table.head)) and (_ROUTE.search(text) or _COST.search(text)):
        routes = _read_routes(text, problem)
        return Solution(routes, _stated(_COST, text), _route_vehicles(text, problem))
    return _read_table(table, problem)


def _stated(pattern: re.Pattern[str], text: str) -> float | None:
    found = pattern.search(text)
    return float(found.group(1)) if found and math.isfinite(float(found.group(1))) else None


def _without_returns(route: list[NodeId], problem: Problem) -> list[NodeId]:
    """Some files list the depot at a route's ends, or repeat a tour's first node at its end."""
    if isinstance(problem, FleetProblem | VrpProblem):
        depots = [[problem.ids[depot]] for depot in depots_of(problem)]
        return route[route[:1] in depots : len(route) - (route[-1:] in depots)]
    closed = len(problem.path([0])) > 1
    return route[:-1] if closed and len(route) > 1 and route[0] == route[-1] else route


def _by_index(numbers: list[int], problem: Problem) -> list[NodeId]:
    """Customer c is the node in place c, from 0. A stray number stays one for the checker."""
    first = problem.ids[0]

    def stray(number: int) -> NodeId:
        fits = isinstance(first, int) and first + number not in problem.index_of
        return int(first) + number if fits else f"#{number}"

    return [problem.ids[n] if 0 <= n < problem.size else stray(n) for n in numbers]


def _read_routes(text: str, problem: Problem) -> Routes:
    routes = []
    for number, line in enumerate(text.split("\n"), 1):
        if route := _ROUTE.match(line):
            routes.append(Entry("a route", route.group(2), number).whole_numbers().tolist())
        elif line.strip()[:1].isdigit() or re.match(r"\s*route\b", line, re.I):
            raise InputError(f"line {number}: expected 'Route #1: 4 2 7', not {quoted(line)}")
    if omits_first_node(problem) and len(routes) == 1 and 0 not in routes[0]:
        routes[0].insert(0, 0)
    return [_by_index(route, problem) for route in routes]


def _route_vehicles(text: str, problem: Problem) -> list[NodeId] | None:
    """`Route #k` is driven by vehicle k. Where all are alike, routes may be numbered in any way."""
    labels = [number[:9] for number, _ in _ROUTE.findall(text)]
    if not isinstance(problem, VrpProblem) or not all(labels):
        return None
    numbers, names = [int(label) for label in labels], problem.fleet.vehicle_ids
    strays = [number for number in numbers if not 1 <= number <= len(names)]
    if not problem.fleet.first_alike.any() and (strays or len(set(numbers)) < len(numbers)):
        return None
    for number in strays:
        raise InputError(f"route {number} has no vehicle: they are numbered 1 to {len(names)}")
    return [names[number - 1] for number in numbers]


def _read_bare(entry: Entry, problem: Problem) -> Routes:
    """Concorde writes the number of nodes and then their places from 0; others just list ids."""
    numbers = entry.whole_numbers().tolist()
    if numbers[:1] == [problem.size] == [len(numbers) - 1] and 0 in numbers:
        return [_by_index(numbers[1:], problem)]
    return _read_tour(entry, problem)


def _read_tour(section: Entry, problem: Problem) -> Routes:
    """The first tour of the section. With a depot, LKH numbers its copies after the last node."""
    numbers = section.whole_numbers().tolist()
    numbers = numbers[: numbers.index(-1)] if -1 in numbers else numbers
    if not numbers:
        raise section.error("the tour is empty")
    ids = dict(zip(tour_numbers(problem), problem.ids, strict=True))
    tour = [ids.get(n, f"#{n}" if n in problem.index_of else n) for n in numbers]
    if not isinstance(problem, FleetProblem | VrpProblem):
        return [tour]
    last, depots = max(ids), {problem.ids[depot] for depot in depots_of(problem)}
    routes: Routes = [[]]
    for number, node in zip(numbers, tour, strict=True):
        if node in depots or last < number < last + len(numbers):
            routes.append([])
        else:
            routes[-1].append(node)
    if len(routes) > 1:
        routes[-1] += routes.pop(0)  # the tour is a cycle, and may be listed from any node
    return routes


def plan_content(text: str, problem: Problem) -> dict[str, Any]:
    """A JSON plan under our own keys, also from a list of routes, GeoJSON or VROOM's format."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None
    if is_geojson(content):
        return geojson_plan(content)
    if has_vroom_steps(content):
        return as_own_plan(content, problem)
    return content if isinstance(content, dict) else {"routes": content}


def json_solution(summary: Mapping[str, Any], problem: Problem) -> Solution:
    routes, cost = summary.get("routes"), summary.get("cost", summary.get("obj"))
    if not isinstance(routes, list) or not all(
        isinstance(route, list) and all(type(node) in (int, str) for node in route)
        for route in routes
    ):
        raise InputError('expected "routes": a list of lists of node ids')
    by_text = {canonical(str(node)): node for node in problem.ids}
    routes = [
        [
            node if node in problem.index_of else by_text.get(canonical(str(node)), node)
            for node in route
        ]
        for route in routes
    ]
    is_cost = isinstance(cost, int | float) and abs(cost) < 1e300
    vehicles = summary.get("vehicles") if isinstance(problem, VrpProblem) else None
    if vehicles is not None and not (isinstance(vehicles, list) and len(vehicles) == len(routes)):
        raise InputError('expected "vehicles": a list with an id for each route')
    return Solution(routes, cost if is_cost else None, vehicles)


def _is_header(row: Row) -> bool:
    names = {text_of(cell).lower() for cell in row.cells}
    return "route" in names and bool(names & {"id", "name"})


def _read_table(table: Table, problem: Problem) -> Solution:
    header = next(filter(_is_header, table.head), None)
    if header is None:
        raise InputError(
            "this is not a solution: expected 'Route #1: ...' lines, a TOUR_SECTION, "
            "JSON with routes, or a table with the columns route and name"
        )
    columns = {text_of(cell).lower(): column for column, cell in enumerate(header.cells)}
    spellings = (str, spreadsheet_text)
    nodes = {canonical(spell(node)).strip(): node for spell in spellings for node in problem.ids}
    stops: dict[str, list[tuple[float, NodeId]]] = {}
    drivers: dict[str, str] = {}
    for row in table.rows():
        left_out = "unassigned" in columns and not text_of(row.cell(columns["route"]))
        if row.number > header.number and not left_out:
            name = text_of(row.cell(columns["id" if "id" in columns else "name"]))
            place = row.cell(columns["position"]) if "position" in columns else str(row.number)
            route = text_of(row.cell(columns["route"]))
            if not (name and route and re.fullmatch(r"\d+(\.0+)?", text_of(place))):
                raise table.error(row, "each stop needs a route, a whole position and a name")
            stops.setdefault(route, []).append((float(place), nodes.get(name, name)))
            vehicle = text_of(row.cell(columns["vehicle"])) if "vehicle" in columns else ""
            if vehicle and drivers.setdefault(route, vehicle) != vehicle:
                raise table.error(row, f"route {route} has two vehicles")
    ordered = (sorted(route, key=lambda stop: stop[0]) for route in stops.values())
    routes = [[node for _, node in route] for route in ordered]
    if not (isinstance(problem, VrpProblem) and drivers):
        return Solution(routes)
    for route in stops.keys() - drivers.keys():
        raise InputError(f"route {route} has no vehicle, though others have")
    fleet = {canonical(spreadsheet_text(name)).strip(): name for name in problem.fleet.vehicle_ids}
    return Solution(routes, vehicles=[fleet.get(drivers[route], drivers[route]) for route in stops])
