import math
from datetime import datetime, time, timedelta

import pytest

import islands
from problems.errors import InputError
from tests.problems.formats.tables.support import hours, least_cost, notes, workbook


def stop(headings, cells):
    empty = ";" * headings.count(";")
    return f"name;lat;lon;{headings}\nYard;0;0;{empty}\nInn;0;0.1;{cells}"


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        ("8:00-10:00", (8, 10)),
        ("08:00–10:00", (8, 10)),
        ("8-10", (8, 10)),
        ("8.30 - 10.15", (8.5, 10.25)),
        ("0830-1000", (8.5, 10)),
        ("8h30 à 10h", (8.5, 10)),
        ("8 bis 10 Uhr", (8, 10)),
        ("9am to noon", (9, 12)),
        ("2-4 pm", (14, 16)),
        ("11-1 PM", (11, 13)),
        ("10am-2", (10, 14)),
        ("9-5", (9, 17)),
        ("22:00-02:00", (22, 26)),
        ("20:00-midnight", (20, 24)),
        ("by 2 p.m.", (0, 14)),
        ("after 14:00", (14, math.inf)),
        ("[8:00, 10:00]", (8, 10)),
        ("2031-03-01 08:00 - 10:00", (8, 10)),
        ("2031-03-01T22:00:00Z/2031-03-02T01:00:00Z", (22, 25)),
    ],
)
def test_a_window_in_one_cell(table, window, expected):
    assert hours(table(stop("Receiving hours", window))) == expected


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("open;close", "8;10", (8, 10)),
        ("From;To", "8,30;2 pm", (8.5, 14)),
        ("earliest;latest", "8:00:00;", (8, math.inf)),
        ("deadline", "10:00", (0, 10)),
        ("Deliver by", "2pm", (0, 14)),
        ("due", "10.30", (0, 10.5)),
        ("tw_start (min);tw_end (min)", "480;600", (8, 10)),
        ("ready_h;due_h", "8.5;10.75", (8.5, 10.75)),
        ("ready;due", "480;600", (8, 10)),
        ("ready;due", "28800;36000", (8, 10)),
        ("ready;due", "830;1000", (8.5, 10)),
        ("ready;due", "0.333333;0.5", (8, 12)),
        ("start;end", "1-Mar-2031 08:00;Sat, March 1, 2031 10:00 AM", (8, 10)),
        ("start;end", "47908.3333333333;47909.25", (8, 30)),
        ("start;end", "01.03.2031 08:00;01.03.2031 10:00", (8, 10)),
        ("start;end", "3/1/2031 11:00 PM;3/2/2031 1:00 AM", (23, 25)),
    ],
)
def test_a_window_by_its_ends(table, headings, cells, expected):
    assert hours(table(stop(headings, cells))) == expected


@pytest.mark.parametrize(
    ("opens", "closes", "expected"),
    [
        (time(8, 30), time(10), (8.5, 10)),
        (time(22), timedelta(hours=26), (22, 26)),
        (datetime(2031, 3, 1, 8), datetime(2031, 3, 2, 1), (8, 25)),
        (8.3, 10, (8.5, 10)),
    ],
)
def test_the_cells_of_a_workbook(table, opens, closes, expected):
    rows = [["lat", "lon", "open", "close"], [0, 0], [0, 0.1, opens, closes]]
    assert hours(table(workbook(Stops=rows))) == expected


def test_a_guess_gets_a_note(table):
    assert "in the afternoon" in notes(table(stop("window", "9-5")))
    assert "on the next day" in notes(table(stop("window", "14:00-10:00")))
    assert "minutes from midnight" in notes(table(stop("ready;due", "480;600")))
    assert "taken for minutes" in notes(table(stop("window;service", "8-10;5")))
    assert table(stop("due", "2031-03-01 10:00")).source.day == "2031-03-01"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("service", "1h30"),
        ("Service time", "90 min"),
        ("dwell", "1:30"),
        ("duration", "1,5 h"),
        ("service", "0 days 01:30:00"),
        ("service_time_min", "90"),
        ("Unloading time [s]", "5400"),
    ],
)
def test_service_times(table, heading, cell):
    assert table(stop(f"due;{heading}", f"10:00;{cell}")).nodes.service.tolist() == [0, 5400]


