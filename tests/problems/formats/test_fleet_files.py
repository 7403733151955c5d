"""The files that state a `vrp`, and the files of its plans."""

import contextlib
import csv
import json
import random

import pytest

from problems.errors import InputError, InputWarning
from problems.formats import Solution, read_solution, write_solution
from problems.vrp.plan import plan_details
from tests.problems.formats.test_properties import damaged
from tests.problems.vrp.samples import BUSY_ROUTES, BUSY_VEHICLES, FILES, busy_day

# For each file: routes by vehicle, their cost, and routes that break its rule, with the words.
PLANS = {
    "solomon": ([[2, 1]], 40, [[1, 2]], "reaches 2 at 55"),
    "depots": ([[2], [3]], 40, [[2, 3]], "lasts at least 46, above the limit of 45"),
    "mixed": ([[2], [3]], 100 + 20 + 200 + 2 * 40 + 9, [[4]], "its vehicle lacks"),
    "open": ([[2, 3, 4]], 30, [[3, 2, 4]], "lasts at least 56"),
    "returns": ([[3, 4, 2]], 60, [[2, 3, 4]], "load of 12 after 2"),
    "cordeau": ([[1], [2]], 40, [[2], [1]], "lasts at least 43, above the limit of 25"),
    "li_lim": ([[1, 2]], 40, [[2, 1]], "delivery 2 before its pickup 1"),
    "sartori": ([[1, 2]], 41, [[1]], "without its delivery"),
    "dial_a_ride": ([[1, 3, 2, 4]], 100, [[1, 2, 3, 4]], "above the longest ride of 22"),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format(load, name):
    problem, (good, cost, bad, words) = load(FILES[name]), PLANS[name]
    verdict = problem.check(good, range(1, len(good) + 1))
    assert (problem.kind, verdict.violations, verdict.cost) == ("vrp", (), cost)
    assert words in problem.check(bad, range(1, len(bad) + 1)).violations[0]
    assert (problem.objective == "vehicles") == (name in ("li_lim", "sartori"))


@pytest.mark.filterwarnings("ignore::problems.errors.InputWarning")
@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_is_refused_or_checked(load, name):
    rng, accepted = random.Random(name), 0
    for _ in range(150):
        with contextlib.suppress(InputError):
            problem = load(damaged(FILES[name].encode(), rng))
            plan_details(problem, problem.check(PLANS[name][0]))
            accepted += 1
    assert 0 < accepted < 150


@pytest.mark.parametrize(
    ("name", "rule", "routes"),
    [
        ("solomon", "time-windows", [[1, 2]]),
        ("depots", "shift-durations", [[2, 3]]),
        ("dial_a_ride", "longest-rides", [[1, 2, 3, 4]]),
        ("returns", "vehicles", [[2], [3], [4]]),
    ],
)
def test_one_rule_is_dropped(load, name, rule, routes):
    assert not load(FILES[name]).check(routes).feasible
    assert load(FILES[name], ignore=rule).check(routes).feasible


def test_a_solomon_file_from_a_web_page(load):
    assert load(FILES["solomon"].replace(" ", "\xa0")).nodes.closes.tolist() == [100, 50, 30]


TABLE = "x,y,demand\n0,0,0\n10,0,1\n20,0,1\n"


def test_options_give_a_table_the_rules_of_a_vrp(load):
    assert load(TABLE, capacity=2, objective="cost").kind == "cvrp"
    assert load(TABLE, capacity=2, open=True).check([[2, 3]]).cost == 20
    with pytest.warns(InputWarning, match="30 km/h"):
        problem = load(TABLE, capacity=2, shift="08:00-09:29", service="5min")
    assert problem.check([[2], [3]]).feasible
    assert problem.check([[2, 3]]).violations == (
        "route 1 ends at 09:30 at the earliest, after the latest time of 09:29",
    )


def test_a_tour_with_times_has_one_vehicle_unless_more_are_given(load):
    tour = "x,y\n0,0\n10,0\n20,0\n"
    assert load(tour, max_duration="8h", speed=50).fleet.size == 1
    assert load(tour, objective="longest", vehicles=2).check([[2], [3]]).longest == 40


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (TABLE, {"capacity": 2, "max_ride": "5min"}, "needs shipments"),
        (TABLE, {"problem": "cvrp", "shift": "0-9"}, "--shift does not apply to this CVRP"),
        (FILES["solomon"], {"shift": "08:00-17:00"}, "give times as plain numbers"),
        (FILES["solomon"], {"use_all_vehicles": True}, "cannot be combined"),
        (FILES["mixed"], {"vehicles": 3}, "describes each of its 2 vehicles"),
        (FILES["li_lim"].rsplit("2 10", 1)[0] + "3 1 1 0 0 9 0 0 0\n", {}, "cut off"),
        ("4" + FILES["cordeau"][1:], {}, "only 2 and 6"),
    ],
    ids=lambda value: "" if "\n" in value else None,
)
def test_what_cannot_be_honoured_is_refused(load, text, options, words):
    with pytest.raises(InputError, match=words):
        load(text, **options)


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        (28, "is that of --rounding dimacs, times 10"),
        (2.828, "is that of --rounding round1000"),
        (2000, "the file states the cost times 1000"),
        (5, "a difference of -3"),
    ],
)
def test_a_stated_cost_in_other_units_is_explained(load, stated, words):
    problem = load("x,y\n0,0\n1,1\n", problem="vrp", rounding="tsplib")
    assert Solution([[2]], stated).discrepancy(problem).endswith(words)


