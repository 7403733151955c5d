"""A `vrp` from the file to the plan, and on from a plan or a checkpoint."""

import json

import pytest
from typer.testing import CliRunner

from islands.cli import app
from tests.problems.vrp.samples import FILES


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda command: CliRunner().invoke(app, command.split(), catch_exceptions=False)


def test_a_plan_is_checked_resumed_and_started_from(run):
    keys = ("cost", "routes", "vehicles", "unassigned", "schedule")
    first = run("solve depots --generations 20 --output a.sol --checkpoint a.ckpt --json --quiet")
    plan = [json.loads(first.stdout)[key] for key in keys]
    assert plan[:4] == [40, [[2], [3]], [1, 2], []]
    for command in ("resume a.ckpt", "solve depots --initial a.sol"):
        again = json.loads(run(f"{command} --generations 1 --json --quiet").stdout)
        assert [again[key] for key in keys] == plan
    assert json.loads(run("check depots a.sol --json").stdout)["schedule"] == plan[4]


def test_a_stop_that_cannot_be_served(run):
    outcome = run("solve solomon --capacity 4 --generations 20")
    assert outcome.exit_code == 1
    assert "unassigned (too heavy for every vehicle): 2\n" in outcome.stdout
    assert (
        "route 1: 1\n  vehicle 1, 1 stop, distance 20, duration 25 (30 to 55), load 4 of 4\n"
        in outcome.stdout
    )
