from itertools import permutations

import numpy as np
import pytest

import islands
from islands.core.deme import Setup, Stint
from islands.core.messages import pack, unpack
from islands.core.parameters import override
from islands.demes.clusters import memetic
from islands.demes.clusters import search as cluster_search
from problems.errors import InputError
from tests.operators.clusters.samples import KINDS, Sample, problem_of

MODULES = {"auto": cluster_search, "memetic": memetic}
SMALL = {
    "auto": {"population": 5, "sweeps": 30},
    "memetic": {"population": 6, "pairs": 2, "labels": 10},
}
both = pytest.mark.parametrize("algorithm", MODULES)


def new_deme(algorithm, sample, changes=(), **setup):
    plan = MODULES[algorithm].plan(sample.space)
    parameters = override(plan.parameters, SMALL[algorithm] | dict(changes))
    shared = plan.deme.prepare(sample.space, parameters)
    return plan.deme(Setup(space=sample.space, parameters=parameters, shared=shared, **setup))


def snapshot(deme):
    return pack({"deme": deme.state(), "rng": deme.rng, "best": deme.best})


@both
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sizes", [(7,), (3, 4), (4, 2, 3), (3, 3, 3, 3), (1,) * 6, (2, 1, 3) * 2])
def test_small_problems_are_solved_exactly(algorithm, kind, sizes):
    problem = problem_of(kind, sizes, len(sizes))
    orders = [(0, *rest) for rest in permutations(range(1, len(sizes)))]
    generations = 60 if algorithm == "auto" else 2
    result = islands.solve(problem, algorithm=algorithm, generations=generations, islands=1, seed=1)
    assert result.feasible
    assert result.cost == min(map(Sample(problem).by_enumeration, orders))


@both
def test_clusters_at_one_point(algorithm):
    sample = Sample(islands.gtsp(distances=np.zeros((20, 20)), clusters=[*range(10)] * 2))
    deme = new_deme(algorithm, sample)
    assert deme.evolve(Stint(12)) == 12
    assert sample.cost(deme.best.genes) == deme.best.cost == 0


@both
@pytest.mark.parametrize("kind", ["plane", "directed"])
def test_a_deme_restored_in_every_generation_runs_as_one_that_never_stopped(algorithm, kind):
    sample, total = Sample.drawn(kind, 25, 1), 80 if algorithm == "auto" else 5
    whole, deme = new_deme(algorithm, sample), new_deme(algorithm, sample)
    whole.evolve(Stint(total, 0, 1))
    for generation in range(total):
        saved = unpack(snapshot(deme), sample.space.validate)
        deme = new_deme(algorithm, sample)
        deme.restore(saved["deme"])
        deme.rng[:], deme.best = saved["rng"], saved["best"]
        deme.evolve(Stint(1, generation / total, (generation + 1) / total))
    assert snapshot(deme) == snapshot(whole)
    assert deme.best.cost == sample.cost(deme.best.genes)


@both
def test_damaged_state_is_refused(algorithm):
    sample = Sample.drawn("plane", 25, 1)
    deme = new_deme(algorithm, sample)
    deme.evolve(Stint(3))
    state = deme.state()
    damage = [{name: "text"} for name in state]
    damage += [{"tours": [np.zeros(25, np.int32)]}, {"tours": [sample.tour()] * 1000}]
    if algorithm == "auto":
        damage += [{"founding": []}, {"phase": cluster_search.BREEDING}, {"goal": 10**6}]
    for change in damage:
        with pytest.raises(InputError):
            new_deme(algorithm, sample).restore(state | change)


@both
def test_a_deme_halted_from_the_start_has_a_solution(algorithm):
    sample = Sample.drawn("directed", 25, 1)
    deme = new_deme(algorithm, sample)
    deme.setup.halt[0] = 1
    assert deme.evolve(Stint(5)) < 5
    assert deme.best.cost == sample.cost(deme.best.genes)


