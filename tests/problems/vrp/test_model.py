import math

import numpy as np
import pytest

from problems.distances import Points
from problems.errors import InputError
from problems.vrp.fleet import Fleet
from problems.vrp.nodes import DELIVERY, DEPOT, PICKUP, STOP, Nodes
from problems.vrp.problem import VrpProblem
from problems.vrp.travel import Travel, road_travel


def test_columns_that_are_left_out_change_nothing():
    problem = VrpProblem(
        travel=Travel(distances=Points([[0, 0], [3, 4]])),
        nodes=Nodes(role=[DEPOT, STOP, STOP], place=[0, 1, 1]),
        fleet=Fleet(count=[2], start=0, end=0),
    )
    assert (problem.size, problem.timed) == (3, False)
    assert problem.allowed.all()
    assert problem.legs([1, 2]).tolist() == [5, 0, 5]


def test_vehicles_are_numbered_through_the_types():
    fleet = Fleet(count=[2, 1, 2], capacity=[5, 9, 5], ids=("van", "truck", ""))
    assert fleet.vehicle_ids == ("van-1", "van-2", "truck", 4, 5)
    assert fleet.type_of.tolist() == [0, 0, 1, 2, 2]
    assert fleet.first_alike.tolist() == [0, 1, 0]


def test_infinity_is_no_road():
    travel = road_travel([[0, 1], [math.inf, 0]], [[0, 7], [7, 0]])
    here, there = np.array([0, 1]), np.array([1, 0])
    assert travel.blocked(here, there).tolist() == [False, True]
    assert travel.duration(here, there)[0] == 7


@pytest.mark.parametrize(("rounding", "length"), [("dimacs", 2.2), ("round1000", 2.236)])
def test_roundings_that_keep_decimals(rounding, length):
    assert Points([[0, 0], [1, 2]], rounding=rounding).between(np.array(0), np.array(1)) == length


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"partner": [1, -1]}, "name each other"),
        ({"loaded": [2, 0], "unloaded": [0, 3]}, "disagree on the load"),
        ({"opens": [5, 0], "closes": [4, 9]}, "node 0 closes before it opens"),
        ({"service": [0, math.nan]}, "service time of node 1 is nan"),
    ],
)
def test_senseless_nodes_are_refused(columns, words):
    with pytest.raises(InputError, match=words):
        Nodes(**{"role": [PICKUP, DELIVERY], "partner": [1, 0]} | columns)
