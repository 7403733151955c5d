"""Changes to whole routes, made between ruin and recreate, while the routes have slack."""

from operators.compiler import inlined, inner
from operators.fleets.measure import link_all
from operators.fleets.rules import Rules
from operators.fleets.solution import WorkingSolution, allot, claim, hire, open_route, spare_slot
from operators.records import Record, Records
from operators.rng import Rng, random_below

NONE_FREE = -1


@inner
def swap_tails(rules: Rules, solution: WorkingSolution, rng: Rng, split: bool) -> None:
    """Crosses the first open route with the second at their cuts (2-opt*).

    With `split`, it is crossed with an empty route instead.
    """
    counters, legs, one = solution.counters[0], solution.legs, open_route(solution, 0)
    if split:
        vehicle = free_vehicle(solution, rng)
        if vehicle == NONE_FREE or counters["driving"] >= counters["most_driving"]:
            return
        other = solution.routes[spare_slot(solution)]
        claim(solution, other)
        other["vehicle"], other["cut"] = vehicle, 0
        hire(solution, vehicle, 1)
    elif counters["opened"] > 1:
        other = open_route(solution, 1)
    else:
        return
    if (
        rules.roads.costs.symmetric
        and not rules.paired
        and not rules.timed
        and random_below(rng, 2)
    ):
        _reverse(legs, other["start"] + 1, other["start"] + other["stops"])
        other["cut"] = other["stops"] - other["cut"]
    cut, other_cut = _empty_cut(rules.nodes, legs, one), _empty_cut(rules.nodes, legs, other)
    rest, other_rest = one["stops"] - cut, other["stops"] - other_cut
    old, other_old = (
        allot(counters, one, cut + other_rest),
        allot(counters, other, other_cut + rest),
    )
    _join(legs, one, old, cut, other_old + other_cut, other_rest)
    _join(legs, other, other_old, other_cut, old + cut, rest)
    if random_below(rng, 2):
        one["vehicle"], other["vehicle"] = other["vehicle"], one["vehicle"]
    link_all(rules.roads, rules.vehicles[one["vehicle"]], legs, one)
    link_all(rules.roads, rules.vehicles[other["vehicle"]], legs, other)


@inner
def change_vehicle(rules: Rules, solution: WorkingSolution, rng: Rng) -> None:
    """The first open route gets a free vehicle, or swaps its own with another open route."""
    route, opened = open_route(solution, 0), solution.counters[0]["opened"]
    vehicle = free_vehicle(solution, rng)
    if opened > 1 and (vehicle == NONE_FREE or random_below(rng, 2)):
        other = open_route(solution, 1 + random_below(rng, opened - 1))
        route["vehicle"], other["vehicle"] = other["vehicle"], route["vehicle"]
        link_all(rules.roads, rules.vehicles[other["vehicle"]], solution.legs, other)
    elif vehicle != NONE_FREE:
        hire(solution, route["vehicle"], -1)
        hire(solution, vehicle, 1)
        route["vehicle"] = vehicle
    link_all(rules.roads, rules.vehicles[route["vehicle"]], solution.legs, route)


@inlined
def free_vehicle(solution: WorkingSolution, rng: Rng) -> int:
    """A random type of which one is left."""
    types = len(solution.free)
    first = random_below(rng, types)
    for turn in range(first, first + types):
        vehicle = turn if turn < types else turn - types
        if solution.free[vehicle] > 0:
            return vehicle
    return NONE_FREE


@inner
def _empty_cut(nodes: Records, legs: Records, route: Record) -> int:
    """The first place from the route's cut on at which no shipment is on board."""
    place = on_board = 0
    while place < route["cut"] or on_board > 0:
        place += 1
        stop = legs[route["start"] + place]["node"]
        if nodes[stop]["partner"] != stop:
            on_board += 1 if nodes[stop]["request"] == stop else -1
    return place


@inner
def _join(legs: Records, route: Record, front: int, count: int, back: int, more: int) -> None:
    """Gives the route `count` stops from after the row `front`, then `more` from after `back`."""
    route["stops"] = count + more
    for place in range(1, count + more + 1):
        source = front + place if place <= count else back + place - count
        legs[route["start"] + place]["node"] = legs[source]["node"]


@inlined
def _reverse(legs: Records, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        front, back = legs[first + step], legs[last - step]
        front["node"], back["node"] = back["node"], front["node"]
