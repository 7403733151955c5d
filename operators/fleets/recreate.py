"""Puts absent requests back, each at its cheapest place, or leaves them out."""

from typing import NamedTuple

import numpy as np

from operators.arrays import signed
from operators.compiler import inlined, inner
from operators.fleets.insertion import Choice, place_shipment, place_stop, terms_of
from operators.fleets.measure import link, measure
from operators.fleets.neighbourhood import IMPORTANT, Neighbourhood
from operators.fleets.prices import price_of
from operators.fleets.rules import Rules
from operators.fleets.solution import (
    LEFT_OUT,
    NODE_MASK,
    WorkingSolution,
    absence_price,
    allot,
    claim,
    hire,
    open_route,
    spare_slot,
)
from operators.records import Record
from operators.rng import Rng, random_below, random_unit
from operators.routes.lanes import pick

EVERYWHERE = -1  # as a reach: all routes
NOWHERE = -1  # as a slot: no place is cheap enough
ANY = -1  # as a vehicle type
FORBIDDING = 1e60  # a weight under which no rule is broken
BOUNDLESS = 1e9  # a greed under which any prize is worth any detour
MOST_TYPES = 16  # of which an empty route is tried for a request that has been served before
MOST_ROUTES = 400  # with more, a request that is left out tries them all only now and then


class Manner(NamedTuple):
    """How one rebuild goes.

    It gives up once the change in price passes `limit`. Besides the open routes and empty ones, a
    request tries the routes of its `reach` nearest neighbours, or all. It may pay `greed` times its
    prize. If `strict`, it breaks no rule. Unless `fresh` is ANY, the first request starts a route
    of that vehicle type.
    """

    limit: float
    reach: int
    greed: float
    blink: float
    strict: bool
    fresh: int


@inner
def recreate(
    rules: Rules, neighbourhood: Neighbourhood, solution: WorkingSolution, rng: Rng, manner: Manner
) -> bool:
    """Deals with the absent requests in their order, and says whether it got through."""
    counters = solution.counters[0]
    for index in range(counters["absent"] + 1):
        _measure_stale(rules, solution)
        if index == counters["absent"] or counters["change"] >= manner.limit:
            return index == counters["absent"]  # type: ignore[no-any-return]
        request = solution.absent[np.uint64(index)] & NODE_MASK
        prize = absence_price(rules, solution, request)
        fresh = manner.fresh if index == 0 else ANY
        greed = manner.greed if fresh == ANY else BOUNDLESS
        bound = min(manner.limit - counters["change"], prize * greed)
        best = cheapest_insertion(
            rules, neighbourhood, solution, rng, request, bound, manner, fresh
        )
        if best.slot == NOWHERE:
            counters["change"] += prize
        else:
            insert(rules, solution, request, best)
    return True


@inlined
def _measure_stale(rules: Rules, solution: WorkingSolution) -> None:
    counters = solution.counters[0]
    for index in range(counters["opened"]):
        route = open_route(solution, index)
        if route["stale"]:
            before = price_of(counters, route)
            measure(rules, solution, route)
            counters["change"] += price_of(counters, route) - before


@inner
def cheapest_insertion(
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    request: int,
    bound: float,
    manner: Manner,
    fresh: int,
) -> Choice:
    """Among those whose price is under `bound`."""
    node, best = rules.nodes[np.uint64(request)], Choice(bound, NOWHERE, 0, 0)
    strict = manner.strict or neighbourhood.doubtful[np.uint64(request)] != 0
    strict = strict or node["importance"] > IMPORTANT
    urgent = node["required"] and solution.visits[np.uint64(request)]["slot"] == LEFT_OUT
    driven = 0
    if fresh == ANY:
        driven = _list_routes(neighbourhood, solution, rng, request, manner.reach, urgent)
    count, index = driven, 0
    while index <= count:
        if index == driven and node["alone"] < best.price:
            count = _list_empty_routes(solution, rng, driven, fresh, urgent)
        if index == count:
            break
        route = solution.routes[np.uint64(solution.tried[np.uint64(index)])]
        index += 1
        if rules.skilled and not rules.allowed[np.uint64(request), route["vehicle"]]:
            continue
        weight = FORBIDDING if strict else route["weight"]
        terms = terms_of(rules, solution, route, request, weight, manner.blink)
        if terms.floor >= best.price or (strict and route["excess"] > 0):
            continue
        if node["partner"] == request:
            best = place_stop(rules, solution, rng, route, request, terms, best)
        else:
            best = place_shipment(rules, solution, rng, route, request, terms, best)
    return best


