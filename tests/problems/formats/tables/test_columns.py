import pytest

from problems.errors import InputError
from problems.statement import statement
from tests.problems.formats.tables.support import hours, least_cost, notes

# One tour of these costs 28, and three single trips cost 48.
PLACES = ["Yard,0,0", "Inn,0,6", "Mill,8,6", "Farm,8,0"]


def stops(headings, *cells, places=PLACES):
    rows = [f"{place},{cell}" for place, cell in zip(places, cells, strict=True)]
    return "\n".join([f"name,x,y,{headings}", *rows])


@pytest.mark.parametrize(
    "heading",
    ["weight", "kg", "Demand_kg", "Qty", "Gewicht (kg)", "load", "No. of pallets", "orderWeight"],
)
def test_a_load_counts_once_it_has_a_capacity(table, heading):
    text = stops(heading, 0, 4, 4, 4)
    assert least_cost(table(text, capacity=7)) == 48
    tour = table(text)
    assert tour.kind == "tsp"
    assert "looks like a load" in notes(tour) and "demand=" in notes(tour)


@pytest.mark.parametrize(
    ("headings", "depot", "stop"),
    [
        ("weight,max_weight", "0,7", "4,"),
        ("load (kg),Truck capacity (t)", ",0.007", "4,"),
        ("weight,payload", "0 kg,7 kg", "4000 g,7 kg"),
        ("demand,m3,capacity,capacity_m3", "0,0,9,7", "1,4,,"),
        ("demand,kegs,capacity,kegs capacity", "0,0,9,7", "1,4,,"),
        ("demand 1,demand 2,capacity 1,capacity 2", "0,0,9,7", "1,4,,"),
        ("demand,returns,capacity", "0,,7", "1,4,"),
        ("delivery,pick-up,capacity", ",,7", ",4,"),
    ],
)
def test_each_kind_of_load_keeps_its_capacity(table, headings, depot, stop):
    assert least_cost(table(stops(headings, depot, stop, stop, stop))) == 48


def test_a_second_load_without_a_capacity_is_noted(table):
    problem = table(stops("demand,weight", "0,0", "1,9", "1,9", "1,9"), capacity=7)
    assert (problem.kind, least_cost(problem)) == ("cvrp", 28)
    assert "'weight' looks like a load" in notes(problem)


def test_the_user_names_a_column(table):
    text = stops("Fässer,Wann,demand", ",,0", "4,9-10,1", "4,,1", "4,,1")
    assert "--column window=Wann" in notes(table(text, capacity=7))
    problem = table(text, capacity=7, column={"demand": "fässer", "window": "Wann"})
    assert (least_cost(problem), hours(problem)) == (48, (9, 10))
    assert not notes(table(text, capacity=7, column=["ignore=Wann", "ignore=Fässer"]))
    assert table("a,b\n50,8\n50.1,8", column=["lat=a", "longitude=b"]).distances.on_globe
    assert table("A,50.0,8.1\nB,50.1,8.2", column=["lat=2", "lon=3"]).distances.on_globe


@pytest.mark.parametrize(
    ("heading", "value", "role"),
    [
        ("Q", "12 kg", "demand"),
        ("Q", "17", "demand"),
        ("Q", "14:30", "window_end"),
        ("Q", "Mo-Fr 8:00-18:00", "window"),
        ("Q", "5 min", "service"),
        ("Q", "Pickup", "kind"),
        ("Priority", "high", "prize"),
        ("Driver", "Ann", "skills"),
        ("skills", "crane", "skills"),
        ("Due date", "2031-03-01", "window_end"),
    ],
)
def test_an_unused_column_that_looks_like_a_rule_is_noted(table, heading, value, role):
    problem = table(stops(heading, "", value, value, value))
    assert problem.kind == "tsp"
    assert f"{role}={heading}" in notes(problem)


