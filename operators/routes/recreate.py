"""Puts absent customers back, each at its cheapest place."""

import math

import numpy as np

from operators.arrays import Flags, Nodes
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, distance
from operators.halt import halted
from operators.rng import Rng, random_unit
from operators.routes.chart import LANE_BITS, LANES, NO_LANE, least_detour
from operators.routes.fleet import (
    Fleet,
    Route,
    claim,
    commit,
    copy_arcs,
    mark,
    set_arc,
    set_totals,
    slot_excess,
    totals_of,
)
from operators.routes.ruin import NODE_BITS, NODE_MASK
from operators.routes.rules import DEPOT, Rules, changed, excess_at_least, in_order
from operators.routes.survey import Survey

BARRED = 2**63 - 1
EVERYWHERE = -1
NOWHERE = -1
Choice = tuple[float, int, int]  # the price, the slot and the arc


@kernel
def insert_missing(
    costs: Costs, rules: Rules, survey: Survey, fleet: Fleet, rng: Rng, missing: Nodes, halt: Flags
) -> None:
    """Completes a solution; once halted, it does so in a hurry."""
    for index in range(len(missing)):
        fleet.absent[0], fleet.ledger[0]["absent"] = missing[index], 1
        recreate(costs, rules, survey, fleet, rng, math.inf, 1 if halted(halt) else EVERYWHERE, 0.0)
        commit(rules, fleet)


@inlined
def recreate(
    costs: Costs,
    rules: Rules,
    survey: Survey,
    fleet: Fleet,
    rng: Rng,
    limit: float,
    reach: int,
    blink: float,
) -> bool:
    """Inserts the absent customers in their order; gives up once the change would pass `limit`.

    Besides the open routes and an empty one, a customer tries the routes of its `reach` nearest
    neighbours, or with a `reach` of EVERYWHERE all routes. It overlooks its best place at the rate `blink`.
    """
    ledger = fleet.ledger[0]
    index, blind = 0, NOWHERE
    while index < ledger["absent"]:
        customer = fleet.absent[np.uint64(index)] & NODE_MASK
        best = (limit - ledger["change"], NOWHERE, 0)
        _, slot, place = cheapest_insertion(costs, rules, survey, fleet, customer, best, reach, blind)
        if slot == NOWHERE:
            return False
        route = fleet.routes[np.uint64(slot)]
        if random_unit(rng) < blink and blind == NOWHERE:
            blind = route["start"] + place
        else:
            insert(costs, rules, fleet, customer, route, place)
            index, blind = index + 1, NOWHERE
    return True


@inlined
def cheapest_insertion(
    costs: Costs, rules: Rules, survey: Survey, fleet: Fleet, customer: int, best: Choice, reach: int, blind: int
) -> Choice:
    """The cheapest place but the arc `blind`, or `best` if none is cheaper than that."""
    ledger = fleet.ledger[0]
    ledger["searches"] += 1
    search = ledger["searches"]
    for index in range(ledger["opened"]):
        route = fleet.routes[fleet.saved[index]["slot"]]
        route["seen"] = search
        best = _better(costs, rules, fleet, customer, route, best, blind)
    for rank in range(np.int64(ledger["used"]) if reach == EVERYWHERE else reach):
        slot = np.uint32(rank)
        if reach != EVERYWHERE:
            slot = fleet.visits[survey.near[np.uint64(customer), np.uint64(rank + 1)]]["slot"]
        route = fleet.routes[slot]
        added = excess_at_least(rules, totals_of(route), customer) - route["excess"]
        if (route["weight"] * added < best[0]) & (route["seen"] != search):
            route["seen"] = search
            best = _better(costs, rules, fleet, customer, route, best, blind)
    if ledger["spare"] < len(fleet.routes):
        route = fleet.routes[ledger["spare"]]
        trip = distance(costs, DEPOT, customer) + distance(costs, customer, DEPOT)
        if route["excess"] > 0 or trip < best[0]:
            best = _better(costs, rules, fleet, customer, route, best, blind)
    return best


@inlined
def _better(
    costs: Costs, rules: Rules, fleet: Fleet, customer: int, route: Route, best: Choice, blind: int
) -> Choice:
    """`best`, or the cheapest place on `route` if that is cheaper."""
    if fleet.charted:
        key = _scan_chart(fleet, customer, route, blind)
    else:
        key = _scan_costs(costs, rules, fleet, customer, route, blind)
    detour = key >> NODE_BITS
    excess = slot_excess(rules, changed(rules, totals_of(route), customer, 1, detour))
    price = detour + route["weight"] * (excess - route["excess"])
    cheaper = (price < best[0]) & (key != BARRED)
    return (
        price if cheaper else best[0],
        np.int64(route["slot"]) if cheaper else best[1],
        key & NODE_MASK if cheaper else best[2],
    )


@inlined
def _scan_costs(costs: Costs, rules: Rules, fleet: Fleet, customer: int, route: Route, blind: int) -> int:
    """The shortest detour and its place in one number, so that taking the least needs no branch."""
    least = BARRED
    start = np.int64(route["start"])
    for place in range(route["stops"] + 1):
        arc = fleet.arcs[np.uint64(start + place)]
        tail, head = arc["tail"], arc["head"]
        allowed = start + place != blind
        if rules.has_late_customers:
            allowed &= in_order(rules, tail, customer) & in_order(rules, customer, head)
        if allowed:
            way_in = distance(costs, customer, tail) if costs.symmetric else distance(costs, tail, customer)
            detour = way_in + distance(costs, customer, head) - arc["length"]
            least = min(least, detour << NODE_BITS | place)
    return least


@inlined
def _scan_chart(fleet: Fleet, customer: int, route: Route, blind: int) -> int:
    least, place = BARRED, 0
    point = fleet.visits[np.uint64(customer)]["point"]
    while True:
        first, left = route["start"] + place, route["stops"] + 1 - place
        lanes = (1 << min(left, LANES)) - 1
        if blind != NOWHERE and first <= blind < first + LANES:
            lanes &= ~(1 << (blind - first))
        found = least_detour(fleet.arcs, first, lanes, point, fleet.shift)
        key = (found >> LANE_BITS << (fleet.shift + NODE_BITS)) | place | (found & (LANES - 1))
        least = min(least, key if found != NO_LANE else BARRED)
        place += LANES
        if left <= LANES:
            return least


@inlined
def insert(costs: Costs, rules: Rules, fleet: Fleet, customer: int, route: Route, place: int) -> None:
    ledger = fleet.ledger[0]
    count = route["stops"] + 1
    if not route["open"]:
        old = claim(fleet, route, count + ledger["absent"])
        copy_arcs(fleet, route["start"], old, count)
    arc = fleet.arcs[np.uint64(route["start"] + place)]
    tail, head = arc["tail"], arc["head"]
    way_in, way_out = distance(costs, tail, customer), distance(costs, customer, head)
    totals = changed(rules, totals_of(route), customer, 1, way_in + way_out - arc["length"])
    set_arc(fleet, arc, tail, customer, way_in)
    set_arc(fleet, fleet.arcs[route["start"] + count], customer, head, way_out)
    ledger["signature"] += mark(tail, customer) + mark(customer, head) - mark(tail, head)
    ledger["change"] += set_totals(rules, route, totals)
