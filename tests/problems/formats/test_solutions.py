import csv
import json

import pytest
import vrplib

from problems import builders
from problems.errors import InputError
from problems.formats import Solution, check_output, read_solution, write_solution

SQUARE = [[0, 0], [3, 0], [3, 4], [0, 4]]
NAMES = ["Yard", "=1+1", 'Café "<b>", rear', "7"]
FLEET = builders.cvrp(coordinates=SQUARE, demands=[0, 1, 2, 3], capacity=3, names=[1, 2, 3, 4])
TOUR = builders.tsp(coordinates=SQUARE, names=[1, 2, 3, 4])
CASES = {
    "cvrp": (FLEET, [[3, 2], [4]]),
    "last depot": (builders.cvrp(coordinates=SQUARE, depot=3, max_stops=2), [[0, 2], [1]]),
    "no customers": (builders.cvrp(coordinates=SQUARE[:1], demands=[0], capacity=1), []),
    "names": (builders.cvrp(latlon=SQUARE, names=NAMES, max_stops=2), [NAMES[1:3], NAMES[3:]]),
    "tsp": (TOUR, [[1, 3, 2, 4]]),
    "one node": (builders.tsp(coordinates=SQUARE[:1]), [[0]]),
    "open": (builders.tsp(coordinates=SQUARE, open=True, names=NAMES), [NAMES[::-1]]),
    "gtsp": (builders.gtsp(coordinates=SQUARE, clusters=list("aabb")), [[3, 1]]),
    "one cluster": (builders.gtsp(coordinates=SQUARE, clusters=list("aaaa")), [[2]]),
}


@pytest.mark.parametrize("extension", [".sol", ".tour", ".json", ".csv", ".xlsx"])
@pytest.mark.filterwarnings("ignore:the plan is read from")
@pytest.mark.parametrize("case", CASES)
def test_what_is_written_is_read_back(tmp_path, case, extension):
    problem, routes = CASES[case]
    path = tmp_path / f"out{extension}"
    write_solution(path, problem, routes)
    solution = read_solution(path, problem)
    assert solution.routes == routes
    assert solution.stated_cost == (
        None if extension in (".csv", ".xlsx") else problem.check(routes).cost
    )


def test_vrplib_reads_the_same_routes(tmp_path):
    write_solution(tmp_path / "out.sol", FLEET, [[3, 2], [4]])
    assert vrplib.read_solution(tmp_path / "out.sol") == {"routes": [[2, 1], [3]], "cost": 20}


@pytest.mark.parametrize(
    ("problem", "text", "routes"),
    [
        (FLEET, "Route #1: 1 2\r\nRoute #2:\r\nroute 3 : 0 3 0\r\nTime 5", [[2, 3], [4]]),
        (FLEET, "Route #1: 1 2 9", [[2, 3, 10]]),
        (FLEET, "TOUR_SECTION\n3 5 4 1 2\n-1\n", [[4], [2, 3]]),
        (FLEET, '[[1, "2", 3, 1], [4]]', [[2, 3], [4]]),
        (FLEET, "Name;Route;Position\n3;A;2\n4;B;1\n2;A;1", [[2, 3], [4]]),
        (TOUR, "TOUR_SECTION\n1 3 2 4 1 -1\n4 3 2 1 -1\n-1\nEOF", [[1, 3, 2, 4]]),
        (TOUR, "4\n0 2 1 3\n", [[1, 3, 2, 4]]),
        (TOUR, "4\n1\n3\n2\n", [[4, 1, 3, 2]]),
    ],
)
def test_other_solvers_dialects(saved, problem, text, routes):
    assert read_solution(saved(text), problem).routes == routes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1\nRoute #2: 2 x", "line 2: 'x' in a route is not a number"),
        ("Route #1: 1\n2 3", "line 2: expected 'Route #1"),
        ("TOUR_SECTION\n-1", "the tour is empty"),
        ('{"routes": [1, 2]}', "a list of lists"),
        ("[" * 5000, "not valid JSON"),
        ("route,position,name\n1,first,2", "line 2: each stop needs"),
        ("x,y\n1,2", "not a solution"),
    ],
    ids=lambda value: value[:20],
)
def test_damaged_solutions(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_solution(saved(text), FLEET)


def test_a_wrong_stated_cost_is_reported():
    assert Solution([[2, 3], [4]], 20).discrepancy(FLEET) is None
    assert Solution([[2, 3], [4]], 17).discrepancy(FLEET).endswith("a difference of +3")
    points = [[0, 0], [1, 1]]
    assert Solution([[0, 1]], 2.83).discrepancy(builders.tsp(coordinates=points)) is None
    rounded = builders.tsp(coordinates=points, rounding="tsplib")
    assert "--rounding exact" in Solution([[0, 1]], 2.82843).discrepancy(rounded)


def test_csv_has_loads_and_distances_so_far_and_no_formula(tmp_path):
    problem = builders.vrpb(
        coordinates=SQUARE, names=NAMES, demands=[0, 1, 2, 3], capacity=3, pickups=[0, 0, 0, 1]
    )
    write_solution(tmp_path / "out.csv", problem, [NAMES[1:]])
    assert list(csv.reader((tmp_path / "out.csv").read_text("utf-8").splitlines())) == [
        ["route", "position", "name", "load", "distance", "unload", "pick_up", "on_board"],
        ["1", "0", "Yard", "0", "0", "0", "0", "3"],
        ["1", "1", "'=1+1", "1", "3", "1", "0", "2"],
        ["1", "2", NAMES[2], "3", "7", "2", "0", "0"],
        ["1", "3", "7", "3", "10", "0", "3", "3"],
        ["1", "4", "Yard", "3", "14", "3", "0", "0"],
    ]


def test_csv_carries_names_beside_ids(tmp_path, load):
    problem = load("id,name,x,y\n7,Shop,0,0\n8,Shop,1,1\n")
    write_solution(tmp_path / "out.csv", problem, [[8, 7]])
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "1,1,Shop,,0,8"
    assert read_solution(tmp_path / "out.csv", problem).routes == [[8, 7]]


def test_geojson_puts_the_longitude_first(tmp_path):
    problem = builders.cvrp(latlon=[[38, 351], [39, -8]], names=["Yard", "Mill"], vehicles=1)
    write_solution(tmp_path / "out.geojson", problem, [["Mill"]])
    depot, line, stop = json.loads((tmp_path / "out.geojson").read_text())["features"]
    assert line["geometry"] == {"type": "LineString", "coordinates": [[-9, 38], [-8, 39], [-9, 38]]}
    assert depot["properties"]["depot"] is True
    assert stop["properties"] == {"id": "Mill", "name": "Mill", "route": 1, "position": 1}


def test_json_holds_the_summary(tmp_path):
    summary = {"cost": 14, "routes": [[1, 2, 3, 4]], "seed": 5}
    write_solution(tmp_path / "OUT.JSON", TOUR, summary["routes"], summary)
    assert json.loads((tmp_path / "OUT.JSON").read_text()) == summary


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("out.txt", "must end in"),
        ("out.geojson", "latitudes"),
        ("absent/out.sol", "does not exist"),
    ],
)
def test_outputs_are_refused_before_the_search(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name, TOUR)
