"""From genes to a working solution and back, at a cost in proportion to the genes."""

from operators.arrays import Nodes, signed
from operators.compiler import inlined, kernel
from operators.fleets.measure import link_all, measure
from operators.fleets.rules import Rules
from operators.fleets.solution import (
    ELSEWHERE,
    WorkingSolution,
    count_route,
    hire,
    leave_out,
    locate,
)


@kernel
def read_genes(rules: Rules, solution: WorkingSolution, genes: Nodes) -> None:
    """Each marker fills the next slot, even with no stops. The last marker must come last.

    A shipment that is left out goes by its pickup.
    """
    counters, types = solution.counters[0], len(rules.vehicles)
    _forget(rules, solution)
    index = 0
    for number in range(types + len(genes)):
        if number >= types and (index == len(genes) or genes[index] == rules.roads.nowhere):
            break
        route = solution.routes[counters["slots"] + number if number < types else number - types]
        route["start"], route["stops"], route["vehicle"] = counters["top"], 0, number
        if number >= types:
            route["vehicle"] = genes[index]
            index += 1
            while index < len(genes) and genes[index] > rules.roads.nowhere:
                route["stops"] += 1
                solution.legs[route["start"] + route["stops"]]["node"] = genes[index]
                index += 1
        counters["top"] += route["stops"] + 2
        link_all(rules.roads, rules.vehicles[route["vehicle"]], solution.legs, route)
        measure(rules, solution, route)
        if route["stops"] > 0:
            counters["used"] = route["slot"] + 1
            hire(solution, route["vehicle"], 1)
            count_route(counters, route, 1)
            locate(solution.legs, solution.visits, route)
    counters["committed_top"] = counters["top"]
    for rest in range(index + 1, len(genes)):
        node = signed(genes[rest])
        if rules.nodes[node]["request"] == node:
            leave_out(rules.nodes, solution.visits, solution.left_out, counters, node)


@inlined
def _forget(rules: Rules, solution: WorkingSolution) -> None:
    counters = solution.counters[0]
    for slot in range(counters["used"]):
        route = solution.routes[slot]
        for place in range(1, route["stops"] + 1):
            solution.visits[solution.legs[route["start"] + place]["node"]]["slot"] = ELSEWHERE
        route["stops"], route["cost"], route["excess"], route["length"] = 0, 0.0, 0.0, 0.0
    for index in range(counters["left_out"]):
        request = solution.left_out[index]
        solution.visits[request]["slot"] = ELSEWHERE
        solution.visits[rules.nodes[request]["partner"]]["slot"] = ELSEWHERE
    for vehicle in range(len(solution.free)):
        solution.free[vehicle] = 0
    counters["top"] = counters["used"] = counters["present"] = counters["driving"] = 0
    counters["left_out"] = counters["missing"] = counters["broken"] = 0
    counters["cost"] = 0.0


@kernel
def write_genes(rules: Rules, solution: WorkingSolution, genes: Nodes) -> int:
    """Returns their number. An empty slot is a marker 0, so that routes keep their slots."""
    counters, length = solution.counters[0], 0
    for slot in range(counters["used"]):
        route = solution.routes[slot]
        genes[length] = route["vehicle"] * (route["stops"] > 0)
        for place in range(1, route["stops"] + 1):
            genes[length + place] = solution.legs[route["start"] + place]["node"]
        length += route["stops"] + 1
    genes[length] = rules.roads.nowhere
    for index in range(counters["left_out"]):
        request = solution.left_out[index]
        genes[length + 1] = request
        length += 1 + (rules.nodes[request]["partner"] != request)
        genes[length] = rules.nodes[request]["partner"]
    return length + 1
