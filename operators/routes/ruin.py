"""Removes strings of customers from routes that pass near one another."""

import numpy as np

from operators.arrays import signed
from operators.compiler import inlined
from operators.costs import Costs, distance
from operators.rng import Rng, random_below, random_bits, random_unit
from operators.routes.neighbourhood import FAR, HEAVY, NEAR, RANDOM, Neighbourhood
from operators.routes.rules import DEPOT, Rules, changed
from operators.routes.solution import (
    GAP,
    MAX_ABSENT,
    MAX_STRINGS,
    NODE_BITS,
    Route,
    WorkingSolution,
    claim,
    copy_arcs,
    mark,
    set_arc,
    set_totals,
    totals_of,
)

# The order in which customers go back is drawn from these.
ORDER_ODDS = (RANDOM,) * 4 + (HEAVY,) * 4 + (FAR,) * 2 + (NEAR,)
SPLIT = 0.5  # the share of strings that spare some customers in their middle
FEW = 4  # the most that are spared, as a rule
ENDS = 0.3  # the share of split strings that spare all but the route's two ends


@inlined
def remove_strings(
    costs: Costs,
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    seed: int,
    removed: float,
    longest: float,
) -> None:
    """Takes one string each from the routes nearest `seed`, about `removed` customers in all.

    The limit on a string varies around `longest`: now many short strings, now a few long ones.
    """
    counters = solution.counters[0]
    longest = max(1.0, longest * (0.4 + 1.2 * random_unit(rng)))
    longest = min(longest, counters["customers"] / counters["used"])
    wanted = 2 * removed / (1 + longest) * (0.6 + 0.8 * random_unit(rng))
    strings = min(MAX_STRINGS, max(1, int(wanted + random_unit(rng))))
    order = ORDER_ODDS[random_below(rng, len(ORDER_ODDS))]
    room = min(MAX_ABSENT, strings * (int(longest) + 1))
    for rank in range(neighbourhood.near.shape[1]):
        visit = solution.visits[neighbourhood.near[np.uint64(seed), rank]]
        route = solution.routes[visit["slot"]]
        if route["open"] | (not visit["present"]):
            continue
        stops, place = signed(route["stops"]), signed(visit["place"])
        low, free = _between_gaps(solution, route, place) if route["partial"] else (0, stops)
        if not low <= place < low + free:
            continue
        length = min(1 + int(random_unit(rng) * min(free, longest)), room - counters["absent"])
        first, before, kept = draw_string(rng, free, place - low, length)
        first += low
        old = claim(solution, route, stops + 1 + room)
        route["split"] = kept > FEW
        copy_arcs(solution, route["start"], old, first)
        _take_out(
            costs, rules, neighbourhood, solution, rng, order, route, old + first, before, first
        )
        if kept:
            source, after, cut = old + first + before, length - before, first + kept
            copy_arcs(solution, route["start"] + first + 1, source + 1, kept - 1)
            _take_out(
                costs, rules, neighbourhood, solution, rng, order, route, source + kept, after, cut
            )
        rest = first + length + kept + 1
        copy_arcs(solution, route["start"] + rest - length, old + rest, stops + 1 - rest)
        if counters["opened"] == strings or counters["absent"] == room:
            break


@inlined
def _between_gaps(solution: WorkingSolution, route: Route, place: int) -> tuple[int, int]:
    """The first place and the length of the run around `place` whose customers touch no gap."""
    start, low, high = signed(route["start"]), place + 1, place
    while low > 0 and solution.arcs[np.uint64(start + low - 1)]["length"] != GAP:
        low -= 1
    while high < route["stops"] and solution.arcs[np.uint64(start + high + 1)]["length"] != GAP:
        high += 1
    return low, high - low


@inlined
def draw_string(rng: Rng, stops: int, place: int, length: int) -> tuple[int, int, int]:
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
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    order: int,
    route: Route,
    source: int,
    count: int,
    cut: int,
) -> None:
    """Makes the heads of `count` arcs from `source` absent, and bridges the gap at arc `cut`."""
    counters, totals = solution.counters[0], totals_of(route)
    signature = 0
    for index in range(count):
        arc = solution.arcs[np.uint64(source + index)]
        totals = changed(rules, totals, arc["head"], -1, -arc["length"])
        signature -= mark(arc["tail"], arc["head"])
        _enqueue(neighbourhood, solution, rng, order, arc["head"])
    last = solution.arcs[np.uint64(source + count)]
    tail, head = solution.arcs[np.uint64(source)]["tail"], last["head"]
    bridge = distance(costs, tail, head)
    set_arc(solution.arcs[np.uint64(route["start"] + cut)], tail, head, bridge)
    route["cut"] = cut
    counters["signature"] += signature + mark(tail, head) - mark(last["tail"], head)
    totals = changed(rules, totals, DEPOT, 0, bridge - last["length"])
    counters["change"] += set_totals(rules, route, totals)


@inlined
def _enqueue(
    neighbourhood: Neighbourhood, solution: WorkingSolution, rng: Rng, order: int, customer: int
) -> None:
    """Sorts a customer into the absent ones, by its rank in `order` and then at random."""
    counters = solution.counters[0]
    luck = signed(random_bits(rng) >> np.uint64(64 - NODE_BITS))
    rank = signed(neighbourhood.ranks[np.uint64(order), customer])
    key = (rank << 2 * NODE_BITS) | (luck << NODE_BITS) | signed(customer)
    for index in range(counters["absent"]):
        other = solution.absent[index]
        solution.absent[index], key = min(other, key), max(other, key)
    solution.absent[counters["absent"]] = key
    counters["absent"] += 1
