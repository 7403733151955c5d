"""Users' functions that run as Python, draw random numbers, or come from the cache."""

import json
import os
import random
import subprocess
import sys
import uuid
from fractions import Fraction
from functools import partial

import numba
import numpy as np
import pytest

import islands
from islands import InputError, InputWarning, RunError
from tests.operators.genetic.samples import sample
from tests.support import ROOT

pytestmark = pytest.mark.slow
as_python = pytest.mark.filterwarnings("ignore:.*runs as Python")


def solve(problem, parameters, **options):
    options = {"algorithm": "iga", "generations": 40, "migrate_every": 10, "seed": 1} | options
    return islands.solve(problem, parameters={"p_m": 0.5} | parameters, **options)


def half_in_python(first, second, child, tools):
    child[:] = list(dict.fromkeys([*first[: len(child) // 2], *second]))


def test_a_crossover_that_does_not_compile_runs_as_python_with_a_note():
    problem = sample("tsp", 20)
    cause = r"half_in_python runs as Python.*test_own_functions.py, line \d+: .*slower"
    with pytest.warns(InputWarning, match=cause) as notes:
        own = solve(problem, {"crossovers": ["ox", half_in_python]})
    assert len(notes) == 1
    assert own.routes == solve(problem, {"crossovers": ["ox", "hx"]}).routes


@as_python
def test_a_function_that_counts_its_calls_is_announced_once(caplog):
    calls = []

    def counting(genes, tools):
        calls.append(Fraction(1))

    for _ in range(2):
        solve(sample("tsp", 20), {"mutation": counting}, generations=2)
    assert calls
    assert caplog.messages.count("Compiling the mutation counting.") == 1


def noisy(order):
    return order[0] + np.random.random()


def noisy_in_python(order):
    return float(Fraction(int(order[0]))) + random.random()


@as_python
@pytest.mark.parametrize("cost", [noisy, noisy_in_python])
def test_a_cost_function_that_draws_gets_one_note_in_a_run_or_a_study(cost):
    problem = islands.problem(12)(cost)
    for call in (islands.solve, partial(islands.compare, runs=2, workers=2, backend="local")):
        with pytest.warns(InputWarning) as notes:
            call(problem, generations=3)
        (found,) = (one for one in notes if "different costs for the same" in str(one.message))
        assert found.filename == __file__


@as_python
@pytest.mark.filterwarnings("error:.*will not repeat")
def test_a_cost_function_that_seeds_its_own_draws_gets_no_note():
    @islands.problem(12)
    def sampled(order):
        return float(Fraction(int(order[0]))) + random.Random(1).random()

    assert islands.solve(sampled, generations=3, seed=1).feasible


def test_a_cost_function_that_does_not_compile_runs_as_python():
    @islands.problem(7)
    def disorder(order):
        return float(sum(Fraction(abs(int(item) - k), 2) for k, item in enumerate(order))) - 1

    with pytest.warns(InputWarning, match="cost function disorder runs as Python"):
        assert islands.solve(disorder, generations=100, seed=1).cost == -1


@as_python
def test_an_error_in_python_during_the_search_is_named():
    def fussy(genes, tools):
        if Fraction(islands.random_below(tools.rng, 300)) == 0:
            raise KeyError("now")

    with pytest.raises(RunError, match="the mutation fussy failed: KeyError: 'now'"):
        solve(sample("tsp", 20), {"mutation": fussy}, generations=500)


@islands.mutation
def drawn(genes, tools):
    one, other = np.random.randint(len(genes)), random.randrange(len(genes))
    if np.random.normal() < 1:
        genes[one], genes[other] = genes[other], genes[one]


@islands.mutation
def drawn_in_python(genes, tools):
    drawn(genes, tools)
    if Fraction(compiled_draw()) < 0.1:
        genes[:] = np.roll(genes, 1)


@numba.njit
def compiled_draw():
    return np.random.random()


@as_python
@pytest.mark.filterwarnings("error:.*will not repeat")
@pytest.mark.parametrize("mutation", [drawn, drawn_in_python])
def test_a_seed_holds_for_np_random_and_random(mutation, tmp_path):
    problem, parameters = sample("tsp", 30), {"mutation": mutation, "p_c": 0}
    states = random.getstate(), np.random.get_state()[1].tolist()
    whole = solve(problem, parameters, workers=1)
    assert states == (random.getstate(), np.random.get_state()[1].tolist())
    solve(problem, parameters, workers=3, generations=20, checkpoint=tmp_path / "run")
    assert islands.resume(tmp_path / "run", generations=20, workers=2).routes == whole.routes
    assert whole.cost < 0.9 * solve(problem, parameters, generations=1).cost
    assert whole.routes != solve(problem, parameters, seed=2).routes


@as_python
@pytest.mark.ray
@pytest.mark.parametrize("mutation", [drawn, drawn_in_python])
def test_drawn_numbers_are_the_same_on_ray(mutation):
    problem, parameters = sample("tsp", 30), {"mutation": mutation}
    local, ray = (solve(problem, parameters, islands=2, backend=one) for one in ("local", "ray"))
    assert ray.routes == local.routes


GENERATOR = np.random.default_rng(1)


@as_python
@pytest.mark.parametrize(
    "mutation",
    [
        lambda genes, tools: GENERATOR.shuffle(genes[:1]),
        lambda genes, tools: np.random.default_rng().shuffle(genes),
    ],
)
def test_a_generator_that_cannot_be_seeded_gets_a_note(mutation):
    with pytest.warns(InputWarning, match="a seed will not repeat the run"):
        solve(sample("tsp", 20), {"mutation": mutation}, generations=1)


@numba.njit
def unchecked(genes):
    genes[10**9] = 0


def test_a_bad_index_in_a_compiled_helper_is_named():
    with pytest.raises((InputError, RunError), match="<lambda> failed: IndexError"):
        solve(sample("tsp", 20), {"mutation": lambda genes, tools: unchecked(genes)})


NOTEBOOK = """
import json, sys, numba, islands
exec('''
@numba.njit
def target(place):
    return (place + SHIFT) % 6

def misplaced(order):
    return sum([order[place] != target(place) for place in range(6)]) + len(VERSION)

def swap(genes, tools):
    one, other = islands.random_below(tools.rng, 6), islands.random_below(tools.rng, 6)
    genes[one], genes[other] = genes[other], genes[one]
    return len(VERSION)
''')
VERSION, SHIFT = sys.argv[1], 5
target(0)  # numba now holds this value for good
for SHIFT in json.loads(sys.argv[2]):
    problem = islands.problem(6)(misplaced)
    print(islands.solve(problem, parameters={"mutation": swap}, generations=200, seed=1).routes[0])
"""


def test_a_notebooks_functions_are_cached_and_never_stale():
    def run(*shifts):
        command = [sys.executable, "-c", NOTEBOOK, version, json.dumps(shifts)]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
        orders = [json.loads(line) for line in done.stdout.splitlines()]
        assert orders == [[(place + shift) % 6 for place in range(6)] for shift in shifts]
        return done.stderr.splitlines()

    version, of_cost = uuid.uuid4().hex, "Compiling the cost function misplaced."
    assert {of_cost, "Compiling the mutation swap."} <= {*run(1)}
    assert run(1, 2) == [of_cost]
    assert run(2, 1) == []


LARGE = np.zeros(200_000)


def test_what_cannot_be_cached_is_said(caplog):
    solve(sample("tsp", 20), {"mutation": lambda genes, tools: LARGE[genes[0]]}, generations=1)
    assert "compiles the mutation <lambda> again, because it reads an array" in caplog.text
