"""Removes strings of customers from routes that pass near one another."""

import numpy as np

from operators.arrays import signed
from operators.compiler import inlined
from operators.costs import Costs, distance
from operators.rng import Rng, random_below, random_bits, random_unit
from operators.routes.fleet import (
    MAX_ABSENT,
    MAX_STRINGS,
    NODE_BITS,
    Fleet,
    Route,
    claim,
    copy_arcs,
    mark,
    set_arc,
    set_totals,
    totals_of,
)
from operators.routes.rules import DEPOT, Rules, changed
from operators.routes.survey import FAR, HEAVY, NEAR, RANDOM, Survey

ORDER_ODDS = (RANDOM,) * 4 + (HEAVY,) * 4 + (FAR,) * 2 + (NEAR,)
# Half of the strings spare some customers in their middle: a few, or all but the route's two ends.
SPLIT, FEW, ENDS = 0.5, 4, 0.3


@inlined
def remove_strings(
    costs: Costs,
    rules: Rules,
    survey: Survey,
    fleet: Fleet,
    rng: Rng,
    seed: int,
    removed: float,
    longest: float,
) -> None:
    """Takes one string each from the routes nearest `seed`, about `removed` customers in all.

    The limit on a string varies around `longest`: now many short strings, now a few long ones.
    """
    ledger = fleet.ledger[0]
    longest = max(1.0, longest * (0.4 + 1.2 * random_unit(rng)))
    longest = min(longest, (costs.size - 1) / ledger["used"])
    wanted = 2 * removed / (1 + longest) * (0.6 + 0.8 * random_unit(rng))
    strings = min(MAX_STRINGS, max(1, int(wanted + random_unit(rng))))
    order = ORDER_ODDS[random_below(rng, len(ORDER_ODDS))]
    room = min(MAX_ABSENT, strings * (int(longest) + 1))
    for rank in range(survey.near.shape[1]):
        visit = fleet.visits[survey.near[np.uint64(seed), rank]]
        route = fleet.routes[visit["slot"]]
        if route["open"]:
            continue
        stops = signed(route["stops"])
        length = min(1 + int(random_unit(rng) * min(stops, longest)), room - ledger["absent"])
        first, before, kept = _draw_string(rng, stops, signed(visit["place"]), length)
        old = claim(fleet, route, stops + 1 + room)
        copy_arcs(fleet, route["start"], old, first)
        _take_out(costs, rules, survey, fleet, rng, order, route, old + first, before, first)
        if kept:
            source, after, cut = old + first + before, length - before, first + kept
            copy_arcs(fleet, route["start"] + first + 1, source + 1, kept - 1)
            _take_out(costs, rules, survey, fleet, rng, order, route, source + kept, after, cut)
        rest = first + length + kept + 1
        copy_arcs(fleet, route["start"] + rest - length, old + rest, stops + 1 - rest)
        if ledger["opened"] == strings or ledger["absent"] == room:
            break


@inlined
def _draw_string(rng: Rng, stops: int, place: int, length: int) -> tuple[int, int, int]:
    """Where a string around `place` starts, how many go before it is split, and how many stay."""
    before, kept = length, 0
    if (length > 1) & (length < stops) & (random_unit(rng) < SPLIT):
        before, kept = 1 + random_below(rng, length - 1), stops - length
        if random_unit(rng) >= ENDS:
            kept = 1 + random_below(rng, min(FEW, kept))
    low, high = max(0, place - length - kept + 1), min(place, stops - length - kept)
    return low + random_below(rng, high - low + 1), before, kept


@inlined
def _take_out(
    costs: Costs,
    rules: Rules,
    survey: Survey,
    fleet: Fleet,
    rng: Rng,
    order: int,
    route: Route,
    source: int,
    count: int,
    cut: int,
) -> None:
    """Makes the heads of `count` arcs from `source` absent, and bridges the gap at arc `cut`."""
    ledger, totals = fleet.ledger[0], totals_of(route)
    signature = 0
    for index in range(count):
        arc = fleet.arcs[np.uint64(source + index)]
        totals = changed(rules, totals, arc["head"], -1, -arc["length"])
        signature -= mark(arc["tail"], arc["head"])
        _enqueue(survey, fleet, rng, order, arc["head"])
    last = fleet.arcs[np.uint64(source + count)]
    tail, head = fleet.arcs[np.uint64(source)]["tail"], last["head"]
    bridge = distance(costs, tail, head)
    set_arc(fleet.arcs[np.uint64(route["start"] + cut)], tail, head, bridge)
    route["cut"] = cut
    ledger["signature"] += signature + mark(tail, head) - mark(last["tail"], head)
    totals = changed(rules, totals, DEPOT, 0, bridge - last["length"])
    ledger["change"] += set_totals(rules, route, totals)


@inlined
def _enqueue(survey: Survey, fleet: Fleet, rng: Rng, order: int, customer: int) -> None:
    """Sorts a customer into the absent ones, by its rank in `order` and then at random."""
    ledger = fleet.ledger[0]
    luck = signed(random_bits(rng) >> np.uint64(64 - NODE_BITS))
    rank = signed(survey.ranks[np.uint64(order), customer])
    key = (rank << 2 * NODE_BITS) | (luck << NODE_BITS) | signed(customer)
    for index in range(ledger["absent"]):
        other = fleet.absent[index]
        fleet.absent[index], key = min(other, key), max(other, key)
    fleet.absent[ledger["absent"]] = key
    ledger["absent"] += 1
