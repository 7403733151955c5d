import math
from dataclasses import astuple

import pytest

import islands
from islands import Depot, Shipment, Stop, VehicleType
from problems.vrp.plan import plan_details
from tests.problems.vrp.samples import on_a_road


def details(problem, *routes):
    return plan_details(problem, problem.check(routes))


def test_a_schedule_leaves_as_late_as_saves_time():
    stops = Stop(1, delivery=4, window=(0, 30), service=5), Stop(2, pickup=3, window=(60, 90))
    (visits,) = details(on_a_road(*stops), [1, 2])["schedule"]
    assert list(map(astuple, visits)) == [
        (0, 20, 20, 20, 4),
        (1, 30, 30, 35, 0),
        (2, 45, 60, 60, 3),
        (0, 80, 80, 80, 3),
    ]


def test_the_vehicle_waits_before_a_rider_boards():
    rider = Shipment(2, 3, delivery_window=(100, 110))
    (visits,) = details(on_a_road(Stop(1, window=(0, 10)), shipments=[rider]), [1, 2, 3])[
        "schedule"
    ]
    times = [(visit.arrival, visit.start) for visit in visits]
    assert times == [(0, 0), (10, 10), (20, 90), (100, 100), (130, 130)]


@pytest.mark.parametrize(
    ("stop", "vehicle", "reason"),
    [
        ({"skills": ["gas"]}, {}, "no vehicle has the skill"),
        ({"delivery": 5}, {"capacity": 4}, "too heavy for every vehicle"),
        ({"window": (0, 19)}, {}, "not reachable in its window"),
        ({}, {"shift": (0, 39)}, "too far for the shift"),
        ({}, {"max_duration": 39}, "too far for the longest duration"),
        ({}, {"max_distance": 39}, "too far for the longest distance"),
        ({}, {}, "no room left"),
        ({"prize": 1}, {}, "not worth its prize, or no room left"),
    ],
)
def test_why_a_stop_is_left_out(stop, vehicle, reason):
    (left_out,) = details(on_a_road(Stop(2, **stop), vehicle=vehicle))["unassigned"]
    assert astuple(left_out) == (2, reason)


def test_the_reason_is_that_of_the_vehicle_that_comes_closest():
    fleet = [VehicleType(capacity=9), VehicleType(capacity=4, skills=["gas"])]
    problem = on_a_road(Stop(1, delivery=5, skills=["gas"]), vehicles=fleet)
    (left_out,) = details(problem)["unassigned"]
    assert left_out.reason == "too heavy for every vehicle that has the skill"


def test_both_ends_of_a_shipment_are_listed():
    problem = on_a_road(shipments=[Shipment(1, 3, id="Ann", max_ride=19)])
    assert list(map(astuple, details(problem)["unassigned"])) == [
        ("Ann pickup", "its longest ride cannot be kept"),
        ("Ann delivery", "its longest ride cannot be kept"),
    ]


def test_a_stop_without_a_road():
    parts = {"depots": [Depot(0)], "stops": [Stop(1)], "vehicles": [VehicleType()]}
    problem = islands.vrp(distances=[[0, 1], [math.inf, 0]], **parts)
    assert details(problem)["unassigned"][0].reason == "no road"
