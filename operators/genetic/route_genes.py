"""Reading and writing route genes of a fixed length, and their fitness."""

import numpy as np

from operators.arrays import Nodes, fill
from operators.compiler import flat_kernel, inlined, inner
from operators.costs import Costs, distance
from operators.genetic.moves import detour, move
from operators.genetic.tools import INFEASIBLE, RouteTools
from operators.routes.rules import (
    DEPOT,
    Rules,
    Totals,
    changed,
    in_order,
    route_excess,
    route_totals,
)

EXCESS_UNITS = 2.0**30
_EMPTY = Totals(0, 0, 0, 0, 0, 0.0)


@flat_kernel
def route_fitness(genes: Nodes, tools: RouteTools) -> int:
    costs, rules, totals = tools.costs, tools.rules, _EMPTY
    cost, excess, routes = 0, 0.0, 0
    for index in range(len(genes) - 1):
        node, following = np.uint32(genes[index]), np.uint32(genes[index + 1])
        leg = distance(costs, node, following)  # type: ignore[arg-type]
        if following != DEPOT:
            totals = changed(rules, totals, following, 1, leg)  # type: ignore[arg-type]
        elif node == DEPOT:
            break
        else:
            totals = changed(rules, totals, DEPOT, 0, leg)
            cost, excess = cost + totals.distance, excess + route_excess(rules, totals)
            totals, routes = _EMPTY, routes + 1
    excess += max(0, rules.min_routes - routes)
    return cost if excess == 0 else INFEASIBLE + int(min(excess * EXCESS_UNITS, 2.0**61))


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


@inlined
def limited_totals(costs: Costs, rules: Rules, route: Nodes) -> Totals:
    """The route's totals, without its distance where no rule limits that."""
    if rules.max_length < np.inf:
        return route_totals(costs, rules, route)
    totals = _EMPTY
    for index in range(len(route)):
        totals = changed(rules, totals, np.uint32(route[index]), 1, 0)  # type: ignore[arg-type]
    return totals


@flat_kernel
def add_routes(order: Nodes, genes: Nodes, end: int, routes: int, tools: RouteTools) -> None:
    """Adds the missing customers, in this order, to genes whose `routes` routes stop at `end`.

    A route is filled until the next customer would break a rule, or `order` has a depot. One that
    can neither stay nor start a route joins the route that it harms least.
    """
    costs, rules = tools.costs, tools.rules
    fill(genes[end:], DEPOT)
    waiting = costs.size - 1 - (end - routes)
    totals, excess, closed = _EMPTY, 0.0, True
    for index in range(len(order)):
        customer = order[index]
        if customer == DEPOT:
            closed = True
            continue
        place, joined = _join(costs, rules, genes, end, totals, customer)
        needed = waiting <= rules.min_routes - routes
        if closed or needed or route_excess(rules, joined) > excess:
            alone = limited_totals(costs, rules, order[index : index + 1])
            harm = route_excess(rules, alone) if routes < rules.max_routes else np.inf
            place = -1
            if harm > 0 and not needed:
                place = _refuge(costs, rules, genes, end, customer, harm)
            if place < 0:
                routes, end, place, joined, closed = routes + 1, end + 1, end + 1, alone, False
            elif closed or place < _route_start(genes, end):
                joined = totals
        genes[np.uint64(end)] = customer
        if place < end:
            move(genes, end, place)
        totals, excess, end, waiting = joined, route_excess(rules, joined), end + 1, waiting - 1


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
    place, longer = end, 0
    while rules.has_late_customers and not in_order(rules, genes[place - 1], customer):
        place -= 1
    if rules.max_length < np.inf:
        longer = detour(costs, genes[place - 1], customer, genes[place])
    return place, changed(rules, totals, np.uint32(customer), 1, longer)  # type: ignore[arg-type]


@inner
def _refuge(
    costs: Costs, rules: Rules, genes: Nodes, end: int, customer: int, least_harm: float
) -> int:
    """A place where the excess grows by less than `least_harm`, and least of all; or -1."""
    best = -1
    while end > 0 and least_harm > 0:
        start = _route_start(genes, end)
        totals = limited_totals(costs, rules, genes[start:end])
        place, joined = _join(costs, rules, genes, end, totals, customer)
        harm = route_excess(rules, joined) - route_excess(rules, totals)
        if harm < least_harm:
            best, least_harm = place, harm
        end = start - 1
    return best
