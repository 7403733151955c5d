"""Puts absent customers back, each at its cheapest place."""

import math

import numpy as np

from operators.arrays import Flags, Nodes, signed
from operators.compiler import inlined, kernel
from operators.costs import Costs, distance
from operators.halt import halted
from operators.rng import Rng, random_unit
from operators.routes.detours import (
    BARRED,
    LONG_ROUTE,
    NARROW,
    WHOLE,
    WIDE,
    find_least,
    first_row,
    start_batch,
    tabulate_insertion,
    tabulate_route,
)
from operators.routes.lanes import LANES, pick
from operators.routes.neighbourhood import Neighbourhood
from operators.routes.rules import DEPOT, Rules, changed, excess_at_least, in_order
from operators.routes.solution import (
    GAP,
    NODE_BITS,
    NODE_MASK,
    Route,
    WorkingSolution,
    claim,
    commit,
    copy_arcs,
    mark,
    set_arc,
    set_totals,
    slot_excess,
    totals_of,
)

EVERYWHERE = -1  # as a reach: all routes
NOWHERE = -1  # as a place: none is cheap enough
LONGEST_DETOUR = -0.75 * GAP  # a longer one is through a gap, or barred
Choice = tuple[float, int]  # the price, and the slot and the place on it in one number


@kernel
def insert_missing(
    costs: Costs,
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    missing: Nodes,
    halt: Flags,
) -> None:
    """Completes a solution; once halted, it does so in a hurry."""
    for index in range(len(missing)):
        customer, reach = signed(missing[index]), 1 if halted(halt) else EVERYWHERE
        where = _search_closed(
            costs, rules, neighbourhood, solution, customer, (math.inf, NOWHERE), reach
        )[1]
        route = solution.routes[where >> NODE_BITS]
        _open(solution, route, 1)
        insert(costs, rules, solution, customer, route, where & NODE_MASK)
        commit(rules, solution)


@inlined
def recreate(
    costs: Costs,
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    limit: float,
    reach: int,
    blink: float,
) -> bool:
    """Inserts the absent customers in their order; gives up once the change would pass `limit`.

    Besides the open routes and an empty one, a customer tries the routes of its `reach` nearest
    neighbours, or all routes. It overlooks its best place at the rate `blink`.
    """
    counters = solution.counters[0]
    index, tabulated, batch_end = 0, 0, 0
    extent = NARROW if reach == 0 else WIDE
    while index < counters["absent"]:
        if index == batch_end:
            start_batch(rules, solution, index)
            tabulated, batch_end = 0, index + LANES
        while tabulated < counters["opened"]:
            route = solution.routes[solution.saved[np.uint64(tabulated)]["slot"]]
            tabulate_route(costs, rules, solution, route, extent if index < LANES else WHOLE)
            tabulated += 1
        customer, lane = solution.absent[np.uint64(index)] & NODE_MASK, index & (LANES - 1)
        best = _search_open(rules, solution, customer, lane, (limit - counters["change"], NOWHERE))
        where = _search_closed(costs, rules, neighbourhood, solution, customer, best, reach)[1]
        if where == NOWHERE:
            return False
        route, place = solution.routes[np.uint64(where >> NODE_BITS)], where & NODE_MASK
        if not route["open"]:
            _open(solution, route, counters["absent"])
            route["cut"], route["split"] = place, False
        elif random_unit(rng) < blink:
            solution.detours[first_row(solution, route) + place, lane] = BARRED
            find_least(solution, route, place)
            continue
        insert(costs, rules, solution, customer, route, place)
        index += 1
        if route["row"] < tabulated and index < counters["absent"]:
            tabulate_insertion(costs, rules, solution, route, place)
            find_least(solution, route, place)
    return True


@inlined
def _search_open(
    rules: Rules, solution: WorkingSolution, customer: int, lane: int, best: Choice
) -> Choice:
    for row in range(signed(solution.counters[0]["opened"])):
        route = solution.routes[solution.saved[row]["slot"]]
        least, place = solution.best[2 * row, lane], int(solution.best[2 * row + 1, lane])
        best = _cheaper(rules, customer, route, least, place, best)
    return best