def written(tmp_path, extension):
    path = tmp_path / f"plan{extension}"
    write_solution(path, busy_day(), BUSY_ROUTES, vehicles=BUSY_VEHICLES)
    return path


@pytest.mark.parametrize("extension", [".sol", ".json", ".csv", ".xlsx"])
@pytest.mark.filterwarnings("ignore:the plan is read from")
def test_a_written_plan_keeps_its_vehicles(tmp_path, extension):
    plan = read_solution(written(tmp_path, extension), busy_day())
    assert (plan.routes, plan.vehicles) == (BUSY_ROUTES, BUSY_VEHICLES)


def test_a_sol_file_numbers_routes_by_vehicle(tmp_path):
    # The van drives 2 km. The truck costs 20, 1 km and 60 s, and the prize is 7.
    lines = written(tmp_path, ".sol").read_text().splitlines()
    assert lines == ["Route #1:", "Route #2: 2", "Route #3: 3 5 6", "Cost 33"]
    with pytest.raises(InputError, match="cannot name depots or vehicles"):
        written(tmp_path, ".tour")


def test_people_read_clock_times_and_reasons(tmp_path):
    rows = list(csv.DictReader(written(tmp_path, ".csv").read_text().splitlines()))
    shown = [rows[1][key] for key in ("name", "vehicle", "start", "departure")]
    assert shown == ["'=bakery", "van-2", "09:00", "09:05"]
    assert (rows[-1]["id"], rows[-1]["route"]) == ("island", "")
    assert rows[-1]["unassigned"] == "too far for the shift"
    features = json.loads(written(tmp_path, ".geojson").read_text())["features"]
    bakery = next(each for each in features if each["properties"].get("id") == "=bakery")
    assert bakery["geometry"]["coordinates"] == [8, 50.01]
    assert bakery["properties"]["start"] == "09:00"


@pytest.mark.parametrize("extension", [".sol", ".json", ".csv"])
def test_a_damaged_plan_is_refused_or_checked(tmp_path, saved, extension):
    problem, rng, costs = busy_day(), random.Random(extension), set()
    original = written(tmp_path, extension).read_bytes()
    for _ in range(150):
        with contextlib.suppress(InputError):
            plan = read_solution(saved(damaged(original, rng)), problem)
            plan.discrepancy(problem)
            plan_details(problem, verdict := plan.check(problem))
            costs.add(verdict.cost)
    assert 33 in costs
