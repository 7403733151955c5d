"""What a dispatcher states is used, or gets a note."""

import datetime

import pandas as pd
import pytest

from problems.formats import read
from tests.problems.formats.tables.support import HOUR, hours, notes, workbook

SHIPMENT = "id,pickup_x,pickup_y,delivery_x,delivery_y,{}\nr,0,0,1,1,{}\n"


def stops(headings, first, second=""):
    return f"name,lat,lon,{headings}\nDepot,48.1,11.5\nA,48.2,11.5,{first}\nB,48.1,11.6,{second}\n"


@pytest.fixture
def fleet(tmp_path):
    def write(text):
        (tmp_path / "vans.csv").write_text(text)
        return tmp_path / "vans.csv"

    return write


@pytest.mark.parametrize("shift", ["9-5", "9:00-5:00", "9am-5", ("9:00", "5:00")])
def test_a_shift_from_nine_to_five_ends_in_the_afternoon(table, shift):
    problem = table(stops("window", "9:00-11:00"), shift=shift)
    assert problem.fleet.shift_end[0] == 17 * HOUR
    assert "afternoon" in notes(problem)


@pytest.mark.parametrize(
    ("headings", "cells", "words"),
    [
        ("window", "1-3", "taken for the night"),
        ("window", "after 2", "taken for the night"),
        ("window", "0:00-0:00", "ends as the day begins"),
        ("window,service", "8-9,5:00", "(mm:ss)"),
        ("Status", "cancelled", "line 3 is planned in spite of 'cancelled'"),
        ("Notes", "ring; deliver before 10:00", "on line 3 is no rule"),
        ("Max distance", "20", "--max-length"),
        ("Job hours", "1.5", "'service=Job hours'"),
    ],
)
def test_doubtful_cells_get_a_note(table, headings, cells, words):
    assert words in notes(table(stops(headings, cells)))


@pytest.mark.parametrize("window", ["01:00-03:00", "1-3 am", "1-3 pm", "5-9", "not after 10:00"])
def test_plain_windows_get_no_note(table, window):
    assert not notes(table(stops("window", window), speed=30))


@pytest.mark.parametrize(
    ("heading", "cell", "seconds"),
    [("Service (mm:ss)", "5:30", 330), ("Service hours", "1.5", 5400)],
)
def test_the_heading_gives_the_unit_of_service(table, heading, cell, seconds):
    assert table(stops(f"window,{heading}", f"8-9,{cell}")).nodes.service[1] == seconds


def test_service_at_the_depot_gets_a_note(table):
    content = "name,x,y,window,service (min)\nDepot,0,0,,30\nA,1,1,8:00-9:00,5\n"
    assert "depot's service time is not used" in notes(table(content))


def test_a_plain_capacity_bounds_the_weight_before_a_quantity(table, fleet):
    problem = table(stops("Qty,Weight (kg)", "5,600", "1,200"), fleet=fleet("id,capacity\nv,700"))
    assert problem.nodes.unloaded[:, 0].tolist() == [0, 600, 200]


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("Number,capacity\n101,9\n107,9", 2),
        ("Vehicles,capacity\n1,9\n2,9\n3,9", 3),
        ("Type,Number,capacity\nvan,4,9\nlorry,2,20", 6),
    ],
)
def test_the_numbers_of_vehicles_are_no_counts(table, fleet, text, size):
    assert table(stops("kg", "1", "1"), fleet=fleet(text)).fleet.size == size


@pytest.mark.parametrize(
    ("heading", "cell", "vans", "words"),
    [
        ("Zone", "N", "id,Zone\nv,N\nw,S", "skills=Zone"),
        ("Assigned to", "Ann", "id,count\nAnn,1\nBob,1", "'skills=Assigned to'"),
        ("Colour", "red", "id,Active\nv,yes\nw,no", "line 3 is planned in spite of 'no'"),
        ("Colour", "red", "id,Return to depot\nv,no", "says 'open'"),
        ("Colour", "red", "id,Leaves at,Back by\nv,8:00,12:00", "'shift_start=Leaves at'"),
    ],
)
def test_unused_columns_about_vehicles_get_a_note(table, fleet, heading, cell, vans, words):
    assert words in notes(table(stops(heading, cell), fleet=fleet(vans)))


def test_an_option_says_which_column_it_replaces(table, fleet):
    problem = table(stops("window", "8-9"), fleet=fleet("id,shift\nv,8-12"), shift="06:00-18:00")
    assert "--shift takes the place of the column 'shift'" in notes(problem)


def test_a_role_that_was_given_in_vain_gets_a_note(table):
    assert "skills need a --fleet" in notes(table(stops("Needs", "gas"), column="skills=Needs"))


def test_a_common_end_of_a_window_joins_that_of_one_side(table):
    problem = table(SHIPMENT.format("earliest,pickup by", "8:00,9:00"))
    assert hours(problem, 0) == (8, 9)


def test_unused_times_and_days_of_shipments(table):
    content = SHIPMENT.format("Pickup date,Delivery date,pickup time", "1.3.2031,2.3.2031,8:00")
    assert "all days are planned as one" in notes(problem := table(content))
    assert "'pickup_window_end=pickup time'" in notes(problem)


@pytest.mark.parametrize(
    ("window", "sheets", "words"),
    [
        ("=A1", {}, "D3 of 'Stops' has a formula that was never computed"),
        (datetime.datetime(2031, 8, 10), {}, "what Excel makes of 8-10"),
        ("8-9", {"Vans": [["id"], ["a"]], "Trucks": [["id"], ["b"]]}, "'Trucks' is not used"),
        ("8-9", {"Drivers": [["name", "from"], ["Ann", "8:00"]]}, "'Drivers' is not used"),
    ],
)
def test_what_a_workbook_hides_gets_a_note(table, window, sheets, words):
    rows = [["name", "x", "y", "window"], ["Depot", 0, 0], ["A", 1, 1, window]]
    assert words in notes(table(workbook(Stops=rows, **sheets)))


def test_skills_in_a_frame_may_be_sets():
    frame = pd.DataFrame({"x": [0, 1], "y": [0, 1], "skills": [set(), {"a", "b"}]})
    problem = read(frame, fleet=pd.DataFrame({"id": ["v"], "skills": [{"b", "a", "c"}]}))
    assert problem.check([[2]]).feasible
