"""What is reported of a checked plan: its schedule, and why stops are left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.distances import Floats
from problems.problem import NodeId, Problem, Verdict
from problems.vrp.columns import NO_NODE
from problems.vrp.problem import VrpProblem, VrpVerdict
from problems.vrp.route import Route

# Times and loads are reported to this many decimals, which hides the noise of adding floats.
_DECIMALS = 9


@dataclass(frozen=True)
class Visit:
    """A line of a schedule. Service runs from `start` to `departure`, after any waiting.

    `load` is on board on leaving, or on reaching the last depot; with several kinds, by name.
    """

    id: NodeId
    arrival: float
    start: float
    departure: float
    load: float | dict[str, float]


@dataclass(frozen=True)
class Unassigned:
    """A stop, or one end of a shipment, that no route serves."""

    id: NodeId
    reason: str


def plan_details(problem: Problem, verdict: Verdict) -> dict[str, Any]:
    """What a `vrp` adds to a result; nothing for another problem."""
    if not (isinstance(problem, VrpProblem) and isinstance(verdict, VrpVerdict)):
        return {}
    return {
        "vehicles": verdict.vehicles,
        "unassigned": left_out_with_reasons(problem, verdict.left_out),
        "schedule": [route_schedule(route) for route in verdict.routes],
        "longest": verdict.longest,
    }


def plan_summary(
    problem: Problem,
    vehicles: list[NodeId],
    unassigned: list[Unassigned],
    schedule: list[list[Visit]],
    longest: float | None,
) -> dict[str, Any]:
    """`plan_details` as JSON holds them; nothing for another problem."""
    if not isinstance(problem, VrpProblem):
        return {}
    return {
        "objective": problem.objective,
        "vehicles": vehicles,
        "unassigned": [dict(vars(each)) for each in unassigned],
        "schedule": [[dict(vars(visit)) for visit in visits] for visits in schedule],
        "longest": longest,
    }


def route_times(route: Route) -> Floats:
    """Each position's arrival, start and departure. They keep every rule on time if any do."""
    starts = route.timing.starts()
    departures = starts + route.service
    arrivals = np.minimum(starts, np.concatenate([starts[:1], departures[:-1] + route.drives]))
    return np.column_stack([arrivals, starts, departures]).round(_DECIMALS) + 0.0


def route_schedule(route: Route) -> list[Visit]:
    """With the depots."""
    times = route_times(route).tolist()
    loads = (route.loads.round(_DECIMALS) + 0.0).tolist()
    ids, names = route.problem.ids, route.problem.load_names
    return [
        Visit(ids[node], arrival, start, departure, _named(load, names))
        for node, (arrival, start, departure), load in zip(route.path, times, loads, strict=True)
        if node != NO_NODE
    ]


def _named(load: list[float], names: tuple[str, ...]) -> float | dict[str, float]:
    return dict(zip(names, load, strict=True)) if len(names) > 1 else sum(load)


def left_out_with_reasons(problem: VrpProblem, left_out: Iterable[int]) -> list[Unassigned]:
    return [Unassigned(problem.ids[node], problem.reason(node)) for node in left_out]
