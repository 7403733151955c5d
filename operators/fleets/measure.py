"""Works out a route's totals from its stops, by every rule. Moves only ever predict them."""

import numpy as np

from operators.compiler import inlined, inner
from operators.fleets.loads import tabulate_loads
from operators.fleets.prices import Totals, cost_of, excess_of
from operators.fleets.rides import add_call, schedule_rides
from operators.fleets.rules import SURCHARGED, Rules
from operators.fleets.solution import WorkingSolution
from operators.fleets.times import duration_of, tabulate_times
from operators.fleets.travel import Roads, leg_distance, leg_drive
from operators.records import Record, Records


@inlined
def link(roads: Roads, legs: Records, row: int) -> None:
    """Looks up the way to the node in `row` from the one before."""
    leg = legs[np.uint64(row)]
    origin, node = legs[np.uint64(row - 1)]["node"], leg["node"]
    leg["distance"] = leg_distance(roads, origin, node)
    leg["drive"] = leg_drive(roads, origin, node, leg["distance"])


@inner
def link_all(roads: Roads, vehicle: Record, legs: Records, route: Record) -> None:
    """Puts a route's stops between its vehicle's start and end."""
    start, end = route["start"], route["start"] + route["stops"] + 1
    legs[start]["node"], legs[end]["node"] = vehicle["start"], vehicle["end"]
    for row in range(start + 1, end + 1):
        link(roads, legs, row)
    route["known_head"] = route["known_tail"] = 0
    route["stale"] = True


@inner
def measure(rules: Rules, solution: WorkingSolution, route: Record) -> None:
    """Also fills the tables from which an insertion is priced. An empty route costs nothing."""
    vehicle, legs = rules.vehicles[route["vehicle"]], solution.legs
    start, stops = route["start"], route["stops"]
    distance = barred = 0
    route["surcharge"] = 0.0
    for row in range(start + 1, start + stops + 2):
        leg = legs[np.uint64(row)]
        distance += leg["distance"]
        barred += leg["distance"] >= rules.roads.no_road
        if rules.skilled and row <= start + stops:
            barred += rules.allowed[np.uint64(leg["node"]), route["vehicle"]] == 0
            route["surcharge"] += surcharge(rules, route, leg["node"])
    overload = tabulate_loads(rules.cargo, legs, solution.loads, route)
    warp = duration = 0.0
    if rules.timed:
        span = tabulate_times(rules.nodes, vehicle, legs, solution.heads, solution.tails, route)
        warp, duration = span.warp, duration_of(span)
    totals = Totals(stops, distance, barred, overload, warp, duration)
    if rules.rides:
        count = list_calls(legs, solution.calls, 0, start, start + stops + 2)
        totals = with_rides(rules.nodes, vehicle, solution.visits, solution.calls, count, totals)
    _set_totals(vehicle, route, totals, rules.timed)


@inlined
def surcharge(rules: Rules, route: Record, node: int) -> float:
    if rules.allowed[np.uint64(node), route["vehicle"]] & SURCHARGED:
        return rules.nodes[np.uint64(node)]["surcharge"]  # type: ignore[no-any-return]
    return 0.0


@inlined
def list_calls(legs: Records, calls: Records, count: int, first: int, end: int) -> int:
    """Adds the rows from `first` up to `end` to `count` calls."""
    for row in range(first, end):
        leg = legs[np.uint64(row)]
        count = add_call(calls, count, leg["node"], leg["drive"])
    return count


@inlined
def with_rides(
    nodes: Records, vehicle: Record, visits: Records, calls: Records, count: int, totals: Totals
) -> Totals:
    late, duration = schedule_rides(nodes, vehicle, visits, calls, count)
    warp, duration = max(totals.warp, late), max(totals.duration, duration)
    return Totals(totals.stops, totals.distance, totals.barred, totals.overload, warp, duration)


@inlined
def _set_totals(vehicle: Record, route: Record, totals: Totals, timed: bool) -> None:
    route["distance"], route["barred"] = totals.distance, totals.barred
    route["overload"], route["warp"] = totals.overload, totals.warp
    route["duration"] = totals.duration
    driven = totals.stops > 0
    route["cost"] = driven * cost_of(vehicle, totals.distance, totals.duration)
    route["cost"] += route["surcharge"]
    route["excess"] = driven * excess_of(vehicle, totals)
    route["length"] = driven * (totals.duration if timed else totals.distance)
    route["known_head"] = route["known_tail"] = totals.stops
    route["stale"] = False
