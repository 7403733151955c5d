"""Swaps the tails of two ruined routes: a 2-opt* move, into the slack that the ruin has made."""

from operators.arrays import signed
from operators.compiler import inlined, inner
from operators.costs import Costs, distance
from operators.rng import Rng, random_below
from operators.routes.rules import DEPOT, Rules, Totals, changed, in_order
from operators.routes.solution import Route, WorkingSolution, mark, set_arc, set_totals, slot_excess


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
        _turn_round(solution, other)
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


@inlined
def _turn_round(solution: WorkingSolution, route: Route) -> None:
    start, stops = signed(route["start"]), signed(route["stops"])
    for place in range(stops // 2 + 1):
        front, back = solution.arcs[start + place], solution.arcs[start + stops - place]
        tail, head, length = front["tail"], front["head"], front["length"]
        set_arc(front, back["head"], back["tail"], back["length"])
        set_arc(back, head, tail, length)
    route["cut"] = stops - route["cut"]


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
