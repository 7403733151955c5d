"""The cheapest place on one route for a stop, or for both ends of a shipment.

A place is the number of stops before it. A lower bound sifts the places, and those that pass are
priced in full. The bound assumes that one more stop makes a route neither quicker nor lighter.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import signed
from operators.compiler import inlined, inner
from operators.fleets.loads import least_overload, overload_carrying, overload_with_stop
from operators.fleets.measure import list_calls, surcharge, with_rides
from operators.fleets.prices import Totals, cost_of, rise_in_price
from operators.fleets.rides import add_call
from operators.fleets.rules import Rules
from operators.fleets.solution import WorkingSolution
from operators.fleets.times import (
    duration_of,
    lateness,
    merge,
    span_at,
    timely_places,
    visit_span,
)
from operators.fleets.travel import leg_distance, leg_drive
from operators.records import Record
from operators.rng import Rng, random_unit


class Choice(NamedTuple):
    """The rise in price, the route's slot, and the places for a request's first and last node."""

    price: float
    slot: int
    first: int
    last: int


class Terms(NamedTuple):
    """How one route prices one request.

    The rise in price is at least `floor`, plus `rate` for each unit of detour and `warp_rate` for
    each unit of added warp. The request overlooks a place at the rate `blink`.
    """

    weight: float
    overload: float
    floor: float
    rate: float
    warp_rate: float
    blink: float
    surcharge: float


@inlined
def terms_of(
    rules: Rules, solution: WorkingSolution, route: Record, node: int, weight: float, blink: float
) -> Terms:
    vehicle, counters = rules.vehicles[route["vehicle"]], solution.counters[0]
    overload = least_overload(rules.cargo, solution.loads, route, node)
    extra = surcharge(rules, route, node) if rules.skilled else 0.0
    floor = extra + weight * (overload - route["overload"] - route["barred"])
    if route["stops"] == 0:
        floor += cost_of(vehicle, route["distance"], 0.0)
    rate = vehicle["distance_cost"]
    if not rules.timed:
        rate += 2 * counters["steepness"] * max(route["length"] - counters["fair_length"], 0.0)
    return Terms(weight, overload, floor, rate, weight * vehicle["per_time"], blink, extra)


@inlined
def place_stop(
    rules: Rules,
    solution: WorkingSolution,
    rng: Rng,
    route: Record,
    stop: int,
    terms: Terms,
    best: Choice,
) -> Choice:
    roads, legs, heads, tails = rules.roads, solution.legs, solution.heads, solution.tails
    start, stops, visit = route["start"], route["stops"], visit_span(rules.nodes[np.uint64(stop)])
    first, last = 0, stops
    if rules.timed:
        slack = (best.price - terms.floor) / terms.warp_rate + route["warp"]
        first, last = timely_places(heads, tails, route, visit, slack)
    origin = signed(legs[np.uint64(start + first)]["node"])
    way_out = 0
    for place in range(first, last + 1):
        leg, head, tail = legs[np.uint64(start + place + 1)], start + place, start + stops - place
        way_in = way_out
        if place == first or not roads.costs.symmetric:
            way_in = leg_distance(roads, origin, stop)
        way_out = leg_distance(roads, stop, leg["node"])
        detour = way_in + way_out - leg["distance"]
        bound = terms.floor + terms.rate * detour
        drive_in = drive_out = 0.0
        if rules.timed:
            drive_in = leg_drive(roads, origin, stop, way_in)
            drive_out = leg_drive(roads, stop, leg["node"], way_out)
            late = lateness(
                heads[np.uint64(head)], drive_in, visit, drive_out, tails[np.uint64(tail)]
            )
            bound += terms.warp_rate * max(late - route["warp"], 0.0)
        origin = leg["node"]
        if bound >= best.price:
            continue
        overload, warp, duration = terms.overload, 0.0, 0.0
        if rules.cargo.rises:
            overload = overload_with_stop(rules.cargo, solution.loads, route, head, stop)
        if rules.timed:
            span = merge(span_at(heads, head), drive_in, visit)
            span = merge(span, drive_out, span_at(tails, tail))
            warp, duration = span.warp, duration_of(span)
        barred = route["barred"] + _bars(roads.no_road, way_in, way_out, leg["distance"])
        totals = Totals(stops + 1, route["distance"] + detour, barred, overload, warp, duration)
        best = _cheaper(rules, solution, rng, route, stop, place, place, terms, totals, best)
    return best


@inner
def place_shipment(
    rules: Rules,
    solution: WorkingSolution,
    rng: Rng,
    route: Record,
    pickup: int,
    terms: Terms,
    best: Choice,
) -> Choice:
    roads, legs, visit = rules.roads, solution.legs, visit_span(rules.nodes[pickup])
    first, last = 0, route["stops"]
    if rules.timed:
        slack = (best.price - terms.floor) / terms.warp_rate + route["warp"]
        first, last = timely_places(solution.heads, solution.tails, route, visit, slack)
    for place in range(first, last + 1):
        row = route["start"] + place
        origin, leg = legs[np.uint64(row)]["node"], legs[np.uint64(row + 1)]
        way_in = leg_distance(roads, origin, pickup)
        way_out = leg_distance(roads, pickup, leg["node"])
        if terms.floor + terms.rate * (way_in + way_out - leg["distance"]) < best.price or (
            way_out >= roads.no_road
        ):
            best = _place_delivery(
                rules, solution, rng, route, pickup, place, way_in, way_out, terms, best
            )
    return best


@inlined
def _place_delivery(
    rules: Rules,
    solution: WorkingSolution,
    rng: Rng,
    route: Record,
    pickup: int,
    first: int,
    way_in: int,
    way_on: int,
    terms: Terms,
    best: Choice,
) -> Choice:
    """Carries a shipment along the route from its pickup at `first`, while that may still pay."""
    roads, legs, nodes = rules.roads, solution.legs, rules.nodes
    start, stops, delivery = route["start"], route["stops"], nodes[pickup]["partner"]
    span, drop = visit_span(nodes[pickup]), visit_span(nodes[delivery])
    if rules.timed:
        drive = leg_drive(roads, legs[start + first]["node"], pickup, way_in)
        span = merge(span_at(solution.heads, start + first), drive, span)
    # `added` and `barred` count the new way up to `origin`, less the old legs that it replaces.
    origin, added, barred = pickup, way_in, route["barred"] + (way_in >= roads.no_road)
    overload, ride = route["overload"], 0.0
    for place in range(first, stops + 1):
        row, leg = start + place, legs[np.uint64(start + place + 1)]
        carrying = overload_carrying(rules.cargo, solution.loads, route, row, pickup)
        overload = max(overload, carrying)
        late = max(
            span.warp + max(span.finish - drop.latest, 0.0), ride - nodes[pickup]["max_ride"]
        )
        floor = terms.floor + terms.weight * (overload - route["overload"])
        floor += terms.warp_rate * max(late - route["warp"], 0.0)
        if floor >= best.price:
            break
        added, barred = added - leg["distance"], barred - (leg["distance"] >= roads.no_road)
        way_to = leg_distance(roads, origin, delivery)
        way_from = leg_distance(roads, delivery, leg["node"])
        detour = added + way_to + way_from
        if floor + terms.rate * detour < best.price:
            warp = duration = 0.0
            if rules.timed:
                whole = merge(span, leg_drive(roads, origin, delivery, way_to), drop)
                drive = leg_drive(roads, delivery, leg["node"], way_from)
                whole = merge(whole, drive, span_at(solution.tails, start + stops - place))
                warp, duration = whole.warp, duration_of(whole)
            bars = barred + _bars(roads.no_road, way_to, way_from, 0)
            totals = Totals(stops + 2, route["distance"] + detour, bars, overload, warp, duration)
            best = _cheaper(rules, solution, rng, route, pickup, first, place, terms, totals, best)
        step = way_on if place == first else leg["distance"]
        if rules.timed:
            drive, passed = (
                leg_drive(roads, origin, leg["node"], step),
                nodes[np.uint64(leg["node"])],
            )
            span, ride = merge(span, drive, visit_span(passed)), ride + drive + passed["service"]
        origin, added = leg["node"], added + step
        barred += step >= roads.no_road
    return best


@inlined
def _bars(no_road: int, way_in: int, way_out: int, replaced: int) -> int:
    return signed(way_in >= no_road) + signed(way_out >= no_road) - signed(replaced >= no_road)


@inlined
def _cheaper(
    rules: Rules,
    solution: WorkingSolution,
    rng: Rng,
    route: Record,
    request: int,
    first: int,
    last: int,
    terms: Terms,
    totals: Totals,
    best: Choice,
) -> Choice:
    """Rides are slow to test, so they come last."""
    vehicle, counters = rules.vehicles[route["vehicle"]], solution.counters[0]
    price = rise_in_price(vehicle, counters, route, terms.weight, totals, rules.timed)
    if rules.rides and price < best.price:
        totals = _try_rides(rules, solution, route, request, first, last, totals)
        price = rise_in_price(vehicle, counters, route, terms.weight, totals, rules.timed)
    price += terms.surcharge
    if price >= best.price or random_unit(rng) < terms.blink:
        return best
    return Choice(price, route["slot"], first, last)


@inner
def _try_rides(
    rules: Rules,
    solution: WorkingSolution,
    route: Record,
    request: int,
    first: int,
    last: int,
    totals: Totals,
) -> Totals:
    legs, calls, start = solution.legs, solution.calls, route["start"]
    partner = signed(rules.nodes[request]["partner"])
    count = list_calls(legs, calls, 0, start, start + first + 1)
    count = add_call(calls, count, request, 0.0)
    count = list_calls(legs, calls, count, start + first + 1, start + last + 1)
    if partner != request:
        count = add_call(calls, count, partner, 0.0)
    count = list_calls(legs, calls, count, start + last + 1, start + route["stops"] + 2)
    for place in (first + 1, first + 2, last + 2, min(last + 3, count - 1)):
        origin, node = calls[place - 1]["node"], calls[place]["node"]
        length = leg_distance(rules.roads, origin, node)
        calls[place]["drive"] = leg_drive(rules.roads, origin, node, length)
    vehicle = rules.vehicles[route["vehicle"]]
    return with_rides(rules.nodes, vehicle, solution.visits, calls, count, totals)
