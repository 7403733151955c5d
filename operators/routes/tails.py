"""Large moves at the cuts of ruined routes: 2-opt* swaps two tails, 2-opt reverses a stretch."""

import numpy as np

from operators.arrays import signed
from operators.compiler import inlined, inner
from operators.costs import Costs, distance
from operators.rng import Rng, random_below
from operators.routes.rules import DEPOT, Rules, Totals, changed, in_order
from operators.routes.solution import (
    Route,
    WorkingSolution,
    mark,
    set_arc,
    set_totals,
    slot_excess,
    totals_of,
)

SHORTEST_STRETCH = 4  # a shorter one is reversed by the rebuild itself


@inner
def swap_tails(costs: Costs, rules: Rules, solution: WorkingSolution, rng: Rng) -> None:
    """Crosses the first two open routes at their cuts, unless that adds to their excess.

    Their arcs must still be in driving order. A tail with a gap is not the region's to move.
    """
    counters = solution.counters[0]
    one, other = (
        solution.routes[solution.saved[0]["slot"]],
        solution.routes[solution.saved[1]["slot"]],
    )
    if one["partial"] or other["partial"]:
        return
    if costs.symmetric and not rules.has_late_customers and random_below(rng, 2):
        _reverse(solution, other, 0, signed(other["stops"]))
        other["cut"] = other["stops"] - other["cut"]
    here, there = (
        solution.arcs[one["start"] + one["cut"]],
        solution.arcs[other["start"] + other["cut"]],
    )
    if not (
        in_order(rules, here["tail"], there["head"])
        and in_order(rules, there["tail"], here["head"])
    ):
        return
    first_start = signed(counters["top"])
    first = _join(costs, rules, solution, one, other, first_start)
    second_start = first_start + first.early_stops + first.late_stops + 1 + counters["absent"]
    second = _join(costs, rules, solution, other, one, second_start)
    if slot_excess(rules, first) + slot_excess(rules, second) > one["excess"] + other["excess"]:
        return
    counters["signature"] += mark(here["tail"], there["head"]) + mark(there["tail"], here["head"])
    counters["signature"] -= mark(here["tail"], here["head"]) + mark(there["tail"], there["head"])
    counters["change"] += set_totals(rules, one, first) + set_totals(rules, other, second)
    one["start"], other["start"] = first_start, second_start
    counters["top"] = second_start + other["stops"] + 1 + counters["absent"]


@inner
def reverse_stretch(costs: Costs, rules: Rules, solution: WorkingSolution) -> None:
    """The best 2-opt move on the first open route that replaces the arc at its cut."""
    counters, route = solution.counters[0], solution.routes[solution.saved[0]["slot"]]
    if route["partial"] or not costs.symmetric or rules.has_late_customers:
        return
    start, cut = signed(route["start"]), signed(route["cut"])
    added, partner = _best_partner(costs, solution, route)
    if partner == cut:
        return
    low, high = min(cut, partner), max(cut, partner)
    one, other = solution.arcs[start + low], solution.arcs[start + high]
    first, second, third, fourth = one["tail"], one["head"], other["tail"], other["head"]
    counters["change"] += set_totals(
        rules, route, changed(rules, totals_of(route), DEPOT, 0, added)
    )
    counters["signature"] += mark(first, third) + mark(second, fourth)
    counters["signature"] -= mark(first, second) + mark(third, fourth)
    set_arc(one, first, third, distance(costs, first, third))
    set_arc(other, second, fourth, distance(costs, second, fourth))
    _reverse(solution, route, low + 1, high - 1)
    route["split"] = True


@inlined
def _best_partner(costs: Costs, solution: WorkingSolution, route: Route) -> tuple[int, int]:
    """The length that the move adds, and the place of its other arc; the cut if there is none."""
    start, cut = signed(route["start"]), signed(route["cut"])
    here, least, partner = solution.arcs[start + cut], 2**62, cut
    for place in range(signed(route["stops"]) + 1):
        arc = solution.arcs[np.uint64(start + place)]
        added = distance(costs, here["tail"], arc["tail"]) - arc["length"]
        if added < least and abs(place - cut) > SHORTEST_STRETCH:
            added += distance(costs, here["head"], arc["head"])
            if added < least:
                least, partner = added, place
    return least - here["length"], partner


@inlined
def _reverse(solution: WorkingSolution, route: Route, first: int, last: int) -> None:
    """Turns the arcs from place `first` to place `last` round."""
    start = signed(route["start"])
    for step in range((last - first) // 2 + 1):
        front, back = solution.arcs[start + first + step], solution.arcs[start + last - step]
        tail, head, length = front["tail"], front["head"], front["length"]
        set_arc(front, back["head"], back["tail"], back["length"])
        set_arc(back, head, tail, length)


@inner
def _join(
    costs: Costs, rules: Rules, solution: WorkingSolution, front: Route, back: Route, start: int
) -> Totals:
    """Writes, from arc `start` on, `front` up to its cut and then `back` from its cut."""
    cut = signed(front["cut"])
    shift = signed(back["start"]) + signed(back["cut"]) - cut
    totals = Totals(0, 0, 0, 0, 0, 0.0)
    for place in range(cut + 1 + signed(back["stops"]) - signed(back["cut"])):
        source = front["start"] + place if place < cut else shift + place
        solution.arcs[start + place] = solution.arcs[source]
        arc = solution.arcs[start + place]
        if place == cut:
            tail = solution.arcs[front["start"] + cut]["tail"]
            set_arc(arc, tail, arc["head"], distance(costs, tail, arc["head"]))
        totals = changed(rules, totals, arc["head"], int(arc["head"] != DEPOT), arc["length"])
    return totals
