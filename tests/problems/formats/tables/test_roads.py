import io
import json
from datetime import time

import numpy as np
import openpyxl
import pandas as pd
import pytest

import islands
from problems.errors import InputError
from tests.problems.formats.tables.support import hours, least_cost, notes, workbook

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.InputWarning")

WEIGHTS = [[0, 6, 10], [6, 0, 8], [10, 8, 0]]
# About 5 and 9 km from the first.
STOPS = "name,lat,lon,due\nYard,0,0,\nInn,0,0.045,9:00\nMill,0.06,0.05,"
SQUARE = ",A,B,C,D\nA,0,6,{0},8\nB,6,0,8,10\nC,{0},8,0,6\nD,8,10,6,0"


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (",A,B,C\nA,0 km,6000 m,10 km\nB,6 km,0 m,8.0 km\nC,10 km,8 km,0 km", "km"),
        (",A,B,C\nA,0,6 min,10 min\nB,6 min,0,8 min\nC,10 min,8 min,0", "min"),
        (",A,B,C\nA,-,0:00:06,0:00:10\nB,0:00:06,-,0:00:08\nC,0:00:10,0:00:08,-", "s"),
        (
            workbook(
                A=[
                    [None, "A", "B", "C"],
                    *(
                        [n, *(time(0, 0, s) for s in row)]
                        for n, row in zip("ABC", WEIGHTS, strict=True)
                    ),
                ]
            ),
            "s",
        ),
        ("Distances in miles\n,A,B,C\nA,0,6,10\nB,6,0,8\nC,10,8,0", "mi"),
        ("Origin;Destination;Distance (m)\nA;B;6\na.;C;10\nB;C;8", "m"),
        (",A,B,C\nA,0,6,10\nB,0,0,8\nC,0,0,0", ""),
        ("Name,Street,A,B,C,Note\nA,x,0,,,\nB,y,6,0,,ring\nC,z,10,8,0,", ""),
        (json.dumps({"code": "Ok", "distances": WEIGHTS, "durations": [[1] * 3] * 3}), "m"),
        ("a,b,c,place\n0,6,10,A\n6,0,8,B\n10,8,0,C", ""),
        (f"matrix = {WEIGHTS}", ""),
        (str(np.array(WEIGHTS, float)), ""),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_forms_of_a_matrix(table, text, unit):
    problem = table(text)
    assert (problem.distances.weights.tolist(), problem.source.distance_unit) == (WEIGHTS, unit)


def test_a_matrix_with_the_columns_of_stops(table):
    text = "name,kg,Inn,Mill,Depot\nInn,4,0,8,6\nMill,4,8,0,10\nDepot,0,6,10,0"
    assert least_cost(table(text, capacity=7)) == 32
    assert table(text, open=True).start is None


@pytest.mark.parametrize("gap", ["", "null", "inf", "-", "N/A"])
def test_a_gap_is_no_road(table, gap):
    problem = table(SQUARE.format(gap))
    assert (least_cost(problem), "no road from 'A' to 'C'" in notes(problem)) == (28, True)
    assert not problem.check([["C", "B", "D"]]).feasible
    assert table(SQUARE.format(gap), ignore="missing-roads").distances.weights[0, 2] == 14


def test_numbers_that_stand_for_no_road_are_noted(table):
    assert "is 0 from 'A' to 'C'" in notes(table(SQUARE.format(0)))
    assert "is 99999 from 'A' to 'C'" in notes(table(SQUARE.format(99999)))
    assert not notes(table(",A,B,C\nA,0,0,5\nB,0,0,5\nC,5,5,0"))
    far = table(",A,B,C\nA,0,1,1e9\nB,1,0,1e9\nC,1e9,1e9,0")
    assert "'C' cannot be reached for less" in notes(far)


@pytest.mark.parametrize(
    "roads",
    [
        ",MILL,Barn,Yard,Inn\nMILL,0,1,10,8\nBarn,1,0,1,1\nYard,10,1,0,6\nInn,8,1,6,0",
        "0,6,10\n6,0,8\n10,8,0",
        ",0,1,2\n0,0,6,10\n1,6,0,8\n2,10,8,0",
        "from,to,km\nMill,Inn,8\nYard,Inn,6\nYard,Mill,10",
    ],
)
def test_roads_are_matched_by_label_or_by_order(table, saved, roads):
    problem = table(STOPS, distances=saved(roads, "roads.csv"))
    assert problem.distances.weights.tolist() == WEIGHTS
    assert problem.source.latlon[1].tolist() == [0, 0.045]


