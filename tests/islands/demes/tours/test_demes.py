import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.core.messages import pack, unpack
from islands.demes.catalogue import planner_for
from islands.demes.tours.pacing import FIRST, SMALLEST, Pace, affordable
from operators.tours.space import TourSpace
from problems.distances import Points
from problems.tour import TourProblem
from tests.operators.tours.samples import FORMS, edges_of, optimum, tour_problem
from tests.support import ROOT, write_tsp

ALGORITHMS = ("auto", "ams", "ilk", "multistart")


def new_deme(algorithm, problem, **setup):
    space = TourSpace(problem)
    plan = planner_for(algorithm, problem.kind)(space)
    shared = plan.deme.prepare(space, plan.parameters)
    return plan.deme(islands.Setup(space=space, parameters=plan.parameters, shared=shared, **setup))


def solve(problem, algorithm="auto", **options):
    return islands.solve(problem, algorithm=algorithm, seed=1, **options)


@pytest.mark.parametrize(
    ("algorithm", "form"), [*((name, "exact") for name in ALGORITHMS), ("auto", "directed")]
)
def test_small_problems_are_solved_exactly(algorithm, form):
    problem = tour_problem(form, 12)
    assert solve(problem, algorithm, generations=100).cost == pytest.approx(optimum(problem))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("size", [6, 40])
