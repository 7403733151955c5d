import json

import pytest
from typer.testing import CliRunner

from islands.cli import app
from problems.errors import InputError
from problems.formats import read

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.InputWarning")


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text("name,lat,lon,Fässer,Floor\nYard,0,0,0,1\nInn,0,0,4,2\n")
    (tmp_path / "roads.csv").write_text("0,3\n4,0\n")
    (tmp_path / "plan.json").write_text('{"routes": [["Inn"]]}')
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_a_run_first_says_how_it_read_the_input(command):
    options = "--column demand=Fässer --capacity 5 --distances roads.csv --json"
    done = command(f"check day.csv plan.json {options}")
    assert done.stderr.splitlines()[:6] == [
        "read: day as a problem of the kind cvrp, 1 stop",
        "depot: Yard",
        "rules: capacity 5",
        "units: distances in km",
        "columns: name, lat, lon, Fässer as demand",
        "not used: Floor",
    ]
    printed = json.loads(done.stdout)
    stated = printed["input"]
    assert (printed["cost"], stated["depots"], stated["rules"]) == (7, ["Yard"], ["capacity 5"])
    assert stated["columns"][-1] == {"table": "day", "heading": "Fässer", "role": "demand"}
    assert stated["unused"] == [{"table": "day", "heading": "Floor"}]


def test_no_output_replaces_a_matrix(command):
    with pytest.raises(InputError, match="overwrite the input"):
        command("solve day.csv --distances roads.csv --output roads.csv")


def test_the_template_is_read_whole_and_never_replaced(command):
    assert command("template day.xlsx").exit_code == 0
    problem = read("day.xlsx")
    assert {"time windows", "shipments", "skills", "optional stops"} <= {*problem.extra_rules}
    assert (problem.fleet.size, problem.source.headings) == (3, ("address", "notes"))
    assert ["30 km/h" in note for note in problem.source.notes] == [True]
    with pytest.raises(InputError, match="exists"):
        command("template day.xlsx")
    with pytest.raises(InputError, match=r"must end in \.xlsx"):
        command("template new.csv")
