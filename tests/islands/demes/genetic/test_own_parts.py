"""Users' own crossovers, mutations and permutation problems."""

import re
import runpy

import numba
import numpy as np
import pytest

import islands
from islands import InputError, RunError, distance, random_below
from tests.operators.genetic.samples import sample
from tests.support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*runs as Python")]

EXAMPLES = ROOT / "examples"
# Before the search, or once restarts of the island have not helped.
FAULT = (InputError, RunError)


def solve(problem, **parameters):
    return islands.solve(problem, algorithm="iga", parameters=parameters, generations=300, seed=1)


def half(first, second, child, tools):
    count = len(child) // 2
    for place in range(count):
        child[place] = first[place]
        tools.marks[first[place]] = 1
    for node in second:
        if not tools.marks[node]:
            child[count] = node
            count += 1


@numba.njit
def swap(genes, tools):
    one, other = random_below(tools.rng, len(genes)), random_below(tools.rng, len(genes))
    genes[one], genes[other] = genes[other], genes[one]


def test_a_users_copy_of_a_crossover_gives_the_same_run():
    problem = sample("tsp", 30)
    own, built_in = solve(problem, crossovers=[half]), solve(problem, crossovers=["hx"])
    assert own.routes == built_in.routes
    assert own.islands[0].traits["crossover"] == "half"


@pytest.mark.parametrize("kind", ["cvrp", "vrpb", "amtspb"])
def test_operators_on_orders_also_give_feasible_routes(kind):
    problem = sample(kind, 20)
    result = solve(problem, crossovers=[half], mutation=swap)
    assert result.feasible and result.cost < solve(problem, p_m=0, p_c=0).cost


def test_a_mutation_may_tell_its_change_and_a_wrong_one_is_caught():
    def neighbours(genes, tools):
        place = random_below(tools.rng, len(genes))
        if place < 3:
            return None
        a, b, c, d = genes[place - 3], genes[place - 2], genes[place - 1], genes[place]
        genes[place - 2], genes[place - 1] = c, b
        costs = tools.costs
        kept = distance(costs, a, c) + distance(costs, b, d)
        return kept - distance(costs, a, b) - distance(costs, c, d)

    assert solve(sample("tsp", 30), mutation=neighbours).feasible
    # The turned edge is left out of the sum, which is wrong where costs are directed.
    with pytest.raises(FAULT, match="mutation neighbours returned a wrong change"):
        solve(sample("atsp", 30), mutation=neighbours)


def repeats(genes, tools):
    genes[1] = genes[2]


def invents(genes, tools):
    genes[1] = 10**9


def overruns(genes, tools):
    genes[len(genes)] = 0


def misreads(genes, tools):
    return distance(tools.costs, 0, 10**6)


def untyped(genes, tools):
    genes.shuffle()


@pytest.mark.parametrize(
    ("kind", "mutation", "cause"),
    [
        ("tsp", repeats, "failed: .*occurs twice"),
        ("gtsp", invents, "failed: .*holds no node"),
        ("cvrp", repeats, "failed: .*missing or occurs twice"),
        ("tsp", overruns, "failed: IndexError"),
        ("tsp", misreads, "failed: .*no such node"),
        ("tsp", untyped, "failed: AttributeError: .*shuffle"),
    ],
)
def test_a_faulty_mutation_is_named(kind, mutation, cause):
    with pytest.raises(FAULT, match=f"the mutation {mutation.__name__} {cause}"):
        solve(sample(kind, 20), mutation=mutation)


def idle(first, second, child, tools):
    pass


def meddles(first, second, child, tools):
    first[0] = 0


@pytest.mark.parametrize(
    ("crossover", "cause"),
    [(idle, "failed: .*holds no node"), (meddles, "failed: .*read-only"), (swap, "must take")],
)
def test_a_faulty_crossover_is_named(crossover, cause):
    with pytest.raises(FAULT, match=f"the crossover {crossover.__name__} {cause}"):
        solve(sample("tsp", 20), crossovers=["ox", crossover])


def test_a_built_in_name_cannot_be_taken():
    def insertion(genes, tools):
        pass

    with pytest.raises(InputError, match="name of a built-in mutation"):
        islands.mutation(insertion)


def test_a_permutation_problem_with_fractional_costs_of_both_signs():
    @islands.problem("abcdefghijkl")
    def displacement(order):
        total = -10.25
        for place in range(len(order)):
            total += abs(order[place] - (11 - place)) / 2
        return total

    result = islands.solve(displacement, generations=1000, seed=1)
    assert (result.cost, result.routes) == (-10.25, [list("lkjihgfedcba")])
    assert displacement.check([list("abc")]).violations[0] == "node d is not visited"


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        (lambda order: 1 / order[1], "failed: ZeroDivisionError"),
        (lambda order: np.nan if order[0] else 1.0, "failed: .*not a finite number"),
        (lambda order: order.length, "failed: AttributeError"),
    ],
)
def test_a_faulty_cost_function_is_named(cost, cause):
    with pytest.raises(FAULT, match=f"the cost function <lambda> {cause}"):
        solve(islands.problem(8)(cost))


def run_example(name, capsys):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return capsys.readouterr().out


def test_the_example_of_an_own_crossover(capsys):
    costs = re.findall(r"cost ([\d.]+)", run_example("own_crossover.py", capsys))
    published, crossover, mutation, priced = map(float, costs)
    assert crossover < published < mutation and priced < mutation
    assert (
        solve(sample("tsp", 20), crossovers="nearest").islands[0].traits["crossover"] == "nearest"
    )


def test_the_example_of_an_own_problem(capsys):
    given, found = re.findall(r"(\d+) minutes", run_example("own_problem.py", capsys))
    assert int(found) < 0.9 * int(given)


@pytest.mark.ray
def test_own_parts_give_the_same_run_on_ray():
    flow_shop = runpy.run_path(str(EXAMPLES / "own_problem.py"))["flow_shop"]
    options = {"parameters": {"crossovers": [half], "mutation": swap}, "islands": 2, "seed": 1}
    local, ray = (
        islands.solve(flow_shop, generations=1000, backend=backend, **options)
        for backend in ("local", "ray")
    )
    assert (ray.backend, ray.routes) == ("ray", local.routes)