def test_roads_alone_leave_the_problem_lean(table):
    problem = table("name,demand\nYard,0\nInn,4\nMill,4", distances=WEIGHTS, capacity=7)
    assert (problem.kind, least_cost(problem)) == ("cvrp", 32)
    tour = islands.tsp(latlon=[(0, 0), (0, 1), (1, 1)], distances=WEIGHTS)
    assert (least_cost(tour), tour.source.latlon.shape) == (24, (3, 2))


def test_stops_may_share_a_label(table, saved):
    roads = saved(",Elm St,Oak St\nElm St,0,5\nOak St,5,0", "roads.csv")
    problem = table("id,address\n7,Oak St\n8,Elm St\n9,Oak St", distances=roads)
    assert problem.distances.weights[0].tolist() == [0, 5, 0]


@pytest.mark.parametrize(("length", "time"), [(1, 2), (1000, 120), (1, 2 / 60)])
def test_the_units_of_bare_roads_follow_from_the_places(table, length, time):
    weights = np.array(WEIGHTS)
    problem = table(STOPS, distances=weights * length, durations=weights * time)
    assert problem.travel.durations.weights[0, 1] == pytest.approx(720)
    assert problem.source.distance_unit == ("m" if length > 1 else "km")
    assert "durations are taken for" in notes(problem)
    assert table(STOPS, distances=weights * length).travel.duration(0, 1) == pytest.approx(720)


@pytest.mark.parametrize(
    ("roads", "options", "message"),
    [
        (",Yard,Inn\nYard,0,1\nInn,1,0", {}, "line 4: the distances have no place called 'Mill'"),
        ("0,1\n1,0", {}, "cover 2 places and there are 3 stops"),
        ("name,x\nA,1", {}, "roads.csv: expected a square table"),
        ("from,to,km\nYard,Inn,1\nYard,Inn,2", {}, "line 2: this pair is listed again"),
        (str(WEIGHTS), {"durations": WEIGHTS, "speed": 9}, "--speed does not apply"),
        (str(WEIGHTS), {"osrm": "http://127.0.0.1:1"}, "leave those out"),
    ],
)
def test_errors_of_roads(table, saved, roads, options, message):
    with pytest.raises(InputError, match=message):
        table(STOPS, distances=saved(roads, "roads.csv"), **options)


def point(name, lon):
    place = {"type": "Point", "coordinates": [lon, 0]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": place}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"type": "FeatureCollection", "features": [point("A", 8), point("B", 9)]}),
        json.dumps([{"name": n, "at": {"lat": 0, "lng": k}} for k, n in enumerate("AB", 8)]),
        '<gpx xmlns="http://www.topografix.com/GPX/1/1"><rte><rtept lat="0" lon="8"><name>A</name>'
        '</rtept><rtept lat="0" lon="9"><name>B</name></rtept></rte></gpx>',
        "<kml><Placemark><name>A</name><Point><coordinates>8,0,0</coordinates></Point></Placemark>"
        "<Placemark><name>B</name><Point><coordinates>9,0</coordinates></Point></Placemark></kml>",
    ],
)
def test_points_from_maps(table, text):
    problem = table(text)
    assert (problem.ids, problem.source.latlon.tolist()) == (("A", "B"), [[0, 8], [0, 9]])


def test_a_hidden_row_is_noted(table):
    book = openpyxl.load_workbook(io.BytesIO(workbook(A=[["x", "y"], [0, 0], [1, 1], [2, 0]])))
    book["A"].row_dimensions[3].hidden = True
    book.save(data := io.BytesIO())
    assert notes(table(data.getvalue())).startswith("row 3 of 'A': hidden")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(library):
    frame = pytest.importorskip(library).DataFrame
    stops = {"id": [5, 7], "x": [0, 3], "y": [0.0, 4.0], "kg": [None, 2], "due": [None, time(9)]}
    problem = islands.read(frame(stops), fleet=frame({"id": ["van"], "capacity": [3]}))
    assert (problem.ids, hours(problem), problem.fleet.vehicle_ids) == ((5, 7), (0, 9), ("van",))
    with pytest.raises(InputError, match="row 2: the y is missing"):
        islands.read(frame(stops | {"y": [0.0, float("nan")]}))


def test_the_index_of_a_pandas_frame():
    names = ["Yard", "Inn", "Mill"]
    stops = pd.DataFrame({"x": [0, 0, 8], "y": [0, 6, 6]}, index=names)
    roads = pd.DataFrame(WEIGHTS, index=names, columns=names).iloc[::-1]
    problem = islands.read(stops, distances=roads)
    assert (problem.ids, problem.distances.weights.tolist()) == (tuple(names), WEIGHTS)
    assert islands.read(pd.DataFrame(WEIGHTS)).ids == (0, 1, 2)