@both
def test_a_migrant_reaches_the_population_but_is_no_own_improvement(algorithm):
    sample = Sample.drawn("directed", 40, 1)
    donor, deme = new_deme("auto", sample, seed=1), new_deme(algorithm, sample)
    donor.evolve(Stint(300))
    deme.evolve(Stint(1))
    deme.improved = False
    deme.receive(donor.emigrants())
    assert deme.best.cost == donor.best.cost
    assert not deme.improved
    while algorithm == "auto" and deme.phase != cluster_search.FINAL:
        deme.evolve(Stint(1))
    assert donor.best.cost in map(sample.cost, deme.state()["tours"])


@both
@pytest.mark.parametrize("topology", ["broadcast", "ring"])
def test_islands_exchange_tours(algorithm, topology):
    result = islands.solve(
        problem_of("directed", [3] * 30, 1),
        algorithm=algorithm,
        parameters=SMALL[algorithm],
        generations=6,
        migrate_every=2,
        islands=3,
        topology=topology,
        seed=1,
    )
    assert result.feasible
    assert all(island.sent and island.received for island in result.islands)


@both
@pytest.mark.slow
def test_coordinates_beyond_the_matrix_limit(algorithm):
    rng = np.random.default_rng(1)
    points = np.repeat(rng.random((160, 2)), 20, axis=0) + rng.random((3200, 2)) / 50
    problem = islands.gtsp(coordinates=points, clusters=np.repeat(range(160), 20).tolist())
    small = {"population": 4} | ({"pairs": 1, "labels": 3} if algorithm == "memetic" else {})
    result = islands.solve(
        problem, algorithm=algorithm, parameters=small, generations=1, islands=1, seed=1
    )
    assert result.feasible
    assert result.cost < 11  # a good tour of 160 random points in the unit square is about 9.6


@pytest.mark.parametrize("crossover", memetic.CROSSOVERS)
def test_memetic_stops_after_ten_generations_without_a_better_tour(crossover):
    sample = Sample.drawn("directed", 30, 1)
    deme = new_deme("memetic", sample, {"crossover": crossover}, until_stalled=True)
    deme.evolve(Stint(0))
    costs = [deme.best.cost]
    while deme.evolve(Stint(1)):
        costs.append(deme.best.cost)
        assert len(deme.members) <= 6
    assert costs[-12] > costs[-11] == costs[-1]


def test_memetic_mutates_by_swapping_two_clusters():
    sample = Sample.drawn("plane", 30, 1)
    calm, wild = (new_deme("memetic", sample, {"mutation": chance}) for chance in (0, 1))
    for deme in (calm, wild):
        deme.evolve(Stint(1))
    for before, after in zip(calm.members, wild.members, strict=True):
        old, new = sample.order(before.genes), sample.order(after.genes)
        assert min((np.roll(new, turn) != old).sum() for turn in range(30)) == 2
        assert after.cost == sample.by_products(new)


@pytest.mark.parametrize(
    ("algorithm", "changes", "cause"),
    [
        ("memetic", {"crossover": "two_point"}, "crossover must be one of"),
        ("memetic", {"labels": 0}, "labels must be"),
        ("memetic", {"labels": 100_000}, "too many"),
        ("auto", {"population": 3}, "population must be"),
        ("auto", {"hot": 0.01}, "hot must be"),
    ],
)
def test_bad_parameters_are_named(algorithm, changes, cause):
    with pytest.raises(InputError, match=cause):
        islands.solve(problem_of("plane", [5] * 80, 1), algorithm=algorithm, parameters=changes)


def test_memetic_refuses_what_is_too_large_for_it():
    nodes = np.arange(memetic.MOST_CLUSTERS + 1)
    problem = islands.gtsp(coordinates=np.c_[nodes, nodes], clusters=nodes.tolist())
    with pytest.raises(InputError, match="use auto"):
        islands.solve(problem, algorithm="memetic")


@pytest.mark.parametrize(
    ("algorithm", "name", "optimum"),
    [("memetic", "20kroA100", 9711), ("auto", "89pcb442", 21657), ("auto", "65rbg323", 471)],
)
def test_published_optima(instances, algorithm, name, optimum):
    path = instances / "gtsp" / f"{name}.gtsp"
    result = islands.solve(path, algorithm=algorithm, generations=2000, target=optimum, seed=1)
    assert result.cost == optimum