@inlined
def _list_routes(
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    request: int,
    reach: int,
    urgent: bool,
) -> int:
    """Puts the slots of the open routes and of those within reach in `tried`, and counts them."""
    counters, tried = solution.counters[0], solution.tried
    count = counters["opened"]
    for index in range(count):
        tried[index] = solution.saved[index]["slot"]
    if urgent:
        rarely = counters["used"] * random_unit(rng) > MOST_ROUTES
        reach = neighbourhood.near.shape[1] - 1 if rarely else EVERYWHERE
    counters["searches"] += 1
    for rank in range(counters["used"] if reach == EVERYWHERE else reach):
        slot = rank
        if reach != EVERYWHERE:
            neighbour = neighbourhood.near[np.uint64(request), np.uint64(rank + 1)]
            slot = solution.visits[neighbour]["slot"]
        route = solution.routes[np.uint64(max(slot, 0))]
        new = (slot >= 0) & (route["seen"] != counters["searches"])
        tried[np.uint64(count)] = slot
        count += new & (route["stops"] > 0) & (not route["open"])
        route["seen"] = pick(new, counters["searches"], route["seen"])
    return count  # type: ignore[no-any-return]


@inlined
def _list_empty_routes(
    solution: WorkingSolution, rng: Rng, count: int, fresh: int, urgent: bool
) -> int:
    """Adds one for each vehicle type that is free, at the weight of the slot that it would get."""
    counters, types = solution.counters[0], len(solution.free)
    if counters["driving"] >= counters["most_driving"]:
        return count
    first, number = 0, types
    if fresh != ANY:
        first, number = fresh, 1
    elif types > MOST_TYPES and not urgent:
        first, number = random_below(rng, types), MOST_TYPES
    weight = -1.0
    for turn in range(first, first + number):
        vehicle = turn if turn < types else turn - types
        if solution.free[vehicle] > 0:
            if weight < 0:
                weight = solution.routes[spare_slot(solution)]["weight"]
            solution.routes[counters["slots"] + vehicle]["weight"] = weight
            solution.tried[count] = counters["slots"] + vehicle
            count += 1
    return count


@inlined
def insert(rules: Rules, solution: WorkingSolution, request: int, choice: Choice) -> None:
    """The route is then stale."""
    legs, route = solution.legs, _opened(solution, solution.routes[np.uint64(choice.slot)])
    route["known_head"] = min(route["known_head"], choice.first)
    route["known_tail"] = min(route["known_tail"], route["stops"] - choice.last)
    route["stale"] = True
    node, place = signed(rules.nodes[np.uint64(request)]["partner"]), choice.last
    for _ in range(1 + (node != request)):
        row = route["start"] + place + 1
        route["stops"] += 1
        for later in range(route["start"] + route["stops"], row - 1, -1):
            legs[np.uint64(later + 1)] = legs[np.uint64(later)]
        legs[np.uint64(row)]["node"] = node
        link(rules.roads, legs, row)
        link(rules.roads, legs, row + 1)
        node, place = request, choice.first


@inlined
def _opened(solution: WorkingSolution, route: Record) -> Record:
    """The route itself, or for one of the empty ones to try out, a new route like it."""
    if route["open"]:
        return route
    counters, source = solution.counters[0], route["start"]
    if route["slot"] >= counters["slots"]:
        vehicle, route = route["vehicle"], solution.routes[spare_slot(solution)]
        claim(solution, route)
        route["vehicle"] = vehicle
        hire(solution, vehicle, 1)
    else:
        claim(solution, route)
    allot(counters, route, route["stops"])
    for row in range(route["stops"] + 2):
        solution.legs[np.uint64(route["start"] + row)] = solution.legs[np.uint64(source + row)]
    return route