@inlined
def _search_closed(
    costs: Costs,
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    customer: int,
    best: Choice,
    reach: int,
) -> Choice:
    """Tries the routes within `reach` that are not too full to beat `best`, and an empty one.

    On a long route only the arcs next to a neighbour are tried, unless a place must be found.
    """
    counters = solution.counters[0]
    counters["searches"] += 1
    search = counters["searches"]
    for rank in range(signed(counters["used"]) if reach == EVERYWHERE else reach):
        slot, place, present = np.uint32(rank), 0, True
        if reach != EVERYWHERE:
            visit = solution.visits[neighbourhood.near[np.uint64(customer), np.uint64(rank + 1)]]
            slot, place, present = visit["slot"], signed(visit["place"]), visit["present"]
        route = solution.routes[slot]
        added = excess_at_least(rules, totals_of(route), customer) - route["excess"]
        if pick(route["open"] | (route["seen"] == search), 0, route["weight"] * added < best[0]):
            first, last = 0, signed(route["stops"])
            if reach <= 1 or last <= LONG_ROUTE:
                route["seen"] = search
            elif present:
                first, last = place, place + 1
            else:
                continue
            detour, place = _shortest_detour(costs, rules, solution, customer, route, first, last)
            best = _cheaper(rules, customer, route, detour, place, best)
    if counters["spare"] < len(solution.routes) and not solution.routes[counters["spare"]]["open"]:
        route = solution.routes[counters["spare"]]
        trip = distance(costs, DEPOT, customer) + distance(costs, customer, DEPOT)
        if route["excess"] > 0 or trip < best[0]:
            best = _cheaper(rules, customer, route, trip, 0, best)
    return best


@inlined
def _cheaper(
    rules: Rules, customer: int, route: Route, detour: float, place: int, best: Choice
) -> Choice:
    excess = slot_excess(rules, changed(rules, totals_of(route), customer, 1, int(detour)))
    price = detour + route["weight"] * (excess - route["excess"])
    price = price if detour < LONGEST_DETOUR else math.inf
    where = signed(route["slot"]) << NODE_BITS | place
    return min(best[0], price), pick(price < best[0], where, best[1])


@inlined
def _shortest_detour(
    costs: Costs,
    rules: Rules,
    solution: WorkingSolution,
    customer: int,
    route: Route,
    first: int,
    last: int,
) -> tuple[int, int]:
    """With its place, from `first` to `last`. A closed route's arcs are in driving order."""
    least, start = 2**63 - 1, signed(route["start"])
    way_in = distance(costs, solution.arcs[np.uint64(start + first)]["tail"], customer)
    for place in range(first, last + 1):
        arc = solution.arcs[np.uint64(start + place)]
        tail, head = arc["tail"], arc["head"]
        way_out = distance(costs, customer, head)
        if not rules.has_late_customers or (
            in_order(rules, tail, customer) and in_order(rules, customer, head)
        ):
            least = min(least, (way_in + way_out - arc["length"]) << NODE_BITS | place)
        way_in = way_out if costs.symmetric else distance(costs, head, customer)
    return least >> NODE_BITS, least & NODE_MASK


@inlined
def _open(solution: WorkingSolution, route: Route, room: int) -> None:
    count = route["stops"] + 1
    old = claim(solution, route, count + room)
    copy_arcs(solution, route["start"], old, count)


@inlined
def insert(
    costs: Costs, rules: Rules, solution: WorkingSolution, customer: int, route: Route, place: int
) -> None:
    """Splits an arc of an open route; the second half becomes the route's last arc."""
    counters = solution.counters[0]
    count = route["stops"] + 1
    arc = solution.arcs[np.uint64(route["start"] + place)]
    tail, head = arc["tail"], arc["head"]
    way_in, way_out = distance(costs, tail, customer), distance(costs, customer, head)
    totals = changed(rules, totals_of(route), customer, 1, way_in + way_out - arc["length"])
    set_arc(arc, tail, customer, way_in)
    set_arc(solution.arcs[route["start"] + count], customer, head, way_out)
    counters["signature"] += mark(tail, customer) + mark(customer, head) - mark(tail, head)
    counters["change"] += set_totals(rules, route, totals)
