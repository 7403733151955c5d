import numpy as np
import pytest

from problems import builders
from problems.errors import InputError

SQUARE = [[0, 0], [3, 0], [3, 4], [0, 4]]
ONE_WAY = [[0, 1, 9], [9, 0, 1], [1, 9, 0]]


def test_tours():
    assert builders.tsp(coordinates=np.array(SQUARE)).check([[0, 1, 2, 3]]).cost == 14
    assert builders.tsp(latlon=[[0, 0], [90, 0]], open=True).check([[0, 1]]).cost == pytest.approx(
        10007.56, abs=0.01
    )
    problem = builders.atsp(
        distances=ONE_WAY, names=np.array(["a", "b", "c"]), fixed_edges=[("a", "b")]
    )
    assert (problem.check([["a", "b", "c"]]).cost, problem.check([["c", "b", "a"]]).cost) == (3, 27)
    assert problem.check([["c", "b", "a"]]).violations == (
        "the fixed edge from a to b is not used",
    )


def test_a_matrix_with_demands():
    problem = builders.cvrp(
        distances=ONE_WAY, demands=[2, 2, 0], capacity=np.int64(3), depot=2, vehicles=np.int32(2)
    )
    assert problem.check([[0], [1]]).cost == 20
    assert problem.check([[0, 1]]).violations == (
        "route 1 has a load of 4, above the capacity of 3",
    )
    assert (type(problem.capacity), type(problem.vehicles)) == (float, int)


def test_the_two_kinds_come_in_opposite_orders():
    given = {"coordinates": SQUARE, "kinds": ["pickup", "depot", "delivery", "delivery"]}
    vrpb, amtspb = (
        builders.vrpb(demands=[1, 0, 1, 1], capacity=2, **given),
        builders.amtspb(**given),
    )
    assert vrpb.check([[2, 3, 0]]).feasible and not amtspb.check([[2, 3, 0]]).feasible
    assert amtspb.check([[0, 2, 3]]).feasible and not vrpb.check([[0, 2, 3]]).feasible
    assert amtspb.check([[0], [2, 3]]).feasible
    assert vrpb.check([[0], [2, 3]]).violations == ("route 1 has no delivery",)


def test_clusters():
    problem = builders.gtsp(coordinates=SQUARE, clusters=np.array([5, 5, 7, 9]))
    assert problem.check([[0, 2, 3]]).feasible
    assert problem.check([[0, 1, 2]]).violations == (
        "cluster 5 is visited 2 times",
        "cluster 9 is not visited",
    )


def test_the_callers_arrays_are_left_alone():
    distances, demands = np.ones((2, 2)), np.array([0.0, 1.0])
    problem = builders.cvrp(distances=distances, demands=demands, capacity=1)
    demands[1] = 9
    assert distances[0, 0] == 1 and problem.demands[1] == 1


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        ("tsp", {"coordinates": None}, "exactly one of"),
        ("tsp", {"distances": ONE_WAY}, "exactly one of"),
        ("tsp", {"coordinates": [[0, 0], [1]]}, "must be numbers"),
        ("tsp", {"coordinates": [[0, np.nan]]}, "finite"),
        ("tsp", {"coordinates": []}, "a row of 2 or 3 numbers"),
        ("tsp", {"coordinates": None, "latlon": [[139.7, 35.7]]}, "swapped"),
        ("tsp", {"coordinates": None, "distances": SQUARE}, "square"),
        ("tsp", {"names": list("abc")}, "3 names for 4 nodes"),
        ("tsp", {"names": list("abca")}, "the id a is used more than once"),
        ("tsp", {"capacity": 3}, "tsp takes no 'capacity'"),
        ("tsp", {"start": 1, "end": 1}, "cannot start and end at the same node"),
        ("tsp", {"fixed_edges": [(0, 1), (1, 2), (2, 0)]}, "close a loop"),
        ("tsp", {"fixed_edges": [(0, 1), (0, 2), (0, 3)]}, "node 0 has more fixed edges"),
        ("cvrp", {"demands": [1, 2, 3], "capacity": 5}, "the depot included"),
        ("cvrp", {"demands": [0, 1, 2, 3]}, "no capacity"),
        ("vrpb", {"kinds": ["depot", "a", "a", "a"]}, "a kind is depot, pickup or delivery"),
        ("vrpb", {"pickups": [0, 1, 2, 3]}, "True or False"),
        ("gtsp", {}, "needs clusters"),
    ],
)
def test_refusals(kind, given, message):
    with pytest.raises(InputError, match=message):
        getattr(builders, kind)(**{"coordinates": SQUARE} | given)
