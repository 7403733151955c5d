"""The rules of a route, stated once for all kernels.

To add a rule: give `Rules` its data, `Totals` what a route sums up for it, `route_excess` a term,
and clear `capacity_only` where it applies.
"""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Floats, Longs, Nodes, frozen
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, distance
from problems.feasibility import TOLERANCE
from problems.fleet import FleetProblem

DEPOT = 0
MAX_CAPACITY = 2**40  # loads are scaled to whole numbers up to this


class Rules(NamedTuple):
    """The rules of a problem: loads in whole numbers, and lengths in the units of the costs."""

    demand: Longs
    late: Flags
    service: Floats
    capacity: int
    max_length: float
    max_stops: int
    needs_early_customer: bool
    min_routes: int
    max_routes: int
    has_late_customers: bool
    capacity_only: bool  # no rule of a route but one load, which spares the kernels the others


class Totals(NamedTuple):
    """What the rules need to know of a route."""

    early_load: int
    late_load: int
    early_stops: int
    late_stops: int
    distance: int
    service: float


@inlined
def as_capacity_only(rules: Rules) -> Rules:
    """Rules that are `capacity_only`, with that as a constant which the compiler can fold."""
    return Rules(
        rules.demand,
        rules.late,
        rules.service,
        rules.capacity,
        rules.max_length,
        rules.max_stops,
        needs_early_customer=False,
        min_routes=1,
        max_routes=rules.max_routes,
        has_late_customers=False,
        capacity_only=True,
    )


@inlined
def in_order(rules: Rules, before: int, after: int) -> bool:
    """Whether `after` may directly follow `before`."""
    return earliest_phase(rules, before) <= latest_phase(rules, after)


@inlined
def earliest_phase(rules: Rules, node: int) -> int:
    """The earliest phase, 0 or 1 for late, of a customer that follows `node`."""
    return rules.late[node]  # type: ignore[no-any-return]


@inlined
def latest_phase(rules: Rules, node: int) -> int:
    """The latest phase of a customer that `node` follows."""
    return rules.late[node] | (node == DEPOT)  # type: ignore[no-any-return]


@inlined
def changed(rules: Rules, totals: Totals, customer: int, sign: int, detour: int) -> Totals:
    """The totals once `customer` has joined (sign 1) or left (-1), adding `detour` to the way."""
    if rules.capacity_only:
        load = totals.early_load + sign * rules.demand[customer]
        return Totals(load, 0, totals.early_stops + sign, 0, totals.distance + detour, 0.0)
    late = sign * np.int64(rules.late[customer])
    early = sign - late
    return Totals(
        totals.early_load + early * rules.demand[customer],
        totals.late_load + late * rules.demand[customer],
        totals.early_stops + early,  # type: ignore[arg-type]
        totals.late_stops + late,  # type: ignore[arg-type]
        totals.distance + detour,
        totals.service + sign * rules.service[customer],
    )


@inlined
def joined(one: Totals, other: Totals, saving: int) -> Totals:
    """The totals of two routes driven as one, which is shorter by `saving`."""
    return Totals(
        one.early_load + other.early_load,
        one.late_load + other.late_load,
        one.early_stops + other.early_stops,
        one.late_stops + other.late_stops,
        one.distance + other.distance - saving,
        one.service + other.service,
    )


@inlined
def route_excess(rules: Rules, totals: Totals) -> float:
    """0 if the route keeps every rule; else its overshoots, each relative to its limit, summed."""
    overload = max(0, totals.early_load - rules.capacity)
    share = 1.0 / max(1, rules.capacity)
    if rules.capacity_only:
        return overload * share
    excess = (overload + max(0, totals.late_load - rules.capacity)) * share
    overtime = totals.distance + totals.service - rules.max_length
    if overtime > 0:
        excess += overtime / max(1.0, rules.max_length)
    extra_stops = totals.early_stops + totals.late_stops - rules.max_stops
    if extra_stops > 0:
        excess += extra_stops / rules.max_stops
    if lacks_early_customer(rules, totals):
        excess += 1.0
    return excess


