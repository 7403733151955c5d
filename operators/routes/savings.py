"""A first solution by the savings method of Clarke and Wright (1964), over near neighbours."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Nodes, frozen, signed
from operators.compiler import inner, kernel, load
from operators.costs import Costs, distance
from operators.neighbours import among, neighbours_in_crowds
from operators.records import Records, record_type
from operators.routes.neighbourhood import NEIGHBOURS, Neighbourhood, arc_lengths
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
from operators.routes.solution import ROUTE, set_totals, totals_of

MAX_PAIRS = 1_000_000  # whose savings are ranked
END_NEIGHBOURS = 10  # that the end of a route tries, among the ends of the others
MAX_INSERTING = 10**8  # places to try for the customers of the routes that have no vehicle
# At either end of a route, `other_end` is the opposite one; both ends hold the route's totals.
LINK = record_type(before=np.int64, after=np.int64, other_end=np.int64)


def rank_savings(costs: Costs, neighbourhood: Neighbourhood) -> Nodes:
    """Pairs of near customers, by how much is saved when the second follows the first."""
    customers = np.arange(1, costs.size, dtype=np.int32)
    return _ranked(costs, customers, neighbourhood.near[1:, 1:])


def _ranked(costs: Costs, customers: Nodes, near: NDArray[Any]) -> Nodes:
    near = near[:, : max(4, MAX_PAIRS // costs.size)].astype(np.int32)
    tails, heads = np.repeat(customers, near.shape[1]), near.ravel()
    saving = arc_lengths(costs, tails, DEPOT) + arc_lengths(costs, DEPOT, heads)
    saving -= arc_lengths(costs, tails, heads)
    order = np.argsort(-saving, kind="stable")[: np.count_nonzero(saving >= 0)]
    return frozen(np.column_stack([tails[order], heads[order]]))


def savings_routes(costs: Costs, rules: Rules, pairs: Nodes) -> Nodes:
    """Genes of the fullest sound routes that the fleet can take: customers may be missing."""
    links, routes = np.zeros(costs.size, LINK), np.zeros(costs.size, ROUTE)
    single_routes(costs, rules, links, routes)
    while merge_routes(costs, rules, pairs, links, routes):
        pairs = _pairs_of_ends(costs, rules, links, routes)
    firsts = 1 + np.flatnonzero((links["before"] == DEPOT)[1:] & (routes["excess"] == 0)[1:])
    fullest = np.lexsort((-routes["stops"][firsts].astype(int), -routes["early_load"][firsts]))
    after = links["after"].tolist()
    genes = _genes(firsts[np.sort(fullest[: rules.max_routes])], after)
    if rules.capacity_only and (costs.size - len(genes)) * costs.size > MAX_INSERTING:
        return _topped_up(rules, genes, _genes(firsts[fullest[rules.max_routes :]], after))
    return genes


def _pairs_of_ends(costs: Costs, rules: Rules, links: Records, routes: Records) -> Nodes:
    """Long routes are left in pieces whose ends are no near neighbours among all customers."""
    ends = 1 + np.flatnonzero((links["before"] == DEPOT)[1:] | (links["after"] == DEPOT)[1:])
    loads = routes["early_load"][ends]
    ends = ends[loads + loads.min() <= rules.capacity].astype(np.int32)
    if len(ends) < 2 or costs.size <= NEIGHBOURS:
        return frozen(np.zeros((0, 2), np.int32))
    return _ranked(costs, ends, ends[neighbours_in_crowds(among(costs, ends), END_NEIGHBOURS)])


def _genes(firsts: NDArray[Any], after: list[int]) -> Nodes:
    genes = []
    for customer in firsts.tolist():
        genes.append(DEPOT)
        while customer != DEPOT:
            genes.append(customer)
            customer = after[customer]
    return np.array(genes, np.int32)


def _topped_up(rules: Rules, genes: Nodes, extra: Nodes) -> Nodes:
    """Fills up each route with the next customers of the `extra` ones, in their order."""
    extra, filled = extra[extra != DEPOT], []
    for route in np.split(genes, np.flatnonzero(genes == DEPOT)[1:]):
        room = rules.capacity - rules.demand[route[1:]].sum()
        count = np.searchsorted(np.cumsum(rules.demand[extra]), room, side="right")
        filled += [route, extra[:count]]
        extra = extra[count:]
    return np.concatenate(filled)


def compile_savings(costs: Costs, rules: Rules, pairs: Nodes) -> None:
    load(single_routes, costs, rules, np.zeros(1, LINK), np.zeros(1, ROUTE))
    load(merge_routes, costs, rules, pairs, np.zeros(1, LINK), np.zeros(1, ROUTE))


@kernel
def single_routes(costs: Costs, rules: Rules, links: Records, routes: Records) -> None:
    for customer in range(1, costs.size):
        trip = distance(costs, DEPOT, customer) + distance(costs, customer, DEPOT)
        set_totals(
            rules, routes[customer], changed(rules, Totals(0, 0, 0, 0, 0, 0.0), customer, 1, trip)
        )
        links[customer]["other_end"] = customer


@kernel
def merge_routes(costs: Costs, rules: Rules, pairs: Nodes, links: Records, routes: Records) -> int:
    """Links each pair that can still be linked, and returns how many those were."""
    merged = 0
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
        merged += 1
    return merged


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
