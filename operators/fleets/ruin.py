"""Removes strings of stops from routes that pass near one another, and shipments as a whole."""

from typing import NamedTuple

import numpy as np

from operators.arrays import signed
from operators.compiler import inlined, inner
from operators.fleets.measure import link
from operators.fleets.neighbourhood import Neighbourhood
from operators.fleets.rules import Rules
from operators.fleets.solution import (
    LEFT_OUT,
    MAX_ABSENT,
    MAX_STRINGS,
    NODE_BITS,
    WorkingSolution,
    absence_price,
    allot,
    claim,
    open_route,
)
from operators.records import Record
from operators.rng import Rng, random_below, random_bits, random_unit
from operators.routes.ruin import draw_string


class Ruin(NamedTuple):
    """It begins at `seed`, and goes on around `second`, which is mostly the same stop.

    About `removed` stops go, in strings of up to about `longest`, and at most `offers` requests
    that were left out get another chance.
    """

    seed: int
    second: int
    removed: float
    longest: float
    offers: int


@inner
def remove_strings(
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    ruin: Ruin,
) -> None:
    """Takes one string each from the nearest routes, and the left-out requests on the way."""
    counters, seed = solution.counters[0], ruin.seed
    counters["rebuilds"] += 1
    longest = max(1.0, ruin.longest * (0.4 + 1.2 * random_unit(rng)))
    longest = min(longest, max(1.0, counters["present"] / max(1, counters["driving"])))
    wanted = 2 * ruin.removed / (1 + longest) * (0.6 + 0.8 * random_unit(rng))
    strings = min(MAX_STRINGS, max(1 + (seed != ruin.second), int(wanted + random_unit(rng))))
    order = neighbourhood.orders[random_below(rng, len(neighbourhood.orders))]
    offers, rank = ruin.offers, 0
    while rank < neighbourhood.near.shape[1] and (ruin.removed > 0 or offers > 0):
        stop = signed(neighbourhood.near[np.uint64(seed), np.uint64(rank)])
        visit = solution.visits[np.uint64(stop)]
        if visit["slot"] == LEFT_OUT and offers > 0 and visit["taken"] != counters["rebuilds"]:
            offers -= 1
            request = _take(rules, neighbourhood, solution, rng, order, stop)
            counters["change"] -= absence_price(rules, solution, request)
        elif ruin.removed > 0 and visit["slot"] >= 0 and not solution.routes[visit["slot"]]["open"]:
            route = solution.routes[visit["slot"]]
            length = 1 + int(random_unit(rng) * min(route["stops"], longest))
            length = min(length, MAX_ABSENT - counters["absent"])
            first, before, kept = draw_string(rng, route["stops"], visit["place"] - 1, length)
            claim(solution, route)
            for index in range(length):
                row = route["start"] + 1 + first + index + kept * (index >= before)
                stop = signed(solution.legs[np.uint64(row)]["node"])
                if solution.visits[np.uint64(stop)]["taken"] != counters["rebuilds"]:
                    _take(rules, neighbourhood, solution, rng, order, stop)
            route["cut"] = first
        if counters["opened"] == strings or counters["absent"] == MAX_ABSENT:
            break
        seed, rank = ruin.second, rank + 1 if seed == ruin.second else 0
    for index in range(counters["opened"]):
        _close_gaps(rules, solution, open_route(solution, index))


@inlined
def _take(
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    order: int,
    stop: int,
) -> int:
    """Sorts a stop's request into the absent ones, by its rank in `order` and then at random."""
    counters, node = solution.counters[0], rules.nodes[np.uint64(stop)]
    solution.visits[np.uint64(stop)]["taken"] = counters["rebuilds"]
    solution.visits[node["partner"]]["taken"] = counters["rebuilds"]
    counters["room"] += 1 + (node["partner"] != stop)
    luck = signed(random_bits(rng) >> np.uint64(64 - NODE_BITS))
    rank = signed(neighbourhood.ranks[np.uint64(order), node["request"]])
    key = (rank << 2 * NODE_BITS) | (luck << NODE_BITS) | signed(node["request"])
    for index in range(counters["absent"]):
        other = solution.absent[index]
        solution.absent[index], key = min(other, key), max(other, key)
    solution.absent[counters["absent"]] = key
    counters["absent"] += 1
    return signed(node["request"])


@inlined
def _close_gaps(rules: Rules, solution: WorkingSolution, route: Record) -> None:
    """Moves the route to new rows, without the stops that were taken."""
    counters, legs, cut = solution.counters[0], solution.legs, route["cut"]
    old = allot(counters, route, route["stops"])
    row, gap = route["start"], False
    for place in range(route["stops"] + 2):
        leg = legs[np.uint64(old + place)]
        if solution.visits[np.uint64(leg["node"])]["taken"] == counters["rebuilds"]:
            route["cut"] -= place <= cut
            gap = True
            continue
        legs[np.uint64(row)] = leg
        if gap:
            link(rules.roads, legs, row)
        row, gap = row + 1, False
    route["stops"] = row - route["start"] - 2
