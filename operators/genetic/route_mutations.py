"""Vertex insertion: a random customer of a random route moves to a random place in a route."""

from operators.arrays import Nodes
from operators.compiler import flat_kernel, inlined
from operators.genetic.moves import detour, move
from operators.genetic.route_genes import find_depots, limited_totals
from operators.genetic.tools import NO_MOVE, RouteTools
from operators.rng import random_below
from operators.routes.rules import changed, in_order, route_excess

ATTEMPTS = 8


@flat_kernel
def vertex_insertion(genes: Nodes, tools: RouteTools) -> int:
    """Draws again, a few times, if a move would add to the excess."""
    routes = find_depots(genes, tools)
    # A vehicle that is left over is an empty route after the last.
    tools.spare[routes + 1] = tools.spare[routes] + 1
    for _ in range(ATTEMPTS):
        source = random_below(tools.rng, routes)
        target = random_below(tools.rng, min(routes + 1, tools.rules.max_routes))
        change = _try_move(genes, source, target, routes, tools)
        if change != NO_MOVE:
            return change
    return NO_MOVE


@inlined
def _try_move(genes: Nodes, source: int, target: int, routes: int, tools: RouteTools) -> int:
    costs, rules, depots = tools.costs, tools.rules, tools.spare
    leaving = genes[depots[source] + 1 : depots[source + 1]]
    joining = genes[depots[target] + 1 : depots[target + 1]]
    origin = depots[source] + 1 + random_below(tools.rng, len(leaving))
    place = depots[target] + 1 + random_below(tools.rng, len(joining) + 1)
    customer, before, after = genes[origin], genes[place - 1], genes[place]
    emptied = len(leaving) == 1
    if (
        customer == before
        or customer == after
        or not (in_order(rules, before, customer) and in_order(rules, customer, after))
        or (emptied and (target == routes or routes <= rules.min_routes))
    ):
        return NO_MOVE
    saving = detour(costs, genes[origin - 1], customer, genes[origin + 1])
    longer = detour(costs, before, customer, after)
    if _excess_growth(leaving, joining, source == target, customer, saving, longer, tools) > 0:
        return NO_MOVE
    move(genes, origin, place - (place > origin))
    if emptied:
        move(genes, origin, len(genes) - 1)
    return longer - saving


@inlined
def _excess_growth(
    leaving: Nodes,
    joining: Nodes,
    same_route: bool,
    customer: int,
    saving: int,
    longer: int,
    tools: RouteTools,
) -> float:
    rules = tools.rules
    source = limited_totals(tools.costs, rules, leaving)
    left = changed(rules, source, customer, -1, -saving)
    target = left if same_route else limited_totals(tools.costs, rules, joining)
    joined = changed(rules, target, customer, 1, longer)
    relief = route_excess(rules, source) - route_excess(rules, left)
    return route_excess(rules, joined) - route_excess(rules, target) - relief
