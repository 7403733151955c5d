from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.core.cooperation import Turn
from islands.core.deme import Stint
from islands.demes.routes.breeding import MAX_P_C
from islands.demes.routes.dealer import RouteDealer
from islands.demes.routes.division import Division
from problems.errors import InputError
from tests.operators.routes.samples import annealing_deme, fleet_problem
from tests.support import essence


def solve(problem, generations=30, **options):
    return islands.solve(problem, generations=generations, **{"seed": 1, "islands": 3} | options)


def long_routes():
    """So few that the regions of three islands cut through them."""
    return replace(fleet_problem("plain", 800), capacity=520)


@pytest.mark.parametrize("variant", ["plain", "long", "directed", "backhauls"])
def test_islands_share_one_solution_and_their_gains_add_up(variant):
    problem = long_routes() if variant == "long" else fleet_problem(variant, 400)
    result = solve(problem)
    stops = sorted(stop for region in result.regions.values() for stop in region)
    assert result.feasible
    assert stops == list(range(1, problem.size))
    assert [island.traits["team"] for island in result.islands] == [0] * 3
    assert result.islands[1].traits["around"] in result.regions[1]
    gained = sum(island.traits["gained"] for island in result.islands)
    assert result.history[0].cost - gained >= result.cost
    assert gained > 0 or variant == "directed"


@pytest.mark.slow
def test_islands_that_divide_the_work_beat_independent_ones():
    problem = fleet_problem("plain", 2000)
    alone = solve(problem, 60, islands=8, topology="none")
    assert not alone.regions
    assert solve(problem, 60, islands=8).cost < 0.999 * alone.cost


def test_a_seed_gives_one_result_on_any_workers():
    problem = long_routes()
    assert essence(solve(problem, workers=1)) == essence(solve(problem, workers=2))


@pytest.mark.slow
@pytest.mark.parametrize("calls", [1, 2])
def test_a_run_that_was_stopped_ends_as_one_that_was_not(tmp_path, calls):
    problem, path, seen = fleet_problem("plain", 300), tmp_path / "run.ckpt", []
    options = {"generations": 120, "islands": 4, "workers": 1}
    stopped = solve(
        problem, **options, checkpoint=path, progress=lambda p: seen.append(p) or len(seen) > calls
    )
    assert stopped.stop == "interrupted"
    assert essence(islands.resume(path)) == essence(solve(problem, **options))


def test_teams_beyond_what_the_size_allows_breed_their_results():
    result = solve(fleet_problem("plain", 300), 100, islands=6)
    assert [island.traits["team"] for island in result.islands] == [0, 1, 2] * 2
    assert result.feasible
    assert min(island.traits["p_c"] for island in result.islands) < MAX_P_C


def test_a_time_limit_ends_with_a_joined_solution():
    result = islands.solve(fleet_problem("plain", 600), time=0.4, islands=2, workers=2)
    assert result.feasible
    assert sum(island.traits["gained"] for island in result.islands) != 0


def test_a_resumed_run_with_more_budget_goes_on_in_regions(tmp_path):
    first = solve(fleet_problem("plain", 400), checkpoint=tmp_path / "run.ckpt")
    second = islands.resume(tmp_path / "run.ckpt", generations=60)
    assert second.cost < first.cost
    assert second.regions != first.regions


@pytest.mark.parametrize(
    ("count", "generations", "routes", "teams"),
    [(1, 100, 100, 0), (4, 100, 100, 1), (16, 100, 35, 4), (4, 10**4, 100, 2), (4, 10**6, 100, 0)],
)
def test_teams_follow_the_problem_and_the_budget(count, generations, routes, teams):
    setup = annealing_deme(fleet_problem("plain", 1000), generations, count=count).setup
    assert Division(setup, routes).teams() == teams


def test_a_long_route_in_no_order_is_untangled_before_it_is_cut():
    problem = replace(fleet_problem("plain", 1000), capacity=10**6, vehicles=1)
    result = solve(problem, 40, islands=4, initial=[list(range(1, 1000))])
    assert result.regions
    assert result.cost < result.history[0].cost / 10


def test_all_vehicles_are_used_even_if_the_first_solution_needs_few():
    result = solve(replace(fleet_problem("plain", 400), vehicles=399, use_all_vehicles=True), 20)
    assert result.regions
    assert result.feasible


@pytest.mark.parametrize(("epoch", "heated"), [(5, False), (100, True)])
def test_a_long_epoch_of_the_users_is_not_spent_on_the_descent(epoch, heated):
    deme = annealing_deme(fleet_problem("plain", 300), 100, count=2)
    deme.evolve(Stint(0))
    task = RouteDealer(deme.setup).deal(Turn(0, 0.0, 0.0, deme.best, generations=epoch)).task
    assert (task["schedule"]["hot"] > 0) == heated


def test_one_island_divides_very_long_routes():
    problem = replace(fleet_problem("plain", 3000), capacity=8000)
    result = solve(problem, 150, islands=1)
    assert result.feasible
    assert result.islands[0].traits["stops"] < 1600
    assert result.cost < result.history[0].cost


@pytest.mark.parametrize(
    "damage",
    [
        {"nodes": np.full(5, 10**6, np.int32)},
        {"sizes": np.array([1])},
        {"spare": 10**6},
        {"entries": np.zeros(3, np.uint8)},
        {"schedule": {"length": 0}},
    ],
)
def test_a_damaged_task_is_refused(damage):
    deme = annealing_deme(fleet_problem("plain", 300), count=2)
    deme.evolve(Stint(0))
    task = RouteDealer(deme.setup).deal(Turn(0, 0.0, 0.0, deme.best)).task
    with pytest.raises(InputError):
        deme.take_task(task | damage)


def test_every_island_keeps_a_region_when_routes_have_become_fewer():
    setup = annealing_deme(fleet_problem("plain", 600), 100, count=4).setup
    assert Division(setup, 32).teams() == 1
    assert Division(setup, 31).next_round(Turn(0, 0.0, 0.5, None), 4, 1.0, 0.5)[0] == 4
