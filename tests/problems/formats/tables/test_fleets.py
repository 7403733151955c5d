import math

import pytest

from problems.errors import InputError
from problems.statement import statement
from tests.problems.formats.tables.support import HOUR, hours, least_cost, notes, workbook

STOPS = """name,x,y,kg,kegs,skills
North,0,6,,,
Inn,0,0,300,2,Tail lift
South,8,6,0,,
Mill,8,0,200,1,
"""
FLEET = """Vehicles on Monday

Vehicle;Count;Capacity (t);kegs;Start;End;Shift;Max duration;Skills;Fixed cost;Cost per km;Cost/hour
van;2;0,4;2;North;;8-16;6h;;30 €;0,5;18
lorry;1;1,5;9;south;open;22:00-06:00;;tail lift, crane;;2;
sold;0;1;1;;;;;;;;
"""


@pytest.fixture
def planned(table, saved):
    return lambda fleet, stops=STOPS, **more: table(stops, fleet=saved(fleet, "vans.csv"), **more)


def test_every_column_of_a_fleet(planned):
    problem = planned(FLEET)
    fleet = problem.fleet
    assert fleet.vehicle_ids == ("van-1", "van-2", "lorry")
    assert (problem.load_names, fleet.capacity.tolist()) == (("kg", "kegs"), [[400, 2], [1500, 9]])
    assert (fleet.start.tolist(), fleet.end.tolist()) == ([0, 2], [0, -1])
    assert (fleet.shift_start / HOUR).tolist() == [8, 22]
    assert (fleet.shift_end / HOUR).tolist() == [16, 30]
    assert fleet.max_duration.tolist() == [6 * HOUR, math.inf]
    assert problem.allowed[:, 1].tolist() == [False, True]
    # 20 km at 30 km/h take two thirds of an hour.
    assert problem.check([["Mill"]], ["van-1"]).cost == pytest.approx(30 + 0.5 * 20 + 18 * 2 / 3)
    assert problem.check([["Mill", "Inn"]], ["lorry"]).cost == 2 * 14


def test_options_override_the_fleet(planned):
    fleet = planned(FLEET, capacity=600, shift="09:00-10:00", open=True).fleet
    assert fleet.capacity[:, 0].tolist() == [600, 600]
    assert (fleet.shift_end.tolist(), fleet.end.tolist()) == ([10 * HOUR] * 2, [-1, -1])


def test_a_small_fleet(planned):
    problem = planned("capacity,start,end\n300,8:00,9:00\n500,9:00,12:00", ignore="skills")
    assert (problem.fleet.vehicle_ids, statement(problem)["depots"]) == ((1, 2), ["North"])
    assert problem.fleet.shift_end.tolist() == [9 * HOUR, 12 * HOUR]
    assert "--speed" in notes(planned("capacity,speed\n900,40"))


@pytest.mark.parametrize(
    ("fleet", "options", "message"),
    [
        ("id,start\nvan,East", {}, "fleet's line 2: the start 'East' is no row"),
        ("id,capacity\nvan,9\ncar,", {}, "fleet's line 3: the capacity is missing"),
        ("id,capacity,break\nvan,9,12:00-12:30", {}, "breaks .* --ignore breaks"),
        ("id,shift\nvan,8-12 13-17", {}, "breaks in a shift"),
        ("id,count\nvan,1.5", {}, "count of vehicle type van is 1.5"),
        ("colour\nred", {}, "vans.csv: a fleet needs a header"),
        (FLEET, {"vehicles": 5}, "lists 3 vehicles"),
    ],
)
def test_errors_of_a_fleet(planned, fleet, options, message):
    with pytest.raises(InputError, match=message):
        planned(fleet, **options)


ENDS = ["depot,0,0,0", "pickup,5,0,{}", "delivery,-6,0,{}", "pickup,-5,0,2", "dropoff,6,0,2"]


@pytest.mark.parametrize("heading", ["id", "shipment", "request_id", "Order no", "name", "Trip"])
@pytest.mark.parametrize("loads", [(3, 3), (3, -3), (3, ""), ("", 3)])
def test_two_rows_with_one_id(table, heading, loads):
    rows = [f"{name},{end}" for name, end in zip("0aabb", ENDS, strict=True)]
    text = "\n".join([f"{heading},kind,x,y,demand", *rows]).format(*loads)
    problem = table(text, capacity=3)
    assert problem.ids[1:3] == ("a pickup", "a delivery")
    assert problem.nodes.loaded[:, 0].tolist() == [0, 3, 0, 2, 0]
    assert not problem.check([["a pickup", "b delivery"], ["b pickup", "a delivery"]]).feasible
    assert least_cost(problem) == 34


