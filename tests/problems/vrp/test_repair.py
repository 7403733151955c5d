from islands import Shipment, Stop, VehicleType
from problems.vrp.repair import repaired_plan
from tests.problems.vrp.samples import on_a_road

VANS = [VehicleType(id="a"), VehicleType(id="b", skills=["cold"])]


def test_only_the_stop_whose_window_moved_is_left_out():
    stops = Stop(1, window=(500, 600)), Stop(2, window=(0, 50)), Stop(3, window=(0, 50)), Stop(4)
    assert repaired_plan(on_a_road(*stops), [[1, 2, "gone", 3]], None) == {0: [2, 3]}


def test_several_stops_that_break_rules_are_left_out():
    stops = [Stop(place, skills=["cold"] * (place % 2)) for place in range(1, 5)]
    assert repaired_plan(on_a_road(*stops, vehicles=VANS), [[1, 2, 3, 4]], ["a"]) == {0: [2, 4]}


def test_a_shipment_stays_whole_or_is_left_out():
    shipments = [Shipment(1, 2), Shipment(3, 4)]
    problem = on_a_road(Stop(5), shipments=shipments, vehicles=VANS)
    assert problem.ids == (0, 5, 1, 2, 3, 4)
    assert repaired_plan(problem, [[2, 1, 5], [3, 4]], ["a", "b"]) == {0: [1], 1: [4, 5]}
    assert repaired_plan(problem, [[1, 5], [2]], ["a", "b"]) == {0: [1]}


def test_the_route_of_a_vehicle_that_is_gone_gets_a_free_one():
    problem = on_a_road(Stop(1), Stop(2), Stop(3), vehicles=VANS)
    plan = repaired_plan(problem, [[1], [2], [3]], ["sold", "a", "scrapped"])
    assert plan == {0: [2], 1: [1]}
