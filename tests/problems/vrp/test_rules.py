"""Each rule at its limit and just past it. Places are 10 apart, and a leg takes its length."""

import math

import pytest

import islands
from islands import Depot, Shipment, Stop, VehicleType
from tests.problems.vrp.samples import on_a_road


def faults(problem, *routes, vehicles=None):
    return [text.removeprefix("route 1 ") for text in problem.check(routes, vehicles).violations]


def test_waiting_and_service_count_toward_a_window():
    # Arrive at 10, wait until 30, serve until 35, and drive 10.
    first = Stop(1, window=(30, 40), service=5)
    assert faults(on_a_road(first, Stop(2, window=(0, 45))), [1, 2]) == []
    assert faults(on_a_road(first, Stop(2, window=(0, 44))), [1, 2]) == [
        "reaches 2 at 45 at the earliest, after the latest time of 44"
    ]


@pytest.mark.parametrize("holder", ["vehicle", "depot"])
def test_a_shift_or_a_depots_hours(holder):
    def until(end):
        if holder == "depot":
            return on_a_road(Stop(2, service=5), depots=[Depot(0, hours=(100, end))])
        return on_a_road(Stop(2, service=5), vehicle={"shift": (100, end)})

    assert faults(until(145), [2]) == []
    assert faults(until(144), [2]) == ["ends at 145 at the earliest, after the latest time of 144"]


def test_a_route_leaves_late_to_keep_its_longest_duration():
    # It must leave by 20, and is back at 120.
    stops = Stop(1, window=(0, 30)), Stop(2, window=(100, 200))
    assert faults(on_a_road(*stops, vehicle={"max_duration": 100}), [1, 2]) == []
    assert faults(on_a_road(*stops, vehicle={"max_duration": 99}), [1, 2]) == [
        "lasts at least 100, above the limit of 99"
    ]


def test_the_longest_distance_and_the_most_stops():
    stops = Stop(1, service=99), Stop(2)
    assert faults(on_a_road(*stops, vehicle={"max_distance": 40, "max_stops": 2}), [1, 2]) == []
    assert faults(on_a_road(*stops, vehicle={"max_distance": 39, "max_stops": 1}), [1, 2]) == [
        "has a length of 40, above the limit of 39",
        "has 2 stops, above the limit of 1",
    ]


@pytest.mark.parametrize(
    ("ends", "cost"),
    [
        ({}, 10 + 10 + 20),
        ({"start": 5}, 40 + 10 + 30),
        ({"end": 5}, 10 + 10 + 30),
        ({"open_end": True}, 10 + 10),
        ({"open_start": True}, 10 + 20),
        ({"open_start": True, "open_end": True}, 10),
    ],
)
def test_where_a_route_starts_and_ends(ends, cost):
    problem = on_a_road(Stop(1), Stop(2), depots=[Depot(0), Depot(5)], vehicle=ends)
    verdict = problem.check([[1, 2]])
    assert (verdict.cost, verdict.feasible) == (cost, True)


def test_an_open_route_ends_with_its_last_service():
    problem = on_a_road(Stop(2, service=5), vehicle={"open_end": True, "shift": (0, 24)})
    assert faults(problem, [2]) == ["ends at 25 at the earliest, after the latest time of 24"]


def test_the_costs_of_a_mixed_fleet():
    truck = VehicleType(id="truck", fixed_cost=100, distance_cost=2, duration_cost=0.5)
    problem = on_a_road(Stop(2, service=6), vehicles=[truck, VehicleType(id="bike")])
    assert problem.check([[2], []], ["truck", "bike"]).cost == 100 + 2 * 40 + 0.5 * 46
    assert problem.check([[], [2]], ["truck", "bike"]).cost == 40


def test_routes_without_vehicles_get_the_cheapest_that_fit():
    fleet = [VehicleType(id="truck", capacity=9, fixed_cost=5), VehicleType(id="van", capacity=3)]
    problem = on_a_road(Stop(1, delivery=2), Stop(2, delivery=8), vehicles=fleet)
    assert problem.check([[1], [2]]).vehicles == ["van", "truck"]
    assert problem.check([[1]]).vehicles == ["van"]


def test_a_vehicle_drives_once():
    problem = on_a_road(Stop(1), Stop(2), Stop(3), vehicle={"count": 2})
    assert faults(problem, [1], [2], [3]) == ["there are 3 routes for 2 vehicles"]
    assert faults(problem, [1], [2, 3], vehicles=[2, 2]) == ["vehicle 2 drives 2 routes"]
    with pytest.raises(islands.InputError, match="not in the fleet"):
        problem.check([[1, 2, 3]], [3])


def test_each_kind_of_load_has_its_capacity():
    stops = Stop(1, delivery={"kg": 4, "boxes": 2}), Stop(2, delivery={"kg": 6, "boxes": 2})
    assert faults(on_a_road(*stops, vehicle={"capacity": {"kg": 10, "boxes": 3}}), [1, 2]) == [
        "has a load of 4 (boxes), above the capacity of 3"
    ]


