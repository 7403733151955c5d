"""The checker's rules for one route. Each says in words how a route breaks it."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from problems.clock import clock_text, span_text
from problems.feasibility import exceeds
from problems.vrp.columns import NO_NODE
from problems.vrp.nodes import PICKUP, ROLE_NAMES
from problems.vrp.route import Route
from problems.vrp.timing import TOLERANCE


def pairing(route: Route) -> Iterator[str]:
    ids, nodes = route.problem.ids, route.problem.nodes
    for node in route.stops[nodes.role[route.stops] >= PICKUP].tolist():
        other, is_pickup = int(nodes.partner[node]), nodes.role[node] == PICKUP
        if other not in route.position_of:
            if is_pickup and route.position_of[node] <= route.begun:
                continue  # it is on board, and its delivery counts as left out
            yield f"visits {ids[node]} without its {ROLE_NAMES[nodes.role[other]]} {ids[other]}"
        elif is_pickup and route.position_of[other] < route.position_of[node]:
            yield f"visits the delivery {ids[other]} before its pickup {ids[node]}"


def skills(route: Route) -> Iterator[str]:
    problem = route.problem
    lacking = problem.nodes.skills[route.stops] & ~problem.fleet.skills[route.kind]
    for stop, skill in np.argwhere(lacking):
        node, name = problem.ids[route.stops[stop]], problem.skill_names[skill]
        yield f"visits {node}, whose skill {name!r} its vehicle lacks"


def capacity(route: Route) -> Iterator[str]:
    problem = route.problem
    for kind, limit in enumerate(problem.fleet.capacity[route.kind].tolist()):
        position = int(route.loads[:, kind].argmax())
        if exceeds(load := route.loads[position, kind], limit):
            unit = f" ({problem.load_names[kind]})" if len(problem.load_names) > 1 else ""
            where = f" after {_name(route, position)}" if position else ""
            yield f"has a load of {load:.12g}{unit}{where}, above the capacity of {limit:.12g}"


def roads(route: Route) -> Iterator[str]:
    for leg in np.flatnonzero(route.problem.travel.blocked(route.places[:-1], route.places[1:])):
        yield f"drives from {_name(route, leg)} to {_name(route, leg + 1)}, where there is no road"


def windows(route: Route) -> Iterator[str]:
    for position in route.first_late:
        if 1 <= position <= len(route.stops):
            yield f"reaches {_name(route, position)} {_lateness(route, position)}"


def shift(route: Route) -> Iterator[str]:
    """The hours of the depots count as part of it."""
    for position in route.first_late:
        if not 1 <= position <= len(route.stops):
            yield f"{'ends' if position else 'starts'} {_lateness(route, position)}"


def ride_times(route: Route) -> Iterator[str]:
    if not np.isfinite(route.problem.nodes.max_ride[route.stops]).any() or route.first_late:
        return
    timing, clock = route.timing, route.problem.clock
    rides, shortest = timing.rides, timing.shortest_rides
    too_long = np.flatnonzero(shortest > rides.limit + TOLERANCE)
    for ride in too_long:
        yield (
            f"takes at least {span_text(shortest[ride], clock)} from "
            f"{_name(route, rides.pickup[ride])} to {_name(route, rides.delivery[ride])}, "
            f"above the longest ride of {span_text(rides.limit[ride], clock)}"
        )
    if not len(too_long) and not timing.keeps_windows_and_rides:
        yield "has no schedule that keeps both its windows and its longest rides"


def duration(route: Route) -> Iterator[str]:
    limit, clock = route.problem.fleet.max_duration[route.kind], route.problem.clock
    if limit < np.inf and route.duration > limit + TOLERANCE:
        lasts = span_text(route.duration, clock)
        yield f"lasts at least {lasts}, above the limit of {span_text(limit, clock)}"


def distance(route: Route) -> Iterator[str]:
    limit = route.problem.fleet.max_distance[route.kind]
    if limit < np.inf and exceeds(route.distance, limit):
        yield f"has a length of {route.distance:.12g}, above the limit of {limit:.12g}"


def stop_count(route: Route) -> Iterator[str]:
    limit = route.problem.fleet.max_stops[route.kind]
    if len(route.stops) > limit:
        yield f"has {len(route.stops)} stops, above the limit of {limit}"


# Each rule, with the reason that a stop is given when it breaks that rule on a trip of its own.
RULES: dict[Callable[[Route], Iterator[str]], str] = {
    pairing: "its other end is missing",
    skills: "no vehicle has the skill",
    capacity: "too heavy for every vehicle",
    roads: "no road",
    windows: "not reachable in its window",
    shift: "too far for the shift",
    ride_times: "its longest ride cannot be kept",
    duration: "too far for the longest duration",
    distance: "too far for the longest distance",
    stop_count: "more stops than a route may have",
}


def faults(route: Route) -> Iterator[str]:
    for rule in RULES:
        yield from rule(route)


def reason_for(trips: Iterable[Route], required: bool) -> str:
    """Why a request is left out: the rule that stops the trip that gets furthest through them."""
    failures = set()
    for trip in trips:
        failed = next((rule for rule in RULES if any(rule(trip))), None)
        if failed is None:
            return "no room left" if required else "not worth its prize, or no room left"
        failures.add(failed)
    furthest = max(failures, key=list(RULES).index)
    only_skilled = furthest is capacity and skills in failures
    return RULES[furthest] + (" that has the skill" if only_skilled else "")


def _name(route: Route, position: int | np.integer) -> str:
    node = route.path[position]
    return "its end" if node == NO_NODE else str(route.problem.ids[node])


def _lateness(route: Route, position: int) -> str:
    times = route.timing.earliest_starts[position], route.closes[position]
    earliest, latest = (clock_text(moment, route.problem.clock) for moment in times)
    return f"at {earliest} at the earliest, after the latest time of {latest}"
