import math

import numpy as np
import pytest

import islands
from operators.fleets.space import FleetSpace
from problems.errors import InputError
from problems.limits import MAX_MATRIX_NODES
from tests.operators.fleets.samples import best_rank, random_problem
from tests.problems.vrp.samples import busy_day, on_a_road

pytestmark = pytest.mark.slow

OBJECTIVES = ("cost", "vehicles", "longest")


def solve(problem, generations=30, **options):
    return islands.solve(problem, generations=generations, **{"seed": 1, "islands": 1} | options)


def rank_of(problem, result):
    return problem.rank(problem.check(result.routes, result.vehicles))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(30))
def test_a_tiny_problem_is_solved_as_by_brute_force(seed, objective):
    problem = random_problem(seed, 5, objective=objective, vehicles=1 + seed % 2)
    assert rank_of(problem, solve(problem)) == pytest.approx(best_rank(problem))


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_breaks_a_rule_however_short_the_search(seed):
    problem = random_problem(seed, 60, objective=OBJECTIVES[seed % 3])
    for generations in (1, 12):
        assert rank_of(problem, solve(problem, generations, islands=2))[0] == 0


def test_what_cannot_be_served_is_left_out_and_the_rest_is_planned():
    stops = [islands.Stop(1, delivery=4), islands.Stop(2, delivery=11)]
    stops += [
        islands.Stop(3, delivery=4),
        islands.Stop(4, delivery=4),
        islands.Stop(5, window=(0, 9)),
    ]
    result = solve(on_a_road(*stops, vehicle={"capacity": 10}))
    assert (sorted(result.routes[0]), result.cost, result.feasible) == ([1, 3], 60, False)


def test_a_problem_in_which_nothing_can_be_served():
    result = solve(on_a_road(islands.Stop(1, delivery=2), vehicle={"capacity": 1}), islands=2)
    assert (result.routes, result.feasible) == ([], False)


def test_stops_that_pay_only_together_are_served():
    stops = [islands.Stop(5, prize=30) for _ in range(4)]
    assert solve(on_a_road(*stops)).cost == 100
    assert solve(on_a_road(*stops[:3])).cost == 90


def test_the_fewest_vehicles_drive_no_route_for_optional_stops_alone():
    stops = [islands.Stop(place, skills=["crane"], prize=100) for place in (2, 3, 4) * 10]
    fleet = [islands.VehicleType(id=skill, skills=[skill]) for skill in ("cold", "crane")]
    milk = islands.Stop(1, skills=["cold"])
    result = solve(on_a_road(milk, *stops, vehicles=fleet, objective="vehicles"))
    assert (result.routes, result.cost) == ([[1]], 20 + 30 * 100)


@pytest.mark.parametrize(
    "travel",
    [
        {"distances": [[0, 1], [1, 0]]},
        {"coordinates": [(0, 0), (1, 0)], "durations": [[0, 1], [1, 0]]},
    ],
)
def test_more_stops_than_a_matrix_serves_are_refused_though_they_share_places(travel):
    stops = [islands.Stop(1)] * (MAX_MATRIX_NODES + 1)
    fleet = [islands.VehicleType()]
    problem = islands.vrp(depots=[islands.Depot(0)], stops=stops, vehicles=fleet, **travel)
    with pytest.raises(InputError, match="a matrix serves at most 10,000 stops, not 10,001"):
        solve(problem)


def test_a_one_way_ring_is_found_though_no_stop_can_be_served_alone():
    roads = np.where(np.roll(np.eye(5), 1, axis=1), 1.0, math.inf)
    stops = [islands.Stop(place) for place in range(1, 5)]
    problem = islands.vrp(
        distances=roads, depots=[islands.Depot(0)], stops=stops, vehicles=[islands.VehicleType()]
    )
    assert solve(problem).routes == [[1, 2, 3, 4]]


def test_decimals_that_add_up_to_a_limit_meet_it():
    stops = [islands.Stop(1, delivery=0.1, service=0.1), islands.Stop(1, delivery=0.2, service=0.2)]
    assert solve(on_a_road(*stops, vehicle={"capacity": 0.3, "max_duration": 20.3})).feasible


def test_a_day_with_every_rule():
    assert rank_of(busy_day(), solve(busy_day())) == pytest.approx(best_rank(busy_day()))


def large_problem(objective="cost"):
    rules = {"windows", "depots", "prizes", "shipments", "stops"}
    return random_problem(3, 250 if objective == "cost" else 24, rules, objective, vehicles=20)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("small", [False, True])
def test_a_seed_gives_one_result_across_workers_and_a_checkpoint(objective, small, tmp_path):
    problem = random_problem(4, 12, objective=objective) if small else large_problem(objective)
    whole = solve(problem, 16, islands=2, workers=1)
    path = tmp_path / "run.ckpt"
    for calls in (1, 2):
        seen = []
        stop = {"checkpoint": path, "progress": lambda p: seen.append(p) or len(seen) > calls}  # noqa: B023
        solve(problem, 16, islands=2, workers=2, **stop)
        assert islands.resume(path).routes == whole.routes


def test_a_start_is_never_made_worse():
    problem = random_problem(5, 60, {"windows", "mixed", "loads", "costs"}, vehicles=6)
    good = solve(problem, 100)
    assert rank_of(problem, solve(problem, 1, initial=good)) <= rank_of(problem, good)


@pytest.mark.ray
def test_ray_gives_the_result_of_threads():
    results = [solve(large_problem(), islands=2, backend=name) for name in ("local", "ray")]
    assert results[0].routes == results[1].routes


def test_genes_that_kernels_cannot_rely_on_are_refused():
    problem = on_a_road(islands.Stop(1), shipments=[islands.Shipment(2, 3)])
    space = FleetSpace(problem)
    van, rest, stop, pickup, delivery = range(5)
    space.validate(np.array([van, pickup, stop, delivery, rest]))
    for genes in (
        [van, delivery, stop, pickup, rest],
        [van, pickup, stop, rest, delivery],
        [van, pickup, delivery, van, stop, rest],
        [van, pickup, delivery, rest],
        [van, pickup, delivery, stop],
        [rest, stop, van, pickup, delivery],
        [stop, van, pickup, delivery, rest],
    ):
        with pytest.raises(InputError):
            space.validate(np.array(genes))
