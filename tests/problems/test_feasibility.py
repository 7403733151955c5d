import pytest

from problems import builders
from problems.errors import InputError

LINE = {"coordinates": [[0, 0], [1, 0], [2, 0], [5, 0]], "names": ["Yard", "a", "b", "c"]}
LOADS = {"demands": [0, 4, 4, 4], "capacity": 6}


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        ("cvrp", {"demands": [0, 1, 7, 1], "capacity": 6}, "customer b has a demand of 7, above"),
        ("cvrp", LOADS | {"vehicles": 1}, "demand of 12 is above the 6 that 1 vehicle "),
        ("cvrp", LOADS | {"vehicles": 2}, "3 customers each fill more than half a vehicle"),
        ("cvrp", {"vehicles": 4, "use_all_vehicles": True}, "4 routes .* only 3 customers"),
        ("cvrp", LOADS | {"use_all_vehicles": True}, "give their number"),
        ("cvrp", {"vehicles": 1, "max_stops": 2}, "at most 2 stops cannot serve 3 customers"),
        ("cvrp", {"max_length": 10, "service_times": [0, 0, 0, 1]}, "customer c .* at least 11"),
        ("vrpb", LOADS | {"pickups": [0, 1, 1, 1]}, "only pickups"),
        ("vrpb", LOADS | {"pickups": [0, 0, 1, 1]}, "total pickup demand of 8"),
        ("amtspb", {}, "4 routes are required"),
    ],
)
def test_impossible_requests_are_refused_with_the_customer_or_the_totals(kind, given, message):
    with pytest.raises(InputError, match=message):
        getattr(builders, kind)(**LINE, **given)


def test_limits_that_are_just_met_are_accepted():
    problem = builders.cvrp(
        **LINE, demands=[0, 3, 3, 6], capacity=6, vehicles=2, max_stops=2, max_length=10
    )
    assert problem.check([["a", "b"], ["c"]]).feasible


def test_a_detour_may_bring_a_distant_customer_within_the_limit():
    one_way = [[0, 1, 9], [9, 0, 1], [1, 9, 0]]
    assert builders.cvrp(distances=one_way, max_length=3).check([[1, 2]]).feasible
    with pytest.raises(InputError, match="at least 3"):
        builders.cvrp(distances=one_way, max_length=2)
