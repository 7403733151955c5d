"""A first solution by the savings method of Clarke and Wright (1964), over near neighbours."""

import numpy as np

from operators.arrays import Nodes, frozen, signed
from operators.compiler import inner, kernel, load
from operators.costs import Costs, distance
from operators.routes.neighbourhood import Neighbourhood, arc_lengths
from operators.routes.rules import (
    DEPOT,
    Rules,
    Totals,
    changed,
    in_order,
    joined,
    lacks_early_customer,
    route_excess,
)
from operators.routes.solution import ROUTE, Records, record_type, set_totals, totals_of

MAX_PAIRS = 1_000_000  # whose savings are ranked
# At either end of a route, `other_end` is the opposite one; both ends hold the route's totals.
LINK = record_type(before=np.int64, after=np.int64, other_end=np.int64)


def rank_savings(costs: Costs, neighbourhood: Neighbourhood) -> Nodes:
    """Pairs of customers, by how much is saved when the second follows the first."""
    near = neighbourhood.near[1:, 1 : 1 + max(4, MAX_PAIRS // costs.size)].astype(np.int32)
    tails, heads = np.repeat(np.arange(1, costs.size, dtype=np.int32), near.shape[1]), near.ravel()
    saving = arc_lengths(costs, tails, DEPOT) + arc_lengths(costs, DEPOT, heads)
    saving -= arc_lengths(costs, tails, heads)
    order = np.argsort(-saving, kind="stable")[: np.count_nonzero(saving >= 0)]
    return frozen(np.column_stack([tails[order], heads[order]]))


def savings_routes(costs: Costs, rules: Rules, pairs: Nodes) -> Nodes:
    """Genes of the fullest sound routes that the fleet can take: customers may be missing."""
    links, routes = np.zeros(costs.size, LINK), np.zeros(costs.size, ROUTE)
    merge_routes(costs, rules, pairs, links, routes)
    firsts = 1 + np.flatnonzero((links["before"] == DEPOT)[1:] & (routes["excess"] == 0)[1:])
    fullest = np.lexsort((-routes["stops"][firsts].astype(int), -routes["early_load"][firsts]))
    genes, after = [], links["after"].tolist()
    for customer in firsts[np.sort(fullest[: rules.max_routes])].tolist():
        genes.append(DEPOT)
        while customer != DEPOT:
            genes.append(customer)
            customer = after[customer]
    return np.array(genes, np.int32)


def compile_savings(costs: Costs, rules: Rules, pairs: Nodes) -> None:
    load(merge_routes, costs, rules, pairs, np.zeros(1, LINK), np.zeros(1, ROUTE))


@kernel
def merge_routes(costs: Costs, rules: Rules, pairs: Nodes, links: Records, routes: Records) -> None:
    for customer in range(1, costs.size):
        trip = distance(costs, DEPOT, customer) + distance(costs, customer, DEPOT)
        set_totals(
            rules, routes[customer], changed(rules, Totals(0, 0, 0, 0, 0, 0.0), customer, 1, trip)
        )
        links[customer]["other_end"] = customer
    for index in range(len(pairs)):
        tail, head = signed(pairs[index, 0]), signed(pairs[index, 1])
        if not _can_meet(costs, rules, links, routes, tail, head):
            continue
        saving = distance(costs, tail, DEPOT) + distance(costs, DEPOT, head)
        saving -= distance(costs, tail, head)
        totals = joined(totals_of(routes[tail]), totals_of(routes[head]), saving)
        if route_excess(rules, totals) > lacks_early_customer(rules, totals):
            continue
        first, last = links[tail]["other_end"], links[head]["other_end"]
        if links[tail]["after"] != DEPOT:
            _turn_round(links, tail)
        if links[head]["before"] != DEPOT:
            _turn_round(links, last)
        links[tail]["after"], links[head]["before"] = head, tail
        links[first]["other_end"], links[last]["other_end"] = last, first
        set_totals(rules, routes[first], totals)
        routes[last] = routes[first]


@inner
def _can_meet(
    costs: Costs, rules: Rules, links: Records, routes: Records, tail: int, head: int
) -> bool:
    """Whether `tail` can end one route and `head` begin another, if need be by turning them."""
    if tail == head or links[tail]["other_end"] == head or not in_order(rules, tail, head):
        return False
    ends = links[tail]["after"] == DEPOT or (
        links[tail]["before"] == DEPOT and _reversible(costs, totals_of(routes[tail]))
    )
    return ends and (
        links[head]["before"] == DEPOT
        or (links[head]["after"] == DEPOT and _reversible(costs, totals_of(routes[head])))
    )


@inner
def _reversible(costs: Costs, totals: Totals) -> bool:
    return costs.symmetric and min(totals.early_stops, totals.late_stops) == 0


@inner
def _turn_round(links: Records, customer: int) -> None:
    """Reverses the route that begins with `customer`."""
    while customer != DEPOT:
        link = links[customer]
        customer = link["after"]
        link["before"], link["after"] = link["after"], link["before"]
