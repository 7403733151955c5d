import threading
from dataclasses import replace

import pytest

import islands
from islands.core.registry import load_plugin
from islands.study import api
from tests.islands.study.support import PARTS, table_of
from tests.support import make, write_tsp

SMALL = {"generations": 60, "migrate_every": 20, "runs": 2}


def test_each_run_is_the_solve_with_its_settings():
    problems = {"one": replace(make("tsp"), name="one"), "two": replace(make("cvrp"), name="two")}
    comparison = islands.compare(
        problems.values(),
        topologies=["ring", "none"],
        vary={"islands": [2, 3], "maipa.population": ["5"], "migrants": [2]},
        parameters={"iga.p_m": 0.5},
        seed=7,
        **SMALL,
    )
    assert len(comparison.runs) == comparison.planned == 2 * 8 * 2
    assert comparison.variants[0] == "maipa ring islands=2 migrants=2 population=5"
    assert comparison.variants[-1] == "iga none islands=3 migrants=2"
    assert {run.seed for run in comparison.runs} == {7, 8}
    for run in comparison.runs:
        alone = islands.solve(
            problems[run.instance],
            algorithm=run.algorithm,
            topology=run.topology,
            islands=int(run.varied["islands"]),
            parameters={"population": 5} if run.algorithm == "maipa" else {"p_m": 0.5},
            migration=islands.MigrationPolicy(count=2),
            generations=60,
            migrate_every=20,
            seed=run.seed,
        )
        assert (run.cost, run.routes) == (alone.cost, alone.routes)


def test_a_time_limit_applies_to_each_run():
    comparison = islands.compare(make("tsp"), time=0.05, runs=1)
    assert [run.stop for run in comparison.runs] == ["time", "time"]
    assert "0.05 s on one core" in comparison.method


def test_a_time_limit_ends_an_epoch_that_would_take_days():
    comparison = islands.compare(make("tsp"), time=0.05, sync=True, migrate_every=10**12, runs=1)
    assert [(run.stop, run.feasible) for run in comparison.runs] == [("time", True)] * 2


def test_stopping_a_study_halts_the_runs_under_way():
    request = {"algorithms": ["iga"], "vary": {"generations": [500, 10**12]}, "runs": 1}
    before = set(threading.enumerate())
    comparison = islands.compare(
        make("tsp"), migrate_every=10**12, workers=2, progress=lambda done, _: done == 1, **request
    )
    assert [run.generations for run in comparison.runs] == [4 * 500]
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


def test_no_more_runs_go_at_once_than_there_are_workers():
    barrier, guard, inside, crowds = threading.Barrier(3, timeout=60), threading.Lock(), set(), []

    @islands.topology
    def meeting(sender, count, rng):
        with guard:
            inside.add(threading.get_ident())
        barrier.wait()
        crowds.append(len(inside))
        return []

    request = {"algorithms": ["iga"], "topologies": ["meeting"], "generations": 1, "runs": 6}
    comparison = islands.compare(make("tsp"), workers=3, **request)
    assert all(run.error is None for run in comparison.runs)
    assert set(crowds) == {3}


def test_a_failed_run_loses_no_other():
    load_plugin(PARTS)
    request = {"algorithms": ["troubled", "iga"], "parameters": {"troubled.fails": 2}}
    comparison = islands.compare(make("tsp"), **request, **SMALL | {"runs": 3})
    (failed,) = [run for run in comparison.runs if run.error]
    assert (failed.algorithm, failed.seed, failed.cost) == ("troubled", 2, None)
    assert "unlucky" in failed.error
    assert [one.feasible for one in comparison.summary] == [2, 3]
    assert not comparison.interrupted


def test_the_same_call_carries_on_and_then_starts_afresh():
    problem, request, counts = make("tsp", seed=91), SMALL | {"workers": 1, "runs": 3}, []
    whole = islands.compare(problem, **request)
    first = islands.compare(problem, progress=lambda done, total: done == 2, **request)
    assert first.interrupted
    assert [run.seed for run in first.runs] == [1, 1]
    second = islands.compare(problem, progress=lambda *both: counts.append(both), **request)
    assert counts == [(done, 6) for done in range(2, 7)]
    assert second.runs[0] == first.runs[0] != whole.runs[0]
    assert table_of(second) == table_of(whole)