def test_service_adds_to_a_length_only_in_its_unit(table):
    text = "{},demand,service (min)\n0,0,0,0\n0,1,1,30"
    options = {"capacity": 1, "max_length": 250}
    assert table(text.format("x,y"), **options).service_times.tolist() == [0, 30]
    assert not table(text.format("lat,lon"), **options).service_times.any()


def test_plain_numbers_on_a_plane_stay_plain(table):
    text = "x,y,READY TIME,DUE DATE\n0,0,0,900\n0,6,100,110\n8,6,30,40\n8,0,200,300"
    problem = table(text)
    assert (problem.clock, problem.fleet.size, least_cost(problem)) == (False, 1, 36)
    assert table(text, ignore="time-windows").kind == "tsp"


def test_a_window_in_a_night_shift_is_the_next_days(table):
    assert hours(table(stop("window", "01:00-02:00"), shift="22:00-06:00")) == (25, 26)
    assert hours(table(stop("window", "23:00-23:30"), shift="22-6")) == (23, 23.5)


def test_a_tour_with_windows_may_end_elsewhere(table):
    problem = table("name,x,y,due\nA,0,0,\nB,3,0,9:00\nC,3,4,", start="C", end="A")
    assert problem.check([["B"]]).cost == 7


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("earliest", "8.5", "8.5 is ambiguous"),
        ("earliest", "8:75", "'8:75' is no time"),
        ("earliest", "31.02.2031 8:00", "is no date"),
        ("time window", "10:00", "must be like 08:00-10:00"),
        ("time window", "morning", "must be like"),
        ("hours", "8-12, 14-18", "several windows"),
        ("open;close", "2031-03-02 8:00;2031-03-01 9:00", "ends before it starts"),
        ("open;close", "2031-03-01 8:00:00Z;2031-03-01 9:00:00+01:00", "time zone"),
        ("due;service_time", "9:00;soon", "'soon', not a number"),
    ],
)
def test_what_is_no_time(table, headings, cells, message):
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        table(stop(headings, cells))


@pytest.mark.parametrize(
    ("headings", "cells", "expected", "said"),
    [
        ("Open (h);Close (h)", "8.30;10.45", (8.5, 10.75), "10.45 is taken for 10:45"),
        ("Open (h);Close (h)", "8,3;10", (8.5, 10), "8,3 is taken for 8:30"),
        ("Window (h)", "8.30-9.50", (8.5, 9 + 5 / 6), "8.30 is taken for 8:30"),
        ("Open (h);Close (h)", "8.25;9.50", (8.25, 9.5), "8.25 is taken for decimal hours"),
        ("Open (h);Close (h)", "8.30;9.75", (8.3, 9.75), ""),
        ("Open (h.mm);Close (h.mm)", "8.25;9.50", (8 + 5 / 12, 9 + 5 / 6), ""),
        (
            "due;Service (h)",
            "9:00;1.30",
            (0, 9),
            "for hours and minutes, write 1:30",
        ),
    ],
)
def test_hours_with_a_point(table, headings, cells, expected, said):
    problem = table(stop(headings, cells), speed=30)
    assert hours(problem) == pytest.approx(expected)
    assert said in notes(problem) and bool(said) == bool(notes(problem))


