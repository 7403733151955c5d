"""How the terminal shows the plan of a `vrp`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

from islands.cli.view import number

if TYPE_CHECKING:
    from problems.problem import NodeId, Problem, Routes
    from problems.vrp.problem import VrpProblem


def plan_lines(problem: "Problem", details: Mapping[str, Any]) -> list[str]:
    """The vehicles used, the longest route, and what is left out and why."""
    from problems.clock import span_text  # NumPy would slow down --help

    lines = [
        f"vehicles: {len(details['vehicles'])}",
        f"longest route: {span_text(details['longest'], cast('VrpProblem', problem).clock)}",
    ]
    by_reason: dict[str, list[NodeId]] = {}
    for each in details["unassigned"]:
        by_reason.setdefault(each.reason, []).append(each.id)
    return lines + [f"unassigned ({reason}): {_listed(ids)}" for reason, ids in by_reason.items()]


def route_lines(problem: "Problem", routes: "Routes", vehicles: "list[NodeId]") -> Iterator[str]:
    from problems.clock import clock_text

    vrp = cast("VrpProblem", problem)
    driven = vrp.check(routes, vehicles).routes
    for count, (stops, vehicle, route) in enumerate(zip(routes, vehicles, driven, strict=True), 1):
        facts = [f"vehicle {vehicle}", f"distance {number(round(route.distance, 3))}"]
        if vrp.timed:
            ends = route.timing.starts()[[0, -1]].round(3)
            facts.append(" to ".join(clock_text(end, vrp.clock, seconds=False) for end in ends))
        for name, load in zip(vrp.load_names, route.loads.max(axis=0), strict=True):
            facts.append(f"{name} {number(load)}")
        yield f"route {count}: {_listed(stops)}"
        yield f"  {', '.join(facts)}"


def _listed(ids: "list[NodeId]") -> str:
    separator = ", " if any(isinstance(node, str) for node in ids) else " "
    return separator.join(f'"{node}"' if "," in str(node) else str(node) for node in ids)
