from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import islands
from islands.core.cooperation import Turn
from islands.core.messages import pack, unpack
from islands.demes.tours.dealer import TourDealer
from tests.islands.demes.tours.test_demes import new_deme
from tests.operators.tours.samples import tour_problem

SIZE = 1200
# Generations for each of four islands: too few for one population, and enough.
WAYS = {"regions": 6, "population": 12}


@pytest.fixture(autouse=True)
def small_tours_are_divided(monkeypatch):
    monkeypatch.setattr("operators.tours.space.MATRIX_LIMIT", 0)
    monkeypatch.setattr("islands.demes.tours.auto.FEWEST_DIVIDED", SIZE)


@cache
def started(form="plane", size=SIZE):
    deme = new_deme("auto", tour_problem(form, size))
    deme.evolve(islands.Stint(1))
    return deme


def new_dealer(deme, count=4, **budget):
    return TourDealer(replace(deme.setup, count=count, index=count, **budget))


def first_task(deme, **setup):
    return new_dealer(deme, **setup).deal(Turn(0, 0.0, 0.0, deme.best, setup.get("seconds"))).task


def answer(deme, task):
    worker = type(deme)(deme.setup)
    worker.take_task(unpack(pack(task)))
    worker.evolve(islands.Stint(task["generations"]))
    return unpack(pack(worker.hand_back()))


def test_the_way_to_divide_follows_the_budget_and_the_islands():
    deme = started()
    assert "exits" in first_task(deme, seconds=0.2, count=1)
    assert "wanted" in first_task(deme, seconds=0.2, count=4)
    assert first_task(deme, seconds=60.0) is None
    assert new_dealer(deme, seconds=0.02, count=4).count_teams(deme.best) == 1
    assert new_dealer(deme, seconds=0.02, count=64).count_teams(deme.best) == 16


@pytest.mark.parametrize("way", WAYS)
def test_a_round_goes_on_without_an_island_that_is_lost(way):
    deme = started()
    dealer = new_dealer(deme, generations=WAYS[way])
    tasks = [dealer.deal(Turn(island, 0.0, 0.0, deme.best)).task for island in range(4)]
    for island, task in enumerate(tasks[:3]):
        dealer.collect(island, 0.0, answer(deme, task))
    (joined,) = dealer.settle(None)
    assert joined.gains[3] == 0
    assert sum(joined.gains.values()) == deme.best.cost - joined.solution.cost
    following = [dealer.deal(Turn(island, 0.0, 0.8, deme.best)).task for island in range(3)]
    assert len(np.unique(np.concatenate([task["nodes"] for task in following]))) == SIZE


@pytest.mark.parametrize(
    "damage",
    [
        {"order": np.zeros(50, np.int32), "exits": np.zeros(0, np.int32)},
        {"order": np.arange(50, dtype=np.int32), "exits": np.array([50], np.int32)},
        {"wanted": 10**9},
        {"tours": [np.zeros(SIZE // 2, np.int32)] * 2},
        {"tours": []},
    ],
)
def test_a_damaged_task_is_refused(damage):
    with pytest.raises(islands.InputError):
        answer(started(), {"seconds": None, "generations": 1} | damage)


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_islands_that_divide_the_work_beat_independent_ones(way):
    problem = tour_problem("plane", 5000 if way == "regions" else SIZE)
    options = {"generations": WAYS[way], "seed": 1}
    alone = islands.solve(problem, topology="none", **options)
    together = islands.solve(problem, **options)
    assert together.cost < alone.cost
    assert not alone.regions
    gained = sum(island.traits["gained"] for island in together.islands)
    assert gained == pytest.approx(together.history[0].cost - together.cost)


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_a_seed_gives_one_tour_on_any_workers_and_across_a_checkpoint(way, tmp_path, monkeypatch):
    problem, options = tour_problem("plane", SIZE), {"generations": WAYS[way], "seed": 1}
    steady = islands.solve(problem, workers=2, **options)
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.002)
    file, stop_at = tmp_path / "run.ckpt", 0.1 if way == "regions" else 0.7
    cut_short = islands.solve(
        problem, workers=1, checkpoint=file, progress=lambda now: now.fraction > stop_at, **options
    )
    assert cut_short.stop == "interrupted"
    assert islands.resume(file).routes == steady.routes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("ends", {"generations": 6}),
        ("ends", {"generations": 12}),
        ("directed", {"generations": 12}),
        ("exact", {"generations": 6, "migrate_every": 2}),
        ("plane", {"generations": 12, "migrate_every": 3}),
        ("plane", {"generations": 3, "islands": 20}),
        ("open", {"time": 600, "generations": 12, "islands": 2}),
    ],
)
def test_every_form_of_tour_and_budget_is_divided(form, options):
    result = islands.solve(tour_problem(form, SIZE), seed=1, **options)
    assert result.feasible
    assert result.regions
    assert result.cost == pytest.approx(result.history[-1].cost)
    assert result.cost < result.history[0].cost


@pytest.mark.slow
def test_a_directed_tour_without_the_time_for_a_population_is_not_divided():
    deme = started("directed")
    assert first_task(deme, generations=5) is None


def test_a_users_tour_in_no_order_is_improved_as_a_whole_before_it_is_cut():
    problem = tour_problem("plane", SIZE)
    options = {"generations": 3, "seed": 1}
    result = islands.solve(problem, initial=[list(problem.ids)], **options)
    assert result.regions
    assert result.cost < 1.1 * islands.solve(problem, **options).cost
