import json

import pytest
from typer.testing import CliRunner

from islands import InputError
from islands.cli import app

DAY = ["--vehicles", "2", "--shift", "08:00-17:00", "--speed", "60", "--generations", "3"]
MORNING = "name,x,y\ndepot,0,0\nbakery,10,0\nschool,20,0\nmill,30,0\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*words, **given):
        return CliRunner().invoke(app, list(words), catch_exceptions=False, **given)

    (tmp_path / "day.csv").write_text(MORNING)
    (tmp_path / "plan.json").write_text('{"routes": [["bakery", "school", "mill"]]}')
    return invoke


@pytest.mark.filterwarnings("ignore:the plan has no schedule")
def test_a_day_is_replanned_twice(run, tmp_path):
    (tmp_path / "day.csv").write_text(MORNING + "farm,0,15\n")
    replan = ["replan", "day.csv", "--plan", "plan.json", "--quiet", *DAY]
    outputs = [word for kind in ("json", "csv", "xlsx") for word in ("--output", f"plan.{kind}")]
    done = run(*replan, "--now", "08:05", "--late", "1=10min", "--pin", "mill=2", *outputs)
    assert done.exit_code == 0
    assert "moved from 1 to 2: " in done.stdout
    assert "08:20" in (tmp_path / "plan.csv").read_text()
    plan = json.loads(run(*replan, "--now", "08:25", "--broken", "1", "--json").stdout)
    assert (plan["routes"][0], plan["broken"], plan["feasible"]) == (["bakery"], [1], True)
    assert plan["schedule"][0][-1]["arrival"] == 8 * 3600 + 20 * 60


@pytest.mark.filterwarnings("ignore:the plan has no schedule")
@pytest.mark.parametrize(
    ("words", "message"),
    [(["--now", "1030"], "needs a unit or a colon"), (["--now", "9:00", "--pin", "mill"], "STOP=")],
)
def test_unclear_options_are_refused(run, words, message):
    with pytest.raises(InputError, match=message):
        run("replan", "day.csv", "--plan", "plan.json", *DAY, *words)


@pytest.mark.filterwarnings("ignore:the plan has no schedule")
@pytest.mark.parametrize("output", ["--trace", "--checkpoint"])
@pytest.mark.parametrize("command", ["solve day.csv --initial", "replan day.csv --now 9:00 --plan"])
def test_only_a_new_plan_replaces_the_one_that_a_run_starts_from(run, command, output, tmp_path):
    before = (tmp_path / "plan.json").read_bytes()
    with pytest.raises(InputError, match="would overwrite the input"):
        run(*command.split(), "plan.json", output, "./plan.json", *DAY)
    assert (tmp_path / "plan.json").read_bytes() == before