def test_every_form_of_tour_is_feasible(form, size):
    for algorithm in ("auto",) if form.startswith("directed") else ALGORITHMS:
        for generations in (5, 120) if algorithm == "auto" else (20,):
            options = {"generations": generations, "islands": 2, "migrate_every": 2}
            assert solve(tour_problem(form, size), algorithm, **options).feasible


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_restored_deme_continues_identically(algorithm):
    problem = tour_problem("plane", 150)
    steady, hopping = new_deme(algorithm, problem), new_deme(algorithm, problem)
    total = 110 if algorithm == "auto" else 33
    steady.evolve(islands.Stint(total))
    for _ in range(total // 11):
        saved, hopping = hopping, new_deme(algorithm, problem)
        hopping.rng[:], hopping.best, hopping.stalled = saved.rng, saved.best, saved.stalled
        hopping.restore(unpack(pack(saved.state())))
        hopping.evolve(islands.Stint(11))
    assert pack([hopping.state(), hopping.rng]) == pack([steady.state(), steady.rng])


@pytest.mark.parametrize(
    ("algorithm", "damage"),
    [
        ("auto", {"tours": [np.zeros(20, np.int32)]}),
        ("auto", {"stage": "resting"}),
        ("auto", {"stage": "block", "tours": []}),
        ("auto", {"pace": {"wanted": -1}}),
        ("ams", {"tours": [np.arange(20, dtype=np.int32)] * 16}),
        ("ilk", {"tour": np.arange(21, dtype=np.int32)}),
    ],
)
def test_damaged_state_is_refused(algorithm, damage):
    deme = new_deme(algorithm, tour_problem("plane", 20))
    deme.evolve(islands.Stint(3))
    with pytest.raises(islands.InputError):
        deme.restore(deme.state() | damage)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_deme_halted_from_the_start_has_a_feasible_tour_and_keeps_a_given_one(algorithm):
    problem, halt = tour_problem("ends", 60), np.ones(1, np.uint8)
    deme = new_deme(algorithm, problem, halt=halt)
    assert deme.evolve(islands.Stint(100)) == 1
    assert deme.best.excess == 0
    given = new_deme(algorithm, problem, halt=halt, initial=deme.best, seed=2)
    given.evolve(islands.Stint(1))
    assert edges_of(given.best.genes) == edges_of(deme.best.genes)


@pytest.mark.parametrize(
    "parameters",
    [{"alpha": 2}, {"population": 1}, {"completion": "best"}, {"candidates": 0}, {"depth": 0}],
)
def test_bad_parameters_are_named(parameters):
    with pytest.raises(islands.InputError, match=next(iter(parameters))):
        solve(tour_problem("plane", 20), "ams", parameters=parameters)


@pytest.mark.slow
def test_ams_converges_and_beats_multistart_with_as_many_tours():
    problem = tour_problem("plane", 1000)
    bred = solve(problem, "ams", islands=1, parameters={"population": 8})
    assert bred.stop == "stalled"
    assert bred.islands[0].traits["worst"] == bred.cost
    assert bred.cost < solve(problem, "multistart", generations=bred.generations).cost


def test_ams_replicas_hold_the_same_population():
    problem = tour_problem("exact", 300)
    one, other = (new_deme("ams", problem, index=index, count=2) for index in range(2))
    for _ in range(10):
        for deme in (one, other):
            deme.evolve(islands.Stint(3))
        from_one, from_other = one.emigrants(), other.emigrants()
        one.receive(from_other)
        other.receive(from_one)
        assert sorted(one.lengths) == sorted(other.lengths)
        assert one.emigrants() == []


def test_ilk_ends_by_itself_only_without_a_limit():
    problem, parameters = tour_problem("plane", 30), {"patience": 200}
    assert solve(problem, "ilk", parameters=parameters).stop == "stalled"
    assert solve(problem, "ilk", parameters=parameters, generations=20).generations == 20


def test_a_guest_joins_the_population_only_once_it_has_converged():
    problem = tour_problem("plane", 600)
    host, donor = (new_deme("auto", problem, index=index, count=2) for index in range(2))
    donor.evolve(islands.Stint(80))
    host.evolve(islands.Stint(FIRST + 2))
    host.receive([replace(donor.best, tag=1)])
    assert host.population.costs.min() > donor.best.cost
    while host.stage != "merging":
        host.evolve(islands.Stint(1))
    assert donor.best.cost in host.population.costs


@pytest.mark.slow
def test_islands_that_kick_their_own_regions_add_up():
    problem = tour_problem("plane", 5000)
    alone, together = (
        solve(problem, generations=8, islands=4, migrate_every=1, topology=topology)
        for topology in ("none", "ring")
    )
    assert together.islands[0].traits["stage"] == "kicking"
    assert together.cost < 0.998 * alone.cost


def test_the_population_follows_the_budget():
    assert affordable(5000, 20, None)
    assert not affordable(100_000, 60, None)
    assert Pace().has_enough(FIRST, 1000, spent=0.01)
    assert not Pace().has_enough(FIRST, 1000, spent=0.2)
    assert Pace().has_enough(SMALLEST, 1000, spent=0.8)
    pace = Pace(bred_from=0.4, pairings=1000)
    assert pace.sustainable(100, differences=100, spent=0.41) == 100
    assert SMALLEST <= pace.sustainable(100, differences=100, spent=0.9) < 100


@pytest.mark.parametrize(
    ("name", "cost"),
    [("tsplib/pcb442.tsp", 50778), ("tsplib/linhp318.tsp", 45214), ("atsp/rbg323.atsp", 1326)],
)
def test_auto_finds_published_optima(instances, name, cost):
    assert solve(instances / name, generations=400, islands=2, target=cost).cost == cost


@pytest.mark.slow
def test_the_example_draws_both_pictures(tmp_path, monkeypatch):
    file = write_tsp(tmp_path / "cities.tsp", 150)
    monkeypatch.setattr(sys, "argv", ["", str(file), "--folder", str(tmp_path), "--minima", "20"])
    example = runpy.run_path(str(ROOT / "examples" / "ams_pictures.py"), run_name="__main__")
    assert {path.name for path in tmp_path.glob("*.png")} == {"big_valley.png", "ams_run.png"}
    tours = np.array([[0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [0, 2, 1, 3, 4]])
    assert example["bond_distances"](tours)[0].tolist() == [0, 0, 2]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_deme_halted_from_the_start_has_a_constructed_tour(algorithm):
    problem = tour_problem("plane", 500)
    halted = new_deme(algorithm, problem, halt=np.ones(1, np.uint8))
    searched = new_deme(algorithm, problem)
    for deme in (halted, searched):
        deme.evolve(islands.Stint(1))
    assert searched.best.cost < halted.best.cost < 1.3 * searched.best.cost


def test_a_note_says_when_the_limit_ends_before_the_first_solution():
    with pytest.warns(islands.InputWarning, match="limit of 1e-06 s ran out before the first"):
        assert solve(tour_problem("plane", 500), time=1e-6).feasible


@pytest.mark.parametrize(
    "rules", [{}, {"start": 7}, {"open": True, "start": 5, "end": 6}, {"fixed_edges": ((1, 2),)}]
)
def test_many_cities_at_few_places_cost_the_tour_of_the_places(rules):
    places = np.random.default_rng(1).integers(0, 10_000, (30, 2))
    few, many = (
        TourProblem(distances=Points(np.tile(places, (copies, 1))), **rules) for copies in (1, 200)
    )
    crowded = solve(many, generations=100, islands=1)
    assert crowded.feasible
    assert crowded.cost == pytest.approx(solve(few, generations=100, islands=1).cost)
    assert crowded.history[-1].cost == pytest.approx(crowded.cost)
    assert solve(many, generations=1, initial=crowded.routes).cost == pytest.approx(crowded.cost)


def test_cities_at_one_place_are_one_apart_under_geo():
    problem = TourProblem(distances=Points(np.full((150, 2), 10.0), metric="geo", rounding="next"))
    result = solve(problem, generations=1)
    assert result.cost == result.history[-1].cost == 150


def test_a_run_that_was_saved_with_every_city_resumes_so(tmp_path, monkeypatch):
    problem, file = tour_problem("crowded", 150), tmp_path / "run.ckpt"
    with monkeypatch.context() as earlier:
        for module in ("islands.solver", "islands.core.settings"):
            earlier.setattr(f"{module}.merges_places", lambda request: False)
        saved = solve(problem, generations=3, checkpoint=file)
    assert islands.resume(file, generations=3).cost <= saved.cost


@pytest.mark.parametrize("rules", [{}, {"open": True, "start": 5}])
def test_the_first_tour_takes_tight_clusters_in_a_good_order(rules):
    random = np.random.default_rng(1)
    places = random.integers(0, 10_000, (40, 2))
    scattered = np.tile(places, (60, 1)) + random.random((2400, 2)) / 100
    few, many = (TourProblem(distances=Points(points), **rules) for points in (places, scattered))
    best = solve(few, generations=100, islands=1).cost
    assert best <= solve(many, generations=1, islands=1).cost < 1.03 * best
