from itertools import permutations

import pytest

import islands
from tests.support import ALGORITHMS, make


@pytest.mark.parametrize(("algorithm", "kind", "_"), ALGORITHMS)
def test_tiny_and_degenerate_problems_are_solved(algorithm, kind, _):
    for size in range(1 + (kind == "cvrp"), 9):
        result = islands.solve(make(kind, size), algorithm=algorithm, generations=3, seed=1)
        assert result.feasible


@pytest.mark.parametrize("size", [3, 4, 5])
def test_a_tiny_problem_gets_its_optimum_at_once(size):
    problem = make("atsp", size)
    result = islands.solve(problem, time=600)
    costs = [problem.check([list(order)]).cost for order in permutations(problem.ids)]
    assert (result.cost, result.stop) == (min(costs), "stalled")
