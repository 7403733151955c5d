"""A user's mutation that returns its change in cost and the stretches to reverse."""

from fractions import Fraction

import pytest

import islands
from benchmarks.own_operators import own_two_opt, two_opt_in_place, two_opt_in_python
from islands import InputError, RunError, distance, random_below
from tests.operators.genetic.samples import sample

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*runs as Python")]

FAULT = (InputError, RunError)


def solve(problem, mutation):
    options = {"algorithm": "maipa", "generations": 60, "migrate_every": 20, "seed": 1}
    return islands.solve(problem, parameters={"mutation": mutation}, **options)


@pytest.mark.parametrize("mutation", [own_two_opt, two_opt_in_place, two_opt_in_python])
def test_each_form_of_two_opt_gives_the_built_in_run(mutation):
    problem = sample("tsp", 30)
    assert solve(problem, mutation).routes == solve(problem, "2-opt").routes


def exchange(genes, tools):
    """Exchanges two stretches that follow each other, which turns no edge."""
    start = 1 + random_below(tools.rng, len(genes) - 2)
    middle = start + 1 + random_below(tools.rng, len(genes) - start - 1)
    end = middle + random_below(tools.rng, len(genes) - middle + 1)
    if end == middle:
        return None
    change = 0
    for tail, old, new in ((start, start, middle), (middle, middle, end), (end, end, start)):
        change += distance(tools.costs, genes[tail - 1], genes[new - len(genes)])
        change -= distance(tools.costs, genes[tail - 1], genes[old - len(genes)])
    return change, (start, middle), (middle, end), (start, end)


def exchange_in_python(genes, tools):
    return exchange(genes, tools) if Fraction(1) else None


@pytest.mark.parametrize("kind", ["atsp", "gtsp", "cvrp"])
def test_several_reversals_are_made_in_turn(kind):
    problem = sample(kind, 30)
    result = solve(problem, exchange)
    assert result.feasible
    assert result.routes == solve(problem, exchange_in_python).routes


def test_on_a_permutation_the_change_is_not_used():
    @islands.problem(7)
    def disorder(order):
        return sum([abs(item - place) for place, item in enumerate(order)])

    assert solve(disorder, own_two_opt).cost == 0


def telling(error, start, end):
    def liar(genes, tools):
        change, stretch = own_two_opt(genes, tools)
        return change + error, stretch if error else (start, end)

    return liar


def meddler(genes, tools):
    genes[0], genes[1] = genes[1], genes[0]
    return 0, (0, 0)


def halves(genes, tools):
    return 0, (0, len(genes) / 2)


def outside(genes, tools):
    return genes[len(genes)], (0, 0)


@pytest.mark.parametrize(
    ("mutation", "cause"),
    [
        (telling(-1, 0, 0), "returned a wrong change"),
        (telling(10**12, 0, 0), "returned a wrong change"),
        (telling(0, 5, 31), "failed: IndexError: a stretch"),
        (telling(0, -1, 5), "failed: IndexError: a stretch"),
        (meddler, "failed: .*must not change the genes"),
        (halves, "failed: TypeError: it must return"),
        (outside, "failed: IndexError"),
    ],
)
def test_a_fault_is_named(mutation, cause):
    with pytest.raises(FAULT, match=f"the mutation {mutation.__name__} {cause}"):
        solve(sample("tsp", 30), mutation)
