import csv
import json
from dataclasses import replace
from datetime import time

import openpyxl
import pytest

import islands
from problems.formats import read_solution, write_solution
from problems.formats.outputs import may_be_an_input
from problems.source import Source
from tests.problems.vrp.samples import BUSY_ROUTES, BUSY_VEHICLES, busy_day

NOTES = ("", "", "=HYPERLINK(1)", "#N/A", "ferry\x07", "+49 30", "007")


@pytest.fixture
def written(tmp_path):
    """The user has a column of notes, and one that is named like one of ours."""
    source = Source(headings=("Notes", "Route"), texts=(NOTES, ("old",) * 7), distance_unit="km")

    def write(extension):
        path = tmp_path / f"plan{extension}"
        write_solution(path, replace(busy_day(), source=source), BUSY_ROUTES, None, BUSY_VEHICLES)
        return path

    return write


def table(sheet):
    headings, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return {name: list(column) for name, *column in zip(headings, *rows, strict=True)}


def test_each_driver_has_a_sheet(written):
    book = openpyxl.load_workbook(written(".xlsx"))
    assert book.sheetnames == ["Summary", "van-2", "truck", "All stops"]
    van, truck = table(book["van-2"]), table(book["truck"])
    assert (van["Order"], van["Name"]) == ([None, 1, None], ["west", "=bakery", "west"])
    assert van["Arrival"] == [time(8, 59), time(9), time(9, 6)]
    assert van["Window"][1] == "09:00–10:00"
    assert (van["Unload (kg)"], van["On board (kg)"]) == ([None, 5, None], [5, 0, 0])
    assert van["Distance (km)"] == [0, 1, 2]
    assert truck["Pick up (kg)"] == [None, None, 70, None]
    assert truck["On board (boxes)"] == [0, 2, 2, 2]  # its route ends at its last stop
    assert truck["Notes"] == [None, "#N/A", "+49 30", "007"]


def test_the_summary_has_each_vehicle_and_what_is_left_out(written):
    rows = list(openpyxl.load_workbook(written(".xlsx"))["Summary"].values)
    by_name = {row[0]: row[1:] for row in rows}
    assert by_name["van-2"][:7] == (1, 2, time(8, 59), time(9, 6), "7 min", 5, 9)
    assert by_name["island"][:2] == ("too far for the shift", "ferry ")
    assert (by_name["Distance"][0], by_name["Feasible"][0]) == ("3 km", "yes")


def test_no_cell_is_a_formula_or_an_error(written):
    book = openpyxl.load_workbook(written(".xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}
    assert "=HYPERLINK(1)" in [cell.value for cell in cells]


def test_vehicles_get_sheet_names_that_excel_takes(tmp_path):
    names = ["summary", "a/b", "A:B", "x" * 40, "x" * 41, "'"]
    problem = islands.vrp(
        coordinates=[(k, 0) for k in range(7)],
        depots=[islands.Depot(0)],
        stops=[islands.Stop(k) for k in range(1, 7)],
        vehicles=[islands.VehicleType(id=name) for name in names],
    )
    write_solution(tmp_path / "a.xlsx", problem, [[k] for k in range(1, 7)], vehicles=names)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    expected = ["summary (2)", "a b", "A B (2)", "x" * 31, "x" * 27 + " (2)", "Vehicle"]
    assert book.sheetnames[1:-1] == expected
    assert [sheet["A1"].value for sheet in book.worksheets[1:-1]] == names


def test_csv_and_geojson_have_the_same_after_their_first_fields(written):
    rows = list(csv.DictReader(written(".csv").read_text().splitlines()))
    features = json.loads(written(".geojson").read_text())["features"]
    bakery = next(f["properties"] for f in features if f["properties"].get("id") == "=bakery")
    added = {"window_start": "09:00", "window_end": "10:00", "unload kg": 5, "on_board kg": 0}
    assert added.items() <= bakery.items()
    assert {key: str(value) for key, value in added.items()}.items() <= rows[1].items()
    assert list(rows[1])[-2:] == list(bakery)[-2:] == ["Notes", "Route (input)"]
    assert (rows[1]["Notes"], bakery["Notes"]) == ("'=HYPERLINK(1)", "=HYPERLINK(1)")


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
def test_the_users_columns_do_not_mislead_the_reader_of_a_plan(written, extension, recwarn):
    assert read_solution(written(extension), busy_day()).routes == BUSY_ROUTES
    assert any("'All stops'" in str(each.message) for each in recwarn) == (extension == ".xlsx")


def test_a_line_is_cut_at_the_antimeridian(tmp_path):
    problem = islands.tsp(latlon=[(-16, 179), (-20, -177)])
    write_solution(tmp_path / "fiji.geojson", problem, [[0, 1]])
    line = json.loads((tmp_path / "fiji.geojson").read_text())["features"][0]["geometry"]
    assert line["type"] == "MultiLineString"
    assert line["coordinates"] == [
        [[179, -16], [180, -17]],
        [[-180, -17], [-177, -20], [-180, -17]],
        [[180, -17], [179, -16]],
    ]


@pytest.mark.parametrize("extension", [".csv", ".xlsx", ".json", ".geojson"])
def test_a_result_is_told_from_an_input(written, extension):
    path = written(extension)
    assert not may_be_an_input(path)
    if extension == ".xlsx":
        openpyxl.Workbook().save(path)
    else:
        path.write_text("route,name,x,y" if extension == ".csv" else '{"features": []}')
    assert may_be_an_input(path)


@pytest.mark.filterwarnings("ignore::problems.errors.InputWarning")
@pytest.mark.parametrize(
    ("kind", "options", "unloaded"),
    [
        ("pickup", {}, [None, None, None, 7]),
        ("pickup", {"shift": "8:00-17:00"}, [None, None, None, 7]),
        ("delivery", {}, [None, 3, None, 4]),
        ("delivery", {"problem": "cvrp"}, [None, 3, None, 4]),
    ],
)
def test_nothing_is_unloaded_at_a_pickup(load, tmp_path, kind, options, unloaded):
    text = f"name,x,y,kind,demand\nYard,0,0,depot,\nInn,1,0,{kind},3\nMill,2,0,pickup,4"
    write_solution(tmp_path / "plan.xlsx", load(text, capacity=9, **options), [["Inn", "Mill"]])
    sheet = table(openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[1])
    assert (sheet["Unload"], sheet["Pick up"][2]) == (unloaded, 4)