def test_other_columns_are_named_but_raise_no_doubt(table):
    row = "Mill Lane 8-10,030-123456,10115,ring twice,1031"
    problem = table(stops("Address,Phone,ZIP,Notes,Order no", row, row, row, row))
    assert not notes(problem)
    assert [each["heading"] for each in statement(problem)["unused"]] == [*problem.source.headings]
    assert problem.source.own_columns(2)["Phone"] == "030-123456"


@pytest.mark.parametrize("heading", ["Kundennummer", "Store #", "SiteID", "CUST NO.", "Pos", ""])
def test_the_files_own_numbers_are_the_ids(table, heading):
    assert table(f"{heading},x,y\n0,0,0\n5,1,1\n9,2,0").ids == (0, 5, 9)


def test_names_go_before_other_numbers_and_repeated_ids_give_way(table):
    assert table("order_id,name,x,y\n5,A,0,0\n6,B,1,1").ids == ("A", "B")
    assert table("x,y,Company\n0,0,A\n1,1,B").ids == ("A", "B")
    assert table("customer_id,Ref,x,y\n1,a,0,0\n1,b,1,1").ids == ("a", "b")


@pytest.mark.parametrize(
    ("headings", "one", "two"),
    [
        ("GPS Latitude,GPS Longitude", "0,8", "0,9"),
        ("dropoff_lng,dropoff_lat", "8,0", "9,0"),
        ("Lat/Lon", '"0.0, 8.0"', "0 9"),
        ("position", '"(0,0; 8,0)"', '"0,9"'),
        ("lon_lat", "8 0", "9 0"),
        ("WKT", "POINT (8 0)", "POINT (9 0)"),
    ],
)
def test_ways_to_give_a_place(table, headings, one, two):
    problem = table(f"name,{headings}\nA,{one}\nB,{two}")
    assert problem.distances.coordinates.tolist() == [[0, 8], [0, 9]]


@pytest.mark.parametrize(
    ("place", "words"),
    [("0,0", "not found"), ("2.3,48.8", "swapped"), ("-48.8,2.3", "sign"), ("8.8,2.3", "km from")],
)
def test_a_stop_far_from_the_others_is_noted(table, place, words):
    problem = table(f"lat,lon\n48.8,2.3\n48.9,2.4\n{place}\n48.7,2.2")
    assert notes(problem).startswith("line 4") and words in notes(problem)


def test_degrees_on_a_plane_are_noted(table):
    assert "--column lat=y --column lon=x" in notes(table("x,y\n-73.98,40.75\n-73.9,40.7"))
    assert not notes(table("x,y\n0.5,9.5\n60.5,40.7"))


@pytest.mark.parametrize(
    ("names", "loads", "depots"),
    [
        (["Inn", "Mill", "Central Warehouse"], (1, 1, 0), ["Central Warehouse"]),
        (["Depot", "Mill", "Depot 2"], (0, 1, 0), ["Depot", "Depot 2"]),
        (["Yard", "Home Depot", "Depot Road Cafe"], (0, 0, 1), ["Yard"]),
        (["Yard", "Mill", "Old Warehouse"], (0, 1, 0), ["Yard"]),
    ],
)
def test_depots_by_name(table, names, loads, depots):
    places = [f"{name},{k},0" for k, name in enumerate(names)]
    assert statement(table(stops("demand", *loads, places=places), capacity=5))["depots"] == depots


def test_a_depot_in_columns_of_its_own(table):
    problem = table("id,x,y,depot_x,depot_y,demand\n1,0,6,0,0,4\n2,8,0,0,0,4", capacity=7)
    assert (problem.ids, least_cost(problem)) == (("Depot", "1", "2"), 28)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("open", "0101"),
        ("from", ["1998"] * 4),
        ("category", "cpda"),
        ("type", ["a", "b", "a", "hub"]),
    ],
)
def test_common_headings_with_other_values_leave_a_tour(table, heading, cells):
    problem = table(stops(heading, *cells))
    assert (problem.kind, problem.start) == ("tsp", None)