@pytest.mark.parametrize(
    ("headings", "first", "second", "expected"),
    [
        ("Date;From;To", "2031-03-01;8:00;9:00", "2031-03-02;8:00;10:00", (32, 34)),
        ("Lieferdatum;Zeitfenster", "Sa 1.3.2031;8-9", "So, 2.3.2031;22:00-02:00", (46, 50)),
        ("Delivery date;deadline", "3/1/2031;9:00", "3/2/2031;10:00", (24, 34)),
        ("day;window", "1 Mar 2031;8-9", "2 Mar 2031;", (24, 48)),
        ("day;window", "1 Mar 2031;8-9", "2 Mar 2031;9-5", (33, 41)),
        ("date;window", "47908;8-9", "47909;8-9", (32, 33)),
        ("Due date;Due time", "2031-03-01;9:00", "2031-03-02;10:00", (24, 34)),
        ("start date;start time;end date;end time", ";;;", "1.3.2031;9:00;3.3.2031;8:00", (9, 56)),
    ],
)
def test_a_column_of_dates_beside_the_times(table, headings, first, second, expected):
    problem = table(f"{stop(headings, first)}\nMill;0;0.2;{second}")
    assert (problem.source.day, hours(problem, 2)) == ("2031-03-01", expected)
    assert "not used" not in notes(problem)


def test_dates_in_the_cells_of_a_workbook_and_in_its_fleet(table):
    days = datetime(2031, 3, 1), datetime(2031, 3, 2)
    stops = [["lat", "lon", "date", "due"], [0, 0], [0, 0.1, days[1], time(10)]]
    vans = [["id", "date", "shift"], ["a", days[0], "8-17"], ["b", days[1], "8-17"]]
    problem = table(workbook(Stops=stops, Fleet=vans))
    assert (hours(problem), (problem.fleet.shift_start / 3600).tolist()) == ((24, 34), [8, 32])


def test_each_end_of_a_shipment_has_its_date(table):
    headings = "from_lat,from_lon,to_lat,to_lon,Pickup date,Delivery date,window"
    problem = table(f"{headings}\n0,0,0,0.1,1.3.2031,2.3.2031,8-10")
    assert (hours(problem, 0), hours(problem, 1)) == ((8, 10), (32, 34))


def test_one_date_for_all_only_names_the_day(table):
    problem = table(stop("date;window", "2031-03-01;01:00-02:00"), shift="22:00-06:00")
    assert (problem.source.day, hours(problem)) == ("2031-03-01", (25, 26))


def test_other_dates_move_no_window(table):
    text = f"{stop('Order date;window', '1.3.2031;8-9')}\nMill;0;0.2;2.3.2031;8-9"
    assert hours(table(text), 2) == (8, 9) and "'date=Order date'" in notes(table(text))
    assert hours(table(text, column="date=Order date"), 2) == (32, 33)
    assert table(stop("date", "1.3.2031")).source.headings == ("date",)


@pytest.mark.parametrize("cell", ["soon", "31.2.2031"])
def test_what_is_no_date(table, cell):
    with pytest.raises(InputError, match=f"line 4: '{cell}' is no date"):
        table(f"{stop('date;window', '1.3.2031;8-9')}\nMill;0;0.2;{cell};8-9")


@pytest.mark.parametrize(
    ("window", "options", "said"),
    [
        ("8-10", {"service": 5}, "--service is 5 without a unit, which is taken for seconds"),
        ("8-10", {"max_duration": 8}, "--max-duration is 8 without a unit"),
        ("8-10", {"shift": (8, 17)}, "--shift is 8 without a unit"),
        ("", {"service": "5"}, "--service is 5 without a unit, which is taken for km"),
    ],
)
def test_an_option_that_is_a_bare_number_gets_a_note(table, window, options, said):
    assert said in notes(table(stop("window", window), **options))


def test_a_number_needs_no_unit_where_nothing_has_one(table):
    assert notes(table("x,y\n0,0\n3,4", service=5)) == ""


def test_a_few_seconds_beside_clock_times_get_a_note_in_python_too():
    stops = [islands.Stop(1, window="8:00-9:00", service=5)]
    with pytest.warns(islands.InputWarning, match="service time .* is 5 without a unit"):
        islands.vrp(
            coordinates=[[0, 0], [0, 1]], stops=stops, vehicles=[islands.VehicleType()], speed=30
        )
