from dataclasses import replace

import numpy as np
import pytest

import islands
from islands import Stop, VehicleType
from tests.problems.vrp.samples import on_a_road


def with_columns(problem, **columns):
    return replace(problem, nodes=replace(problem.nodes, **columns))


def solved(problem):
    return islands.solve(problem, generations=10, seed=1, islands=1)


@pytest.mark.parametrize(("importance", "served"), [(3, {1, 2, 3, 4}), (5, {5})])
def test_an_important_stop_outweighs_so_many_others(importance, served):
    stops = [Stop(place, delivery=1) for place in range(1, 5)] + [Stop(5, delivery=4)]
    problem = on_a_road(*stops, vehicle={"capacity": 4})
    problem = with_columns(problem, importance=np.array([1, 1, 1, 1, 1, importance]))
    result = solved(problem)
    assert set(result.routes[0]) == served
    other = problem.check([sorted({1, 2, 3, 4, 5} - served)])
    assert problem.rank(problem.check(result.routes)) < problem.rank(other)


@pytest.mark.parametrize(
    ("surcharge", "vehicles", "cost"), [(19, ["a"], 119), (21, ["a", "b"], 120)]
)
def test_a_surcharge_is_paid_where_it_saves_more(surcharge, vehicles, cost):
    fleet = [VehicleType(id=name, skills=[name]) for name in "ab"]
    stops = [Stop(1)] + [Stop(place, skills=["a"]) for place in range(2, 6)]
    problem = with_columns(
        on_a_road(*stops, vehicles=fleet),
        preferred=np.array([-1, 1, -1, -1, -1, -1]),
        surcharge=np.array([0, surcharge, 0, 0, 0, 0]),
    )
    result = solved(problem)
    assert (result.vehicles, result.cost) == (vehicles, cost)
    assert result.history[-1].cost == cost