@pytest.mark.ray
def test_ray_gives_the_same_table_and_replaces_lost_workers(tmp_path):
    load_plugin(PARTS)
    tour, marker = make("tsp"), tmp_path / "died"
    request = SMALL | {"topologies": ["broadcast", "backwards"], "islands": 4}
    request["algorithms"] = ["maipa", "iga", "troubled"]
    troubles = {"troubled.dies_once": 1, "troubled.marker": str(marker)}
    on_ray = islands.compare(tour, backend="ray", parameters=troubles, **request)
    assert marker.exists()
    on_threads = islands.compare(tour, workers=1, parameters=troubles, **request)
    assert table_of(on_ray) == table_of(on_threads)
    assert all(run.feasible for run in on_ray.runs)


@pytest.mark.ray
def test_a_run_that_always_kills_its_worker_is_given_up():
    load_plugin(PARTS)
    request = {"algorithms": ["troubled"], "parameters": {"dies": 1}, "workers": 1}
    comparison = islands.compare(make("tsp"), backend="ray", **request, **SMALL)
    assert "lost 3 times" in comparison.runs[0].error
    assert comparison.runs[1].feasible


@pytest.mark.slow
def test_a_users_own_problem_is_compared():
    @islands.problem(8)
    def displacement(order):
        total = 0
        for place in range(len(order)):
            total += abs(order[place] - place)
        return total

    comparison = islands.compare(displacement, algorithms=["maipa"], generations=500, runs=2)
    assert [(run.instance, run.cost) for run in comparison.runs] == [("displacement", 0)] * 2


def test_instances_get_names_of_their_own_and_their_best_known_costs(tmp_path):
    table = tmp_path / "known.csv"
    table.write_text("name,value,source\na,1000,x\nproblem (2),2000,y\nother,1,z\n")
    problems = [replace(make("tsp", seed=seed), name="problem") for seed in (1, 2)]
    with pytest.warns(islands.InputWarning, match="problem has no best-known cost"):
        comparison = islands.compare(
            [write_tsp(tmp_path / "a.tsp"), *problems], best_known=table, **SMALL
        )
    assert comparison.instances == {"a": 1000, "problem": None, "problem (2)": 2000}
    assert comparison.summary[0].gap == pytest.approx(comparison.summary[0].mean / 10 - 100)


def test_topologies_for_one_island_get_a_note():
    with pytest.warns(islands.InputWarning, match="ga has one island"):
        islands.compare(make("tsp"), algorithms="ga,iga", topologies="ring,none", **SMALL)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"algorithms": []}, "algorithms must be a list of one or more"),
        ({"algorithms": ["maipa", "nope"]}, "the algorithm must be one of"),
        ({"algorithms": ["iga", "iga"]}, "iga is asked for more than once"),
        ({"algorithms": ["maipa", "memetic"]}, "memetic on .*: memetic solves gtsp"),
        ({"topologies": ["blob"]}, "the topology must be one of"),
        ({"vary": {"islands": 4}}, "the values of islands must be a list"),
        ({"vary": {"islands": ["few"]}}, "islands takes int"),
        ({"vary": {"islands": [0]}}, "islands must be a whole number"),
        ({"vary": {"colour": [1]}}, "unknown parameter 'colour'"),
        ({"vary": {"ga.p_m": [1]}}, "not among the algorithms"),
        ({"vary": {"crossovers": ["ox", "nope"]}}, "a crossover for this problem"),
        ({"runs": 0}, "runs must be a whole number"),
        ({"runs": 600_000}, "at most 1,000,000 runs"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"best_known": float("nan")}, "best-known cost of .* must be a number"),
        ({"workers": 0}, "workers must be a whole number"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(request_, words, tmp_path):
    with pytest.raises(islands.InputError, match=words):
        islands.compare(make("tsp"), save=tmp_path / "study.jsonl", **SMALL | request_)
    assert not list(tmp_path.iterdir())


def test_a_study_goes_on_where_the_cache_cannot_hold_it(caplog):
    (api.cache_folder() / "studies").touch()
    comparison = islands.compare(make("tsp"), **SMALL)
    assert len(comparison.runs) == comparison.planned
    assert "Runs are not being saved" in caplog.text