def test_several_dates_are_noted(table):
    assert "planned as one" in notes(table(stops("Delivery day", "", "Mon", "Mon", "Tue")))


def test_a_tour_has_no_depots_to_guess(table):
    problem = table("name,x,y\nInn,0,0\nDepot North,1,1\nDepot South,2,0")
    assert (problem.kind, problem.start, notes(problem)) == ("tsp", None, "")


def test_each_depot_may_state_its_own_fleet(table):
    text = stops("kind,demand,capacity,vehicles", "depot,,9,1", ",4,,", ",4,,", "depot,,5,2")
    fleet = table(text).fleet
    assert (fleet.count.tolist(), fleet.start.tolist()) == ([1, 2], [0, 3])
    assert fleet.capacity.tolist() == [[9], [5]]


def test_a_common_heading_may_hold_kinds(table):
    text = stops("demand,Stop type", "0,Hub", "1,Drop off", "1,Collection", "1,deliver")
    assert table(text, capacity=5).late.tolist() == [False, False, True, False]
    shops = table(stops("demand,type", "0,office", "1,warehouse", "1,shop", "1,shop"), capacity=5)
    assert shops.depot == 0


def test_a_cluster_column_says_what_it_does(table):
    assert "--problem tsp" in notes(table(stops("cluster", *"aabb")))
    assert table(stops("cluster", *"aabb"), problem="tsp").kind == "tsp"


@pytest.mark.parametrize("footer", [",,,12", "\nPrinted by dispatch", "\nStops,,,3"])
def test_a_footer_is_left_out_with_a_note(table, footer):
    problem = table(stops("demand", 0, 4, 4, 4) + "\n" + footer, capacity=7)
    assert problem.size == 4 and "footer" in notes(problem)


def test_a_row_of_units(table):
    problem = table(
        "name,lat,lon,weight,service\n,deg,deg,t,s\nA,0,0,0,\nB,0,0.1,2,90",
        capacity=5,
        shift="8:00-9:00",
    )
    assert (problem.source.load_unit, problem.nodes.service.tolist()) == ("t", [0, 90])


def test_a_stop_with_a_prize_is_optional(table):
    problem = table(stops("prize,required", ",", "5,", "7,yes", ","))
    assert problem.nodes.required.tolist() == [False, False, True, True]
    assert problem.nodes.prize.tolist() == [0, 5, 0, 0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (stops("demand,capacity", "0,9", "1,5", "1,", "1,"), {}, "--fleet"),
        (stops("demand,capacity,trucks", "0,9,1", "5,,", "5,,", "1,,"), {}, "total .* of 11"),
        (stops("Fässer", 0, 1, 1, 1), {"capacity": 5}, "'Fässer'.*--column demand="),
        (stops("kg,pallet capacity", "0,9", "1,", "1,", "1,"), {}, "measure different things"),
        (stops("type", "depot", "pickup", "delivery", "delivry"), {}, "line 5: .*'delivry'"),
        (stops("open 2", "", "14:00", "", ""), {}, "several windows.*--ignore several-windows"),
        (stops("a", *"1111"), {"column": "demand=b"}, "no column 'b'; there are 'name'"),
        (stops("a", *"1111"), {"column": "colour=a"}, "no role 'colour'"),
        (stops("a", *"1111"), {"column": "shift=a"}, "has no role shift"),
        (stops("a", *"1111"), {"column": "a"}, "ROLE=HEADING"),
        (stops("a", *"1111") + "\nBarn,,,1", {}, "line 6: the x is missing"),
        ("a_lat,a_lon,b_lat,b_lon\n1,2,3,4", {}, "'a_lat' and 'b_lat' both give the lat"),
        ("name,address\nInn,Mill Lane 2", {}, "--distances gives a matrix"),
    ],
)
def test_errors(table, text, options, message):
    with pytest.raises(InputError, match=message):
        table(text, **options)