def test_two_rows_without_kinds(table):
    problem = table("shipment,x,y,demand\n,0,0,\n7,1,0,-2\n7,2,0,2", capacity=3)
    assert problem.ids[1:] == ("7 delivery", "7 pickup")


ROWS = """\
id,from_lat,from_lon,to_lat,to_lon,seats,pickup window,dropoff by,service (min),max_ride,phone
Garage,0,0,,,,,,,,
Ann,0,0.1,0,0.2,1,8-9,10:00,2,45 min,555
"""


def test_one_row_with_two_places(table):
    problem = table(ROWS, capacity=4)
    nodes = problem.nodes
    assert problem.ids == ("Garage", "Ann pickup", "Ann delivery")
    assert problem.source.latlon[:, 1].tolist() == [0, 0.1, 0.2]
    assert (hours(problem, 1), hours(problem, 2)) == ((8, 9), (0, 10))
    assert (nodes.service.tolist(), nodes.max_ride[1]) == ([0, 120, 120], 2700)
    assert (nodes.partner.tolist(), nodes.unloaded[2, 0]) == ([-1, 2, 1], 1)
    assert problem.source.own_columns(2) == {"phone": "555"}


def test_a_window_of_one_end_leaves_the_other_open(table):
    problem = table("from x,from y,to x,to y,Delivery window\n1,1,4,5,8-9")
    assert (hours(problem, 0), hours(problem, 1)) == ((0, math.inf), (8, 9))


def test_shipments_without_a_depot_have_open_routes(table):
    problem = table("Pickup X,Pickup Y,Delivery X,Delivery Y\n1,1,4,5")
    assert problem.check([["1 pickup", "1 delivery"]]).cost == 5
    assert "no depot" in notes(problem)


def test_shipments_between_the_places_of_a_matrix(table, saved):
    roads = saved(",Inn,Mill,Yard\nInn,0,4,3\nMill,4,0,5\nYard,3,5,0", "roads.csv")
    problem = table("id,from,to\nDepot,Yard,\na,Inn,Mill\nb,Inn,Yard", distances=roads)
    assert least_cost(problem) == 12
    assert least_cost(table("from,to\n1,2", distances=saved("n,1,2\n1,0,4\n2,5,0", "b.csv"))) == 4


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,pickup,1,0,1\na,delivery,2,0,1\nb,pickup,3,0,1", "line 5: the shipment 'b' needs one"),
        ("a,pickup,1,0,1\na,delivery,2,0,2", "line 3: .* another load here than on line 4"),
    ],
)
def test_errors_of_shipments(table, rows, message):
    with pytest.raises(InputError, match=message):
        table(f"shipment,kind,x,y,demand\n,depot,0,0,\n{rows}", capacity=5)


def test_the_sheets_of_one_workbook(table):
    data = workbook(
        Notes=[["Ask Ann"]],
        Vehicles=[["id", "capacity", "start"], ["van", 9, "Yard"]],
        Customers=[
            ["id", "name", "x", "y", "demand", "service (s)"],
            [1, "Inn", 0, 6, 2, 60],
            [2, "Mill", 8, 6],
        ],
        Depots=[["id", "name", "x", "y", "hours"], [1, "Yard", 0, 0, "8-18"]],
        Shipments=[["id", "from", "to", "demand", "service (min)"], ["a", "Mill", "Inn", 3, 2]],
    )
    problem = table(data)
    assert problem.ids == ("Depots 1", "1", "a pickup", "a delivery")
    assert (problem.nodes.service.tolist(), hours(problem, 0)) == ([0, 60, 120, 120], (8, 18))
    assert least_cost(problem) == 24
    assert statement(problem)["unused"] == [{"table": "Notes", "heading": None}]


def test_a_workbook_with_its_own_roads(table):
    data = workbook(
        Stops=[["name", "due"], ["Yard"], ["Inn", "9:00"]],
        Distances=[["km", "Inn", "Yard"], ["Inn", 0, 4], ["Yard", 3, 0]],
        Durations=[["minutes", "Yard", "Inn"], ["Yard", 0, 7], ["Inn", 8, 0]],
    )
    travel = table(data).travel
    assert travel.distances.weights.tolist() == [[0, 3], [4, 0]]
    assert travel.durations.weights.tolist() == [[0, 420], [480, 0]]
