import copy
import itertools
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.core.deme import Stint
from islands.demes.routes.annealing import FOUNDER
from islands.demes.routes.elites import Elites
from islands.demes.routes.parameters import AnnealingParameters
from islands.demes.routes.scales import Scales
from operators.routes.exchange import neighbour_marks
from operators.routes.space import RouteSpace
from operators.space import Individual
from problems.distances import Matrix, Points
from problems.errors import InputError
from problems.fleet import FleetProblem
from tests.operators.routes.samples import VARIANTS, annealing_deme, fleet_problem


def solve(problem, generations=40, **options):
    return islands.solve(problem, generations=generations, **{"seed": 1, "islands": 2} | options)


def run(deme, first, last):
    planned = deme.budget.planned_generations
    deme.evolve(Stint(last - first, first / planned, last / planned))


def optimum(problem):
    """The best partition into routes, each in its best order."""
    cheapest = {}
    for stops in range(1, problem.size):
        for route in itertools.permutations(problem.customers, stops):
            verdict = problem.check([route])
            if not any(fault.startswith("route") for fault in verdict.violations):
                key = frozenset(route)
                cheapest[key] = min(cheapest.get(key, np.inf), verdict.cost)

    def partitions(left):
        if not left:
            yield 0, 0
        for route, cost in cheapest.items():
            if left and min(left) in route and route <= left:
                yield from ((cost + rest, 1 + count) for rest, count in partitions(left - route))

    most = problem.vehicles or problem.size
    fewest = most if problem.use_all_vehicles else 1
    return min(cost for cost, n in partitions(frozenset(problem.customers)) if fewest <= n <= most)


@pytest.mark.parametrize("variant", VARIANTS)
def test_six_customers_are_solved_to_optimality(variant):
    problem = fleet_problem(variant, size=7, seed=3)
    result = solve(problem)
    assert result.feasible
    assert result.cost == pytest.approx(optimum(problem))


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_search_keeps_every_rule_and_improves_on_its_start(variant):
    problem = fleet_problem(variant, size=60)
    deme = annealing_deme(problem)
    run(deme, 0, 0)
    first = deme.best
    run(deme, 0, 60)
    verdict = problem.check(deme.space.decode(deme.best.genes))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(deme.best.cost)
    assert deme.best.rank < first.rank


def test_a_fleet_with_no_room_to_spare_is_filled():
    random = np.random.default_rng(5)
    cuts = [np.sort(random.choice(np.arange(1, 100), 4, replace=False)) for _ in range(10)]
    demands = np.concatenate([[0], *(np.diff([0, *cut, 100]) for cut in cuts)])
    points = Points(random.integers(0, 1000, (51, 2)), rounding="nearest")
    result = solve(FleetProblem(distances=points, demands=demands, capacity=100, vehicles=10), 100)
    assert result.feasible


def test_a_fleet_that_cannot_be_packed_is_reported():
    problem = replace(fleet_problem("plain", 8), demands=np.full(8, 11.0), vehicles=3)
    assert not solve(problem).feasible


@pytest.mark.parametrize("distances", [Points(np.ones((12, 2))), Matrix(np.zeros((12, 12)))])
def test_costs_of_zero(distances):
    problem = FleetProblem(distances=distances, demands=np.ones(12), capacity=4, vehicles=3)
    result = solve(problem)
    assert (result.cost, result.feasible) == (0, True)


def test_forbidden_arcs_do_not_set_the_scale():
    weights = np.random.default_rng(1).integers(1, 100, (30, 30)).astype(float)
    weights[np.random.default_rng(2).random((30, 30)) < 0.6] = 10**12
    assert (
        solve(FleetProblem(distances=Matrix(weights), demands=np.ones(30), capacity=9)).cost < 900
    )


def test_a_huge_number_for_forbidden_arcs_leaves_fractions_their_digits():
    weights = np.random.default_rng(1).random((7, 7))
    weights[1, 2] = weights[4, 0] = 10**12
    problem = FleetProblem(distances=Matrix(weights), demands=np.ones(7), capacity=3)
    assert solve(problem).cost == pytest.approx(optimum(problem))


def test_a_forbidden_leg_in_a_solution_does_not_set_its_scales():
    weights = np.full((30, 30), 7.0)
    weights[3, 4] = 10**9
    space = RouteSpace(FleetProblem(distances=Matrix(weights), demands=np.ones(30), capacity=30))
    assert Scales.of(space, np.arange(30, dtype=np.int32)) == Scales(7, 7, 29 * 7)


def test_a_remote_depot_counts_in_the_length_of_a_route():
    weights = np.full((30, 30), 7.0)
    weights[0, :] = weights[:, 0] = 10**4
    space = RouteSpace(FleetProblem(distances=Matrix(weights), demands=np.ones(30), capacity=30))
    assert Scales.of(space, np.arange(30, dtype=np.int32)).route == 2 * 10**4 + 28 * 7


def test_a_route_is_turned_round_if_that_is_shorter():
    weights = np.array([[0, 9, 1], [1, 0, 9], [9, 1, 0]]) + 100.0
    problem = FleetProblem(distances=Matrix(weights), demands=np.ones(3), capacity=2)
    deme = annealing_deme(problem, initial=Individual(np.arange(3, dtype=np.int32), 327.0))
    run(deme, 0, 1)
    assert deme.best.cost == 303


def test_distances_from_coordinates_give_the_same_search_as_a_matrix(monkeypatch):
    with_matrix = solve(fleet_problem("plain", 60), 10)
    monkeypatch.setattr("operators.routes.space.PLANE_MATRIX_LIMIT", 10)
    assert solve(fleet_problem("plain", 60), 10).cost == pytest.approx(with_matrix.cost, rel=0.02)


