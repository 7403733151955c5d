import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from islands.core.deme import Stint
from operators.rng import new_rng
from operators.routes.exchange import CROSSOVERS, exchange_routes, neighbour_marks
from operators.routes.neighbourhood import build_neighbourhood
from operators.routes.savings import rank_savings, savings_routes
from operators.routes.space import RouteSpace
from problems.distances import Points
from problems.fleet import FleetProblem
from tests.operators.routes.samples import VARIANTS, annealing_deme, fleet_problem


def genes_of(routes):
    return np.array([node for route in routes for node in (0, *route)], np.int32)


def routes_of(genes):
    return [route[1:].tolist() for route in np.split(genes, np.flatnonzero(genes == 0)[1:])]


def savings(problem):
    space = RouteSpace(problem)
    pairs = rank_savings(space.costs, build_neighbourhood(space.costs, space.rules))
    return routes_of(savings_routes(space.costs, space.rules, pairs))


def test_savings_join_the_customers_that_lie_together():
    points = [(0, 0), (100, 0), (-100, 0), (100, 9), (-100, 9), (100, -9), (-100, -9)]
    routes = savings(FleetProblem(distances=Points(points), demands=np.ones(7), capacity=3))
    assert sorted(min(route, route[::-1]) for route in routes) == [[3, 1, 5], [4, 2, 6]]


@pytest.mark.parametrize("variant", VARIANTS)
def test_savings_keep_the_rules_of_each_route(variant):
    problem = fleet_problem(variant)
    routes = savings(problem)
    assert len(routes) <= (problem.vehicles or 20)
    faults = problem.check(routes).violations
    assert all("not visited" in fault or "required" in fault for fault in faults)


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_an_exchange_takes_just_the_routes_that_share_their_customers(crossover):
    parent = genes_of([[1, 2], [3, 4], [5, 6], [7, 8]])
    donor = genes_of([[5, 7], [1, 3], [6, 8], [2, 4]])
    child = exchange_routes(crossover, parent, donor, 1, 3, new_rng(1))
    assert routes_of(child.genes) == [[5, 6], [7, 8], [1, 3], [2, 4]]
    assert (child.misfits, child.region.tolist()) == (0, [1, 2, 3, 4])


def test_the_crossovers_differ_in_who_keeps_a_shared_customer():
    parent, donor = genes_of([[1, 2, 3], [4, 5, 6]]), genes_of([[2, 1, 4], [3, 5, 6]])
    children = [exchange_routes(name, parent, donor, 1, 1, new_rng(1)) for name in CROSSOVERS]
    assert routes_of(children[0].genes) == [[5, 6], [2, 1, 4]]
    assert routes_of(children[1].genes) == [[4, 5, 6], [2, 1]]


@st.composite
def solutions(draw):
    order = draw(st.permutations(range(1, 16)))
    cuts = sorted(draw(st.sets(st.integers(1, 14), max_size=8)))
    return genes_of(np.split(order, cuts))


@given(
    solutions(), solutions(), st.sampled_from(CROSSOVERS), st.integers(1, 15), st.integers(1, 12)
)
def test_a_child_serves_nobody_twice_and_lacks_only_misfits(parent, donor, crossover, seed, count):
    child = exchange_routes(crossover, parent, donor, seed, count, new_rng(1))
    visits = np.bincount(child.genes, minlength=16)[1:]
    assert visits.max() == 1
    assert np.count_nonzero(visits == 0) <= child.misfits
    assert all(routes_of(child.genes))
    assert child.genes[0] == 0


def test_marks_ignore_the_order_and_direction_of_routes():
    marks = neighbour_marks(genes_of([[1, 2, 3], [4, 5]]), 6)
    assert (marks == neighbour_marks(genes_of([[5, 4], [3, 2, 1]]), 6)).all()
    moved = neighbour_marks(genes_of([[1, 2], [3, 4, 5]]), 6)
    assert np.flatnonzero(marks != moved).tolist() == [2, 3, 4]


def first_solution(problem):
    deme = annealing_deme(problem)
    deme.evolve(Stint(0))
    return deme.best


@pytest.mark.parametrize("parcels", [1000, 3000])  # with a matrix, and without
def test_many_stops_at_one_address_go_out_and_back(parcels):
    addresses = np.random.default_rng(1).integers(0, 10_000, (5, 2))
    points = Points(np.vstack([[0, 0], np.tile(addresses, (parcels // 5, 1))]), rounding="nearest")
    best = first_solution(
        FleetProblem(distances=points, demands=np.ones(parcels + 1), capacity=100)
    )
    assert best.rank == (0, 2 * np.hypot(*addresses.T).round().sum() * parcels / 500)


@pytest.mark.slow
def test_two_very_long_routes_start_near_a_tour():
    count = 30_000
    points = Points(np.random.default_rng(1).integers(0, 10**6, (count + 1, 2)), rounding="nearest")
    fleet = {"demands": np.ones(count + 1), "capacity": count // 2, "vehicles": 2}
    best = first_solution(FleetProblem(distances=points, **fleet))
    assert best.excess == 0
    assert best.cost < 1.2 * 0.7124 * 10**6 * count**0.5  # the length of a good tour
