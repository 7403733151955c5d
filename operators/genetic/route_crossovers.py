"""The half-route crossover, with its three ways to pick the half that is kept."""

import numpy as np

from operators.arrays import Nodes, copy_into, fill
from operators.compiler import flat_kernel, inlined, inner
from operators.costs import cycle_cost
from operators.genetic.route_genes import add_routes, find_depots
from operators.genetic.tools import RouteTools
from operators.rng import random_below
from operators.routes.rules import DEPOT

_TAKEN = 2**63 - 1


@flat_kernel
def shortest_routes(first: Nodes, second: Nodes, child: Nodes, tools: RouteTools) -> None:
    _keep_half(first, second, child, _rank_by_length(first, 1, tools), tools)


@flat_kernel
def longest_routes(first: Nodes, second: Nodes, child: Nodes, tools: RouteTools) -> None:
    _keep_half(first, second, child, _rank_by_length(first, -1, tools), tools)


@flat_kernel
def random_routes(first: Nodes, second: Nodes, child: Nodes, tools: RouteTools) -> None:
    routes = find_depots(first, tools)
    for route in range(routes):
        tools.keys[route] = random_below(tools.rng, 2**32)
    _keep_half(first, second, child, routes, tools)


@inner
def _rank_by_length(genes: Nodes, sign: int, tools: RouteTools) -> int:
    routes, depots = find_depots(genes, tools), tools.spare
    for route in range(routes):
        tools.keys[route] = sign * cycle_cost(tools.costs, genes[depots[route] : depots[route + 1]])
    return routes


@inner
def _keep_half(first: Nodes, second: Nodes, child: Nodes, routes: int, tools: RouteTools) -> None:
    """Keeps the routes with the lowest keys. The other customers follow as in `second`."""
    keys, depots, end = tools.keys, tools.spare, 0
    half = (routes + random_below(tools.rng, 2)) // 2
    fill(tools.marks, 0)
    for _ in range(half):
        lowest = 0
        for route in range(routes):
            if keys[route] < keys[lowest]:
                lowest = route
        keys[lowest] = _TAKEN
        kept = first[depots[lowest] : depots[lowest + 1]]
        copy_into(child[end:], kept)
        end += len(kept)
        for index in range(len(kept)):
            tools.marks[np.uint32(kept[index])] = 1
    missing = tools.spare[: tools.costs.size - 1 - (end - half)]
    _list_unmarked(second, missing, tools)
    add_routes(missing, child, end, half, tools)


@inlined
def _list_unmarked(genes: Nodes, unmarked: Nodes, tools: RouteTools) -> None:
    tools.marks[DEPOT] = 1
    count = place = 0
    while count < len(unmarked):
        node = genes[np.uint64(place)]
        unmarked[np.uint64(count)] = node
        count, place = count + 1 - tools.marks[np.uint32(node)], place + 1
