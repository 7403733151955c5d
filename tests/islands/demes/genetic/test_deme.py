from itertools import permutations

import numpy as np
import pytest

import islands
from islands.core.deme import Setup, Stint
from islands.core.migration import MigrationPolicy
from islands.core.parameters import override
from islands.demes.catalogue import planner_for
from operators.spaces import space_for
from problems.errors import InputError
from tests import support
from tests.operators.genetic.samples import KINDS, sample, verdict

ALGORITHMS = ("ga", "amcpa", "iga", "maipa")


def make(problem, algorithm="maipa", parameters=None, **setup):
    space = space_for(problem)
    plan = planner_for(algorithm, space.kind)(space)
    chosen = override(plan.parameters, parameters or {})
    deme = plan.deme(Setup(space=space, parameters=chosen, **setup))
    deme.compile()
    return deme


def population(deme):
    return [tuple(genes) for genes in deme.state()["population"].tolist()]


def trace(deme, generations, name="p_c"):
    return [deme.evolve(Stint(1)) and deme.traits()[name] for _ in range(generations)]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_algorithm_solves_every_kind(kind, algorithm):
    problem = sample(kind, 24)
    deme = make(problem, algorithm)
    deme.evolve(Stint(0))
    start = deme.best
    assert deme.evolve(Stint(400)) == 400
    checked = verdict(problem, deme.space, deme.best.genes)
    assert checked.feasible and deme.best.excess == 0
    assert deme.best.cost == pytest.approx(checked.cost)
    assert deme.best.rank < start.rank or kind == "one-point"


@pytest.mark.parametrize("kind", ["tsp", "atsp", "open", "fixed-directed"])
def test_the_optimum_of_a_small_tour_is_found(kind):
    problem = sample(kind, 6)
    verdicts = [problem.check([list(order)]) for order in permutations(range(6))]
    deme = make(problem, "amcpa")
    deme.evolve(Stint(300))
    assert deme.best.cost == pytest.approx(min(v.cost for v in verdicts if v.feasible))


def test_p_c_grows_by_the_rule_of_maipa_and_restarts_at_a_switch():
    # Six coinciding cities never improve, so N = G, and NMF² = 15² = 225.
    deme = make(sample("one-point", 6))
    assert trace(deme, 5) == pytest.approx(np.array([2, 8, 20, 40, 70]) / 225)
    assert deme.traits()["crossover_switches"] == 0
    assert trace(deme, 2) == pytest.approx([0, 56 / 225])  # 112 / 225 is past 0.35
    assert deme.traits()["crossover_switches"] == 1


def test_p_c_grows_by_the_rule_of_the_amtspb_paper():
    deme = make(sample("one-point", 6), "amcpa", {"adaptation": "population"})
    deme.evolve(Stint(0))
    deme.restore(deme.state() | {"generation": 1000, "stall": 10})
    assert trace(deme, 2) == pytest.approx([1023 / 50**3, (1023 + 1026) / 50**3])


def test_the_rule_of_maipa_tells_stalled_generations_from_all():
    deme = make(sample("one-point", 21))
    deme.restore(deme.state() | {"generation": 999, "stall": 9})
    assert trace(deme, 1) == pytest.approx([(10**2 + 1000) / 210**2])


def test_an_improvement_restarts_p_c():
    deme, improvements = make(sample("tsp", 30)), 0
    deme.evolve(Stint(0))
    for _ in range(200):
        deme.improved = False
        assert (trace(deme, 1) == [0]) == deme.improved
        improvements += deme.improved
    assert 10 < improvements < 190


def test_a_switch_draws_from_all_crossovers_with_repetition():
    names = trace(make(sample("one-point", 6)), 200, "crossover")[20:]
    assert set(names) == {"ox", "hx", "mox", "obx"}
    assert any(names[index] == names[index + 1] for index in range(len(names) - 1))


@pytest.mark.parametrize(
    ("kind", "expected"), [("tsp", ["ox", "hx", "mox", "obx"]), ("cvrp", ["srx", "rrx"] * 2)]
)
def test_each_island_of_iga_keeps_one_crossover(kind, expected):
    demes = [make(sample(kind, 8), "iga", index=index, count=4) for index in range(4)]
    for deme, name in zip(demes, expected, strict=True):
        deme.evolve(Stint(300))
        assert deme.traits() == {"crossover": name, "crossover_switches": 0, "p_c": 0.95}