def test_goods_taken_back_share_the_room_of_the_deliveries():
    problem = on_a_road(Stop(1, pickup=6), Stop(2, delivery=6), vehicle={"capacity": 10})
    assert faults(problem, [2, 1]) == []
    assert faults(problem, [1, 2]) == ["has a load of 12 after 1, above the capacity of 10"]


def test_decimals_that_add_up_to_a_limit_keep_it():
    stops = Stop(0, id="a", delivery=0.1, service=0.1), Stop(0, id="b", delivery=0.2, service=0.2)
    assert faults(on_a_road(*stops, vehicle={"capacity": 0.3, "shift": (0, 0.3)}), ["a", "b"]) == []


def test_a_vehicle_needs_all_of_a_stops_skills():
    fleet = [VehicleType(skills=["gas"]), VehicleType(skills=["gas", "water"])]
    problem = on_a_road(Stop(1, skills=["gas", "water"]), vehicles=fleet)
    assert faults(problem, [1], vehicles=[2]) == []
    assert faults(problem, [1], vehicles=[1]) == ["visits 1, whose skill 'water' its vehicle lacks"]


def test_an_optional_stop_that_is_left_out_costs_its_prize():
    problem = on_a_road(Stop(1), Stop(5, prize=30))
    assert (problem.check([[1]]).cost, faults(problem, [1])) == (20 + 30, [])
    assert (problem.check([[5]]).cost, faults(problem, [5])) == (100, ["node 1 is not visited"])


def test_each_stop_is_visited_once():
    assert faults(on_a_road(Stop(1)), [1, 0, 1, 9]) == [
        "node 9 is not in the problem",
        "node 1 is visited 2 times",
        "the depot 0 is listed as a stop",
    ]


def test_durations_apart_from_distances_and_a_missing_road():
    problem = islands.vrp(
        distances=[[0, 1, 2], [1, 0, 4], [2, math.inf, 0]],
        durations=[[0, 50, 5], [5, 0, 5], [5, 5, 0]],
        depots=[Depot(0)],
        stops=[Stop(1), Stop(2, window=(0, 54))],
        vehicles=[VehicleType()],
    )
    assert problem.check([[1, 2]]).cost == 1 + 4 + 2
    assert faults(problem, [1, 2]) == [
        "reaches 2 at 55 at the earliest, after the latest time of 54"
    ]
    assert faults(problem, [2, 1]) == ["drives from 2 to 1, where there is no road"]


def test_a_shipment_is_on_one_route_in_order():
    problem = on_a_road(shipments=[Shipment(1, 2)], vehicle={"count": 2})
    assert faults(problem, [1, 2]) == []
    assert faults(problem, [2, 1]) == ["visits the delivery 2 before its pickup 1"]
    assert faults(problem, [1], [2]) == [
        "visits 1 without its delivery 2",
        "route 2 visits 2 without its pickup 1",
    ]


def test_a_shipment_takes_room_only_while_on_board():
    shipments = [Shipment(1, 3, load=6), Shipment(2, 4, load=6)]
    problem = on_a_road(shipments=shipments, vehicle={"capacity": 10})
    assert faults(problem, [1, 3, 2, 4]) == []
    assert faults(problem, [1, 2, 3, 4]) == ["has a load of 12 after 2, above the capacity of 10"]


def test_a_ride_counts_from_the_end_of_the_pickup_which_may_be_delayed():
    def within(limit):
        rider = Shipment(1, 3, pickup_service=7, delivery_window=(100, 110), max_ride=limit)
        return on_a_road(Stop(2, service=5), shipments=[rider])

    assert faults(within(25), [1, 2, 3]) == []
    assert faults(within(24), [1, 2, 3]) == [
        "takes at least 25 from 1 to 3, above the longest ride of 24"
    ]


def test_rides_that_can_each_be_kept_but_not_together():
    # The first must be dropped by 35, but the second, who boards before, cannot board before 75.
    first = Shipment(1, 3, pickup_window=(0, 10), max_ride=25)
    second = Shipment(2, 4, delivery_window=(100, 200), max_ride=25)
    assert faults(on_a_road(shipments=[first, second]), [1, 2, 3, 4]) == [
        "has no schedule that keeps both its windows and its longest rides"
    ]


@pytest.mark.parametrize(("objective", "best"), [("cost", 0), ("vehicles", 1), ("longest", 2)])
def test_the_objectives(objective, best):
    fleet = [VehicleType(), VehicleType(start=5)]
    stops = Stop(1, service=90), Stop(2, service=90), Stop(4)
    problem = on_a_road(*stops, depots=[Depot(0), Depot(5)], vehicles=fleet, objective=objective)
    # The last plan is the best in every way, but it leaves out required stops.
    plans = [[[1, 2], [4]], [[1, 2, 4], []], [[1], [2, 4]], [[], [4]]]
    verdicts = [problem.check(plan, [1, 2]) for plan in plans]
    figures = [(each.cost, each.longest) for each in verdicts]
    assert figures == [(60, 220), (80, 260), (80, 150), (20, 20)]
    assert min(verdicts, key=problem.rank) is verdicts[best]
