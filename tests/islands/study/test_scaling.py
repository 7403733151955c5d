from statistics import median

import pytest

import islands
from islands.core.registry import load_plugin
from islands.study.scaling import scale
from islands.study.worth import worth_of
from tests.islands.study.support import PARTS
from tests.support import make

pytestmark = pytest.mark.filterwarnings("ignore:this machine has")
REQUEST = {"algorithm": "maipa", "time": 0.05, "workers": [2, 1], "runs": 3}


def test_the_figures_follow_from_the_runs():
    study = scale(make("tsp"), **REQUEST)
    one, two = study.summary
    assert [(run.workers, run.seed) for run in study.runs] == [
        (workers, seed) for workers in (1, 2) for seed in (1, 2, 3)
    ]
    assert study.target == pytest.approx(max(run.cost for run in study.runs[:3]))
    assert (one.reached, one.work_speedup, one.efficiency, one.target_speedup) == (3, 1, 1, 1)
    assert two.rate == median(run.generations / run.seconds for run in study.runs[3:])
    assert two.efficiency == pytest.approx(two.rate / one.rate / 2)
    assert all(0 < run.seconds_to_target <= run.seconds for run in study.runs[:3])


def test_a_target_out_of_reach_has_no_time(tmp_path):
    study = scale(make("tsp"), target=1, **REQUEST | {"runs": 1})
    assert [(step.reached, step.seconds_to_target) for step in study.summary] == [(0, None)] * 2
    assert "0/1" in str(study)
    study.plot(tmp_path / "scale.svg")
    assert "Time to a cost of 1" in (tmp_path / "scale.svg").read_text()


def test_a_failure_keeps_the_runs_before_it():
    load_plugin(PARTS)
    study = scale(make("tsp"), parameters={"fails": 2}, **REQUEST | {"algorithm": "troubled"})
    assert "unlucky" in study.error
    assert [run.seed for run in study.runs] == [1, 1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"workers": [1, 0]}, "a number of workers must be"),
        ({"workers": []}, "a number of workers must be"),
        ({"workers": None, "address": "auto"}, "say which numbers of workers"),
        ({"time": 0}, "time must be"),
        ({"target": float("nan")}, "target must be"),
    ],
)
def test_bad_requests(changes, words):
    with pytest.raises(islands.InputError, match=words):
        scale(make("tsp"), **REQUEST | changes)


def test_worth_comes_from_longer_runs_of_one_worker(tmp_path):
    study = scale(make("tsp", 200), **REQUEST | {"runs": 1})
    one, two = study.summary
    alone = {point["multiple"]: point["cost"] for point in study.baseline}
    assert (alone[1], one.worth, one.worth_bound) == (one.cost, 1, None)
    assert set(alone) == ({1, 2} if two.cost < one.cost else {1})
    assert (two.worth, two.worth_bound) == worth_of(two.cost, alone)
    study.plot(tmp_path / "scale.svg")
    assert "Worth" in (tmp_path / "scale.svg").read_text()


def test_more_islands_than_cores_take_turns_for_longer(monkeypatch):
    monkeypatch.setattr("islands.study.scaling.available_cores", lambda: 1)
    study = scale(make("tsp"), worth=False, **REQUEST | {"workers": [1, 6], "runs": 1})
    assert [(step.islands, step.took_turns) for step in study.summary] == [(4, False), (6, True)]
    assert study.runs[1].seconds >= 6 * 0.05
    assert "took turns" in str(study)
    assert (study.baseline, study.summary[1].worth) == ([], None)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [(11, (1, "at most")), (8, (2, None)), (7, (32**0.5, None)), (5, (8, "at least"))],
)
def test_worth_is_read_off_one_islands_curve(cost, expected):
    value, bound = worth_of(cost, {1: 10, 2: 8, 4: 9, 8: 6})
    assert (value, bound) == (pytest.approx(expected[0]), expected[1])