def test_amcpa_has_its_own_form_on_the_amtspb():
    chosen = make(sample("amtspb", 17), "amcpa").parameters
    assert (chosen.crossovers, chosen.parents) == (("srx", "rrx", "lrx"), "tournament")
    assert (chosen.adaptation, chosen.max_p_c, chosen.patience) == ("population", 0.4, 170)


@pytest.mark.parametrize(("until_stalled", "generations"), [(True, 45), (False, 100)])
def test_a_stall_ends_only_a_run_without_limits(until_stalled, generations):
    deme = make(sample("one-point", 10), "amcpa", until_stalled=until_stalled)
    assert (deme.evolve(Stint(100)), deme.stalled) == (generations, until_stalled)


@pytest.mark.parametrize("done", [None, 70])
@pytest.mark.parametrize("kind", ["tsp", "gtsp", "vrpb", "tight"])
def test_a_restored_deme_goes_on_as_one_that_never_stopped(kind, done):
    problem = sample(kind, 20)
    whole, stopped, restored = (make(problem, seed=seed) for seed in (1, 1, 2))
    whole.evolve(Stint(200))
    if done:
        stopped.evolve(Stint(done))
    restored.restore(stopped.state())
    restored.rng[:] = stopped.rng
    restored.evolve(Stint(200 - (done or 0)))
    assert (population(restored), restored.traits()) == (population(whole), whole.traits())


@pytest.mark.parametrize(
    "damage",
    [
        {"crossover": 4},
        {"p_c": float("nan")},
        {"stall": None},
        {"population": "none"},
        {"population": np.zeros((12, 10), np.int32)},
        {"population": np.tile(np.arange(1, 11), (12, 1))},
        {"population": np.tile(np.arange(10), (11, 1))},
    ],
)
def test_a_damaged_state_is_refused(damage):
    deme = make(sample("tsp", 10))
    with pytest.raises(InputError):
        deme.restore(deme.state() | damage)


def test_a_migrant_replaces_the_worst_once_and_is_no_improvement():
    problem = sample("cvrp", 20)
    sender, receiver = make(problem, index=0), make(problem, index=1)
    sender.evolve(Stint(500))
    receiver.evolve(Stint(0))
    receiver.improved = False
    before = population(receiver)
    worst = max(before, key=lambda genes: receiver.space.evaluate(np.array(genes)).rank)
    receiver.receive(sender.emigrants() * 2)
    receiver.evolve(Stint(0))
    assert set(before) - set(population(receiver)) == {worst}
    assert (receiver.best.cost, receiver.improved) == (sender.best.cost, False)


def test_the_policy_says_how_many_leave():
    deme = make(sample("tsp", 20), policy=MigrationPolicy(count=3))
    deme.evolve(Stint(0))
    costs = sorted(deme.space.evaluate(np.array(genes)).cost for genes in population(deme))
    assert [migrant.cost for migrant in deme.emigrants()] == costs[:3]


def test_a_halted_deme_still_has_a_solution_and_keeps_a_given_start():
    problem = sample("cvrp", 20)
    earlier = make(problem)
    earlier.evolve(Stint(500))
    for initial in (None, earlier.best):
        deme = make(problem, initial=initial)
        deme.setup.halt[0] = 1
        assert deme.evolve(Stint(100)) == 0
        assert verdict(problem, deme.space, deme.best.genes).feasible
    assert deme.best.cost == earlier.best.cost


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"crossovers": "ox,srx"}, "one of ox, hx, mox, obx.*'srx'"),
        ({"crossovers": []}, "at least one"),
        ({"mutation": 3}, "a name, or a plain or numba function"),
        ({"population": 1}, "population"),
        ({"p_c": 0.9}, "above max_p_c"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        make(sample("tsp", 10), parameters=parameters)


@pytest.mark.parametrize(("kind", "size"), [("tsp", 40), ("atsp", 7), ("atsp", 40)])
def test_making_only_the_surviving_mutants_changes_nothing(kind, size, monkeypatch):
    request = {"algorithm": "maipa", "generations": 1500, "seed": 4}
    deferred = islands.solve(support.make(kind, size), **request)
    monkeypatch.setattr("islands.demes.genetic.operator_set.two_opt", None)
    at_once = islands.solve(support.make(kind, size), **request)
    assert support.essence(deferred) == support.essence(at_once)
