"""Reading and writing route genes of a fixed length, and their fitness."""

import numpy as np

from operators.arrays import Nodes, fill
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs
from operators.genetic.moves import detour, move
from operators.genetic.tools import INFEASIBLE, RouteTools
from operators.routes.rules import (
    DEPOT,
    Rules,
    Totals,
    changed,
    in_order,
    route_end,
    route_excess,
    route_totals,
)

EXCESS_UNITS = 2.0**30


@kernel
def route_fitness(genes: Nodes, tools: RouteTools) -> int:
    rules, cost, excess, routes, start = tools.rules, 0, 0.0, 0, 1
    while start < len(genes) and genes[start] != DEPOT:
        end = route_end(genes, start)
        totals = route_totals(tools.costs, rules, genes[start:end])
        cost += totals.distance
        excess += route_excess(rules, totals)
        routes, start = routes + 1, end + 1
    excess += max(0, rules.min_routes - routes)
    return cost if excess == 0 else INFEASIBLE + int(min(excess * EXCESS_UNITS, 2.0**61))


@kernel
def split_into_routes(order: Nodes, genes: Nodes, tools: RouteTools) -> None:
    """Writes the customers in this order. A depot among them ends a route, if a vehicle is left."""
    fill(tools.marks, 0)
    add_routes(order, genes, 0, 0, True, tools)


@inlined
def find_depots(genes: Nodes, tools: RouteTools) -> int:
    """Returns the number of routes. Route r then lies between `spare[r]` and `spare[r + 1]`."""
    customers, count, place = tools.costs.size - 1, 0, 0
    while place - count < customers:
        tools.spare[np.uint64(count)] = place
        count += genes[np.uint64(place)] == DEPOT
        place += 1
    tools.spare[count] = place
    return count


@inner
def add_routes(
    order: Nodes, genes: Nodes, end: int, routes: int, keep_breaks: bool, tools: RouteTools
) -> None:
    """Adds the unmarked customers of `order` to genes whose `routes` routes stop at `end`.

    A route is filled until the next customer would break a rule. One that can neither stay nor
    start a route joins the route that it harms least.
    """
    costs, rules = tools.costs, tools.rules
    fill(genes[end:], DEPOT)
    waiting = costs.size - 1 - (end - routes)
    empty = totals = route_totals(costs, rules, genes[:0])
    closed = True
    for index in range(len(order)):
        customer = order[index]
        if customer == DEPOT or tools.marks[customer]:
            closed |= keep_breaks
            continue
        place, joined = _join(costs, rules, genes, end, totals, customer)
        needed = waiting <= rules.min_routes - routes
        if closed or needed or route_excess(rules, joined) > route_excess(rules, totals):
            alone = changed(rules, empty, customer, 1, detour(costs, DEPOT, customer, DEPOT))
            harm = route_excess(rules, alone) if routes < rules.max_routes else np.inf
            place = -1 if needed else _best_place(costs, rules, genes, end, customer, harm)
            if place < 0:
                routes, end, place, joined, closed = routes + 1, end + 1, end + 1, alone, False
            elif closed or place < _route_start(genes, end):
                joined = totals
        genes[end] = customer
        move(genes, end, place)
        totals, end, waiting = joined, end + 1, waiting - 1
        if waiting == 0:
            return


@inlined
def _route_start(genes: Nodes, end: int) -> int:
    while genes[end - 1] != DEPOT:
        end -= 1
    return end


@inlined
def _join(
    costs: Costs, rules: Rules, genes: Nodes, end: int, totals: Totals, customer: int
) -> tuple[int, Totals]:
    """The last place that `customer` may take in the route up to `end`, and the totals then."""
    place = end
    while not in_order(rules, genes[place - 1], customer):
        place -= 1
    longer = detour(costs, genes[place - 1], customer, genes[place])
    return place, changed(rules, totals, customer, 1, longer)


@inner
def _best_place(
    costs: Costs, rules: Rules, genes: Nodes, end: int, customer: int, least_harm: float
) -> int:
    """A place where the excess grows by less than `least_harm`, and least of all; or -1."""
    best = -1
    while end > 0 and least_harm > 0:
        start = _route_start(genes, end)
        totals = route_totals(costs, rules, genes[start:end])
        place, joined = _join(costs, rules, genes, end, totals, customer)
        harm = route_excess(rules, joined) - route_excess(rules, totals)
        if harm < least_harm:
            best, least_harm = place, harm
        end = start - 1
    return best
