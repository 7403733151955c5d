import dataclasses
import json

import pytest
import typer
from typer.testing import CliRunner

from islands.cli.check import check
from islands.cli.reading import with_reading_options
from problems.read_options import ReadOptions


def run(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "stops.csv").write_text("x,y,demand\n0,0,0\n3,0,2\n3,4,2\n")
    (tmp_path / "routes.sol").write_text("Route #1: 1 2\nCost 11\n")
    return tmp_path / "stops.csv", tmp_path / "routes.sol"


def test_a_feasible_solution_with_a_wrong_stated_cost(files):
    outcome = run(check, *files, "--capacity", 4)
    assert outcome.exit_code == 0
    assert outcome.stdout.splitlines() == [
        "cost: 12",
        "feasible: yes",
        "note: the file states a cost of 11, but its routes cost 12, a difference of +1",
    ]


def test_violations_are_listed_and_exit_with_1(files):
    violation = "route 1 has a load of 4, above the capacity of 3"
    assert violation in run(check, *files, "--capacity", 3).stdout
    outcome = run(check, *files, "--capacity", 3, "--json")
    report = json.loads(outcome.stdout)
    assert outcome.exit_code == 1
    assert (report["cost"], report["feasible"], report["violations"]) == (12, False, [violation])


def test_each_argument_of_read_is_an_option_and_only_those_given_are_passed():
    @with_reading_options
    def show(*, reading: dict) -> None:
        print(json.dumps(reading))

    assert run(show).stdout == "{}\n"
    given = run(show, "--capacity", 0, "--open", "--ignore", "a", "--ignore", "b").stdout
    assert json.loads(given) == {"capacity": 0, "open": True, "ignore": ["a", "b"]}
    options = set(show.__signature__.parameters)
    assert options == {field.name for field in dataclasses.fields(ReadOptions)}


def test_a_plan_with_a_stop_left_out(files):
    files[1].write_text("Route #1: 1\n")
    outcome = run(check, *files, "--capacity", 4, "--shift", "08:00-08:08", "--speed", 60)
    assert outcome.exit_code == 1
    assert outcome.stdout.splitlines() == [
        "cost: 6",
        "feasible: no",
        "  - node 3 is not visited",
        "vehicles: 1",
        "longest route: 6 min",
        "unassigned (too far for the shift): 3",
    ]
