"""How the terminal shows routes, and the plan of a `vrp`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from islands.result import Result
    from problems.problem import NodeId, Problem, Routes
    from problems.vrp.problem import VrpProblem


def plan_lines(problem: "Problem", details: Mapping[str, Any]) -> list[str]:
    """The vehicles used, the longest route, and what is left out and why."""
    from problems.units import units_of  # NumPy would slow down --help

    units = units_of(problem)
    measure = units.span if cast("VrpProblem", problem).timed else units.length
    lines = [
        f"vehicles: {len(details['vehicles'])}",
        f"longest route: {measure(details['longest'])}",
    ]
    by_reason: dict[str, list[NodeId]] = {}
    for each in details["unassigned"]:
        by_reason.setdefault(each.reason, []).append(each.id)
    return lines + [f"unassigned ({reason}): {listed(ids)}" for reason, ids in by_reason.items()]


def move_lines(result: "Result") -> list[str]:
    """What re-planning gave to another vehicle. What it left out is listed with its reason."""
    by_way: dict[str, list[NodeId]] = {}
    for move in result.moved:
        if move.after is not None:
            by_way.setdefault(f"from {move.before} to {move.after}", []).append(move.id)
    return [_printable(f"moved {way}: {listed(ids)}") for way, ids in by_way.items()]


def stop_lines(routes: "Routes") -> list[str]:
    return [f"route {count}: {listed(route)}" for count, route in enumerate(routes, 1)]


def route_lines(problem: "Problem", routes: "Routes", vehicles: "list[NodeId]") -> Iterator[str]:
    """Each route's stops, and below them its vehicle, distance, duration and load."""
    from problems.sheets import Sheets

    if problem.kind == "permutation":
        yield from stop_lines(routes)
        return
    sheets = Sheets(problem, routes, vehicles or None)
    for stops, sheet in zip(stop_lines(list(filter(None, routes))), sheets.routes, strict=True):
        vehicle = "" if sheet.vehicle is None else f"vehicle {sheet.vehicle}, "
        yield stops
        yield _printable(f"  {vehicle}{sheet.facts(sheets.units)}")
    if len(sheets.routes) > 1:
        totals = (f"{name.lower()} {text}" for name, text in sheets.totals().items())
        yield f"in all: {', '.join(totals)}"


def listed(ids: "list[NodeId]") -> str:
    """A name with a comma is quoted as in CSV, so that it reads as one stop."""
    if not any(isinstance(node, str) for node in ids):
        return " ".join(map(str, ids))
    names = (str(node).replace('"', '""') for node in ids)
    return _printable(", ".join(f'"{name}"' if {",", '"'} & set(name) else name for name in names))


def _printable(text: str) -> str:
    """A name can neither steer the terminal nor break a line."""
    return text.translate(dict.fromkeys([*range(32), *range(127, 160)], " "))
