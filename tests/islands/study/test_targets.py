import json
from dataclasses import replace

import pytest
from pytest import approx
from typer.testing import CliRunner

import islands
from islands.cli import app
from islands.core.history import Improvement
from islands.study import charts
from islands.study.instances import Margin
from islands.study.run import MOST_DELAY, thinned_history
from islands.study.targets import Target, first_at, time_to_target, timed
from tests.islands.study.support import FAILED, INFEASIBLE, comparison_of
from tests.support import make, write_tsp

COSTS = {"x": {"a": [10, 11, 12, 13], "b": [12, 14, 16, 18]}}
TARGET = Target(5, "a test's")


def runs_that_reach_it_at(*times):
    """Each lasts 10 s, and None never gets there."""
    (run,) = comparison_of({"x": {"a": [9]}}, target=0).runs
    run = replace(run, seconds=10, generations=100)
    histories = [[*run.history, Improvement(time, 10 * time, 5)] if time else [] for time in times]
    return [
        timed(replace(run, cost=5, history=history) if history else run, TARGET)
        for history in histories
    ]


def test_runs_that_never_get_there_still_count():
    found = time_to_target(runs_that_reach_it_at(1, 2, 3, 4, None, None, None), TARGET)
    assert (found.runs, found.reached) == (7, 4)
    assert (found.seconds, found.seconds_low, found.seconds_high) == (4, 1, None)
    assert (found.expected_seconds, found.expected_generations) == ((10 + 30) / 4, 100)
    assert time_to_target(runs_that_reach_it_at(1, None, None), TARGET).seconds is None
    assert time_to_target(runs_that_reach_it_at(None), TARGET).expected_seconds is None


def test_the_curve_stays_below_one_and_marks_the_censored_runs():
    runs = runs_that_reach_it_at(2, None, 1, None)
    curve, ticks = charts.time_to_target({"a": runs}, ["a"], 5).axes[1].lines
    assert curve.get_xydata().tolist() == [[0, 0], [1, 0.25], [2, 0.5], [10, 0.5]]
    assert ticks.get_xydata().tolist() == [[10, 0.5]] * 2


@pytest.mark.parametrize(
    ("given", "target", "reached"),
    [
        ({}, 14, [4, 2]),
        ({"best_known": 8}, 14, [4, 2]),
        ({"target": 0}, 0, [0, 0]),
        ({"target": Margin(20)}, 12, [3, 1]),
        ({"target": Margin(25), "best_known": 8}, 10, [1, 0]),
    ],
)
def test_which_cost_is_the_target(given, target, reached):
    comparison = comparison_of(COSTS, **given)
    assert [(one.target, one.reached) for one in comparison.targets] == [
        (target, count) for count in reached
    ]
    assert f"The target is {comparison.targets[0].basis}." in str(comparison)


def test_an_infeasible_run_is_censored_and_a_failed_one_left_out():
    comparison = comparison_of({"x": {"a": [1, INFEASIBLE, FAILED], "b": [FAILED] * 3}})
    assert [(one.variant, one.reached, one.runs) for one in comparison.targets] == [("a", 1, 2)]
    assert comparison.table("runs")["seconds_to_target"] == [0.5, *[None] * 5]


def test_there_is_no_default_where_the_cost_comes_second():
    assert comparison_of({"x": {"a": [(2, 10)]}}).targets == []


def test_thinning_delays_no_cost_by_much():
    history = [Improvement(k / 10, 7 * k, 5000.0 - k) for k in range(2000)]
    kept = thinned_history(history)
    assert len(kept) < 300
    for point in history:
        late = first_at(point.cost, history[-1].cost, kept).generations
        assert point.generations <= late <= MOST_DELAY * point.generations


def test_saved_runs_are_timed_to_another_target(tmp_path):
    study = {"runs": 3, "generations": 200, "migrate_every": 10, "save": tmp_path / "runs.jsonl"}
    first = islands.compare(make("tsp"), **study)
    worst = max(run.cost for run in first.runs)
    again = islands.compare(make("tsp"), target=1.3 * worst, **study)
    assert [run.seconds for run in again.runs] == [run.seconds for run in first.runs]
    assert all(0 < run.generations_to_target < run.generations for run in again.runs)


@pytest.mark.parametrize(
    ("target", "message"),
    [("-1%", "percentage"), ("few%", "percentage"), (float("nan"), "the target of"), ("a", "a: ")],
)
def test_a_bad_target_is_refused(target, message):
    with pytest.raises(islands.InputError, match=message):
        islands.compare(make("tsp"), target=target)


def test_an_instance_without_a_target_is_named():
    with pytest.warns(islands.InputWarning, match="has no target, so it gets the default"):
        islands.compare(make("tsp"), target={"other": 1}, runs=1, generations=1)


@pytest.mark.parametrize(("given", "cost"), [("50%", 1500), ("a=77", 77), ("88.5", 88.5)])
def test_the_option(tmp_path, given, cost):
    line = ["compare", str(write_tsp(tmp_path / "a.tsp")), "--target", given]
    line += ["--best-known=1000", "--runs=1", "--generations=1", "--json", "--quiet"]
    done = CliRunner().invoke(app, line, catch_exceptions=False)
    assert json.loads(done.stdout)["targets"][0]["target"] == approx(cost)
