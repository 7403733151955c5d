import numpy as np
import pytest

import islands
from problems.repair import has_route_form, repaired_routes

ROAD = [(10 * place, 0) for place in range(6)]


def on_a_road(**rules):
    return islands.cvrp(coordinates=ROAD, demands=[0, 1, 1, 1, 1, 1], **{"capacity": 5} | rules)


def test_a_new_stop_goes_where_it_costs_least_and_an_old_one_is_dropped():
    assert repaired_routes(on_a_road(), [[1, "gone", 2, 4, 5, 2, 0]]) == [[1, 2, 3, 4, 5]]


def test_a_route_gives_up_only_what_no_longer_fits():
    assert repaired_routes(on_a_road(capacity=3), [[1, 2, 3, 5], [4]]) == [[1, 2, 3], [5, 4]]


def test_the_shortest_routes_are_dissolved_if_the_fleet_shrinks():
    assert repaired_routes(on_a_road(vehicles=1), [[3], [1, 2, 4, 5]]) == [[1, 2, 3, 4, 5]]


def test_a_customer_that_fits_nowhere_overloads_a_route():
    problem = islands.cvrp(coordinates=ROAD, demands=[0, 2, 2, 3, 3, 2], capacity=6, vehicles=2)
    routes = repaired_routes(problem, [[1, 3], [2, 4]])
    assert has_route_form(problem, routes)
    assert len(problem.check(routes).violations) == 1


def test_the_plan_of_another_problem_is_refused():
    with pytest.raises(islands.InputError, match="no stop in common"):
        repaired_routes(on_a_road(), [["a", "b"]])


@pytest.mark.parametrize("kind", ["cvrp", "vrpb", "amtspb"])
@pytest.mark.parametrize("limits", [{}, {"max_length": 3.2}, {"vehicles": 9, "max_stops": 5}])
def test_any_routes_become_feasible_where_there_is_room(kind, limits):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        rules = {"demands": [0, *rng.integers(1, 4, 24)], "capacity": 12, **limits}
        if kind != "cvrp":
            rules["kinds"] = ["depot", *["delivery"] * 18, *["pickup"] * 6]
        rules["use_all_vehicles"] = "vehicles" in limits
        problem = getattr(islands, kind)(coordinates=rng.random((25, 2)), **rules)
        routes = repaired_routes(problem, rng.integers(0, 30, (seed + 1, 8)).tolist())
        assert has_route_form(problem, routes)
        assert problem.check(routes).violations == ()