@pytest.mark.parametrize("variant", ["plain", "timed", "stops"])
@pytest.mark.parametrize("pause", [None, 7, 45])
def test_a_restored_deme_carries_on_as_if_never_stopped(variant, pause):
    problem = fleet_problem(variant, 80)
    whole, first, second = (annealing_deme(problem, parameters={"cycles": 3}) for _ in range(3))
    run(whole, 0, 60)
    if pause:
        run(first, 0, pause)
    second.restore(copy.deepcopy(first.state()))
    second.rng[:], second.best = first.rng, first.best
    run(second, pause or 0, 60)
    np.testing.assert_equal(second.state(), whole.state())
    assert second.best.cost == whole.best.cost


@pytest.mark.parametrize(
    ("part", "field", "value"),
    [
        ("spell", "genes", np.zeros(5, np.int32)),
        ("spell", "genes", np.array([*[0] * 50, *range(1, 40)], np.int32)),
        ("spell", "seeds", np.array([40], np.int32)),
        ("spell", "seeds", np.zeros(0, np.int32)),
        ("spell", "weights", np.zeros(3)),
        ("spell", "scales", {"leg": 0.0}),
        ("spell", "course", {"length": 0}),
        ("spell", "age", -1),
        ("status", "kind", "melting"),
        ("status", "p_c", 2.0),
    ],
)
def test_a_damaged_state_is_refused(part, field, value):
    deme = annealing_deme(fleet_problem("plain"))
    run(deme, 0, 5)
    state = deme.state()
    state[part][field] = value
    with pytest.raises(InputError):
        deme.restore(state)


def test_a_deme_halted_from_the_start_has_a_solution():
    deme = annealing_deme(fleet_problem("backhauls"))
    deme.setup.halt[0] = 1
    assert deme.evolve(Stint(100)) == 0
    assert deme.space.is_valid(deme.best.genes)


def test_a_start_solution_is_never_lost():
    problem = fleet_problem("plain", 80)
    good = solve(problem, 100)
    assert solve(problem, 2, initial=good.routes).cost <= good.cost


def test_a_much_larger_budget_brings_a_new_cycle():
    problem, one_cycle = fleet_problem("plain", 80), {"cycles": 1}
    short, long = (annealing_deme(problem, budget, one_cycle) for budget in (20, 400))
    run(short, 0, 20)
    long.restore(short.state())
    run(long, 20, 100)
    assert (short.budget.cycles, long.budget.cycles) == (1, 2)
    assert long.cooling.schedule.length > 300


def test_a_slightly_larger_budget_goes_on_breeding():
    problem = fleet_problem("plain", 80)
    short, long = (annealing_deme(problem, 10 * n, {"cycles": n, "breeding": 0.5}) for n in (4, 5))
    run(short, 0, 40)
    long.restore(short.state())
    run(long, 40, 50)
    assert long.budget.cycles == short.budget.cycles == 4


def test_slow_generations_shorten_the_plan_of_a_cycle():
    deme = annealing_deme(fleet_problem("plain", 400), None, {"cycles": 1}, seconds=10.0)
    deme.evolve(Stint(10, 0.0, 0.1))
    assert deme.step == "cycle"
    assert deme.cooling.schedule.length <= 200 < deme.budget.planned_generations


def test_a_migrant_is_bred_from_and_never_sent_on():
    problem = fleet_problem("plain")
    deme = annealing_deme(problem, count=2, parameters={"cycles": 1, "breeding": 0.9})
    overloaded = np.array([0, 0, 0, *range(1, 40)], np.int32)
    deme.receive([Individual(overloaded, 1.0, 0.0, FOUNDER)])
    assert deme.best.excess > 0
    assert not deme.emigrants()
    run(deme, 0, 60)
    assert len(deme.elites) == 2
    assert deme.emigrants()[0].tag == FOUNDER


def test_islands_start_with_different_crossovers_and_switch_when_they_stall():
    problem, breeding = fleet_problem("plain", 12), {"cycles": 1, "breeding": 0.9}
    one, other = (annealing_deme(problem, 1500, breeding, index=i, count=2) for i in range(2))
    assert one.traits()["crossover"] != other.traits()["crossover"]
    run(one, 0, 1500)
    assert one.traits()["crossover_switches"] > 0


def test_a_child_competes_with_the_elite_most_like_it():
    def member(cost, *genes):
        return Individual(np.array(genes, np.int32), cost)

    elites = Elites(lambda genes: neighbour_marks(genes, 7), 2)
    elites.found(member(10, 0, 1, 2, 3, 0, 4, 5, 6))
    elites.found(member(20, 0, 1, 4, 0, 2, 5, 0, 3, 6))
    assert not elites.challenge(member(15, 0, 1, 2, 3, 0, 4, 6, 5))
    assert elites.challenge(member(15, 0, 1, 4, 0, 2, 5, 3, 6))
    assert [elite.cost for elite in elites.members] == [10, 15]


@pytest.mark.parametrize(
    "change", [{"removed": 0}, {"hot": -1}, {"cycles": 0}, {"crossovers": ("ox",)}, {"p_c": 2}]
)
def test_bad_parameters_are_refused(change):
    with pytest.raises(InputError):
        AnnealingParameters(**change)


def test_a_public_instance_with_a_tight_fleet_is_solved(instances):
    problem = islands.read(instances / "cvrp" / "E-n30-k3.vrp", vehicles=3)
    assert solve(problem, 500, target=534).cost == 534