@inlined
def lacks_early_customer(rules: Rules, totals: Totals) -> bool:
    """The one fault of a route that a further customer can mend."""
    return rules.needs_early_customer and totals.early_stops == 0 and totals.late_stops > 0


@inlined
def excess_at_least(rules: Rules, totals: Totals, customer: int) -> float:
    """A quick lower bound, maybe negative, on the route's excess once `customer` has joined."""
    late = rules.has_late_customers and rules.late[customer]
    load = totals.late_load if late else totals.early_load
    return (load + rules.demand[customer] - rules.capacity) * (1.0 / max(1, rules.capacity))  # type: ignore[no-any-return]


@inner
def route_totals(costs: Costs, rules: Rules, route: Nodes) -> Totals:
    totals = Totals(0, 0, 0, 0, 0, 0.0)
    previous = DEPOT
    for index in range(len(route)):
        customer = route[index]
        way_home = distance(costs, customer, DEPOT) if index == len(route) - 1 else 0
        totals = changed(rules, totals, customer, 1, distance(costs, previous, customer) + way_home)
        previous = customer
    return totals


@inlined
def route_end(genes: Nodes, start: int) -> int:
    """Where the route that begins at `start` meets the depot, or the end of the genes."""
    while start < len(genes) and genes[start] != DEPOT:
        start += 1
    return start


@kernel
def solution_excess(costs: Costs, rules: Rules, genes: Nodes) -> float:
    """0 if the genes keep every rule, those of the fleet and of order included."""
    excess, routes, start = 0.0, 0, 0
    while start < len(genes):
        end = route_end(genes, start)
        if end > start:
            routes += 1
            excess += route_excess(rules, route_totals(costs, rules, genes[start:end]))
            for index in range(start + 1, end):
                excess += not in_order(rules, genes[index - 1], genes[index])
        start = end + 1
    return excess + max(0, rules.min_routes - routes, routes - rules.max_routes)


def build_rules(problem: FleetProblem, nodes: Nodes, scale: float) -> Rules:
    customers = len(nodes) - 1
    demand, capacity = _whole_loads(problem.demands[nodes], problem.capacity)
    # Rounded costs may be a hair too long; the slack stays well inside the checker's tolerance.
    slack = 1.0 if problem.distances.integral and not problem.service_times.any() else 1 + 2e-10
    vehicles = problem.vehicles or customers
    return Rules(
        demand=frozen(demand),
        late=frozen(problem.late[nodes].astype(np.uint8)),
        service=frozen(problem.service_times[nodes] * scale),
        capacity=capacity,
        max_length=float(problem.max_length * scale * slack),
        max_stops=min(problem.max_stops or customers, customers),
        needs_early_customer=problem.needs_early_customer,
        min_routes=vehicles if problem.use_all_vehicles else min(1, customers),
        max_routes=min(vehicles, customers),
        has_late_customers=bool(problem.late.any()),
        capacity_only=not (
            problem.late.any()
            or math.isfinite(problem.max_length)
            or problem.max_stops
            or problem.use_all_vehicles
        ),
    )


def _whole_loads(demands: Floats, capacity: float) -> tuple[Longs, int]:
    """Scales by the least power of ten that makes all demands whole, or else rounds them up."""
    if math.isinf(capacity):
        return np.zeros(len(demands), np.int64), 1
    largest = max(capacity, float(demands.max()), 1e-200)
    finest = math.floor(math.log10(MAX_CAPACITY / largest))
    for digits in range(min(0, finest), finest + 1):
        scaled = demands * 10.0**digits
        if np.allclose(scaled, np.rint(scaled), rtol=1e-13, atol=0):
            room = capacity * 10.0**digits * (1 + 1e-13)
            return np.rint(scaled).astype(np.int64), math.floor(room)
    room = capacity * 10.0**finest * (1 + TOLERANCE / 2)
    return np.ceil(demands * 10.0**finest).astype(np.int64), math.floor(room)
