"""The real VROOM and our checker judge each other's plans."""

import copy
from random import Random

import pytest

import islands
from benchmarks.vroom_agreement import (
    as_problem,
    ask_vroom,
    generated_request,
    judged_by_us,
    judged_by_vroom,
    standing,
)
from problems.formats.vroom.solution import vroom_solution


def comparable(solution):
    summary = {key: value for key, value in solution["summary"].items() if key != "computing_times"}
    unassigned = sorted(solution["unassigned"], key=lambda task: (task["type"], task["id"]))
    return solution | {"summary": summary, "unassigned": unassigned}


@pytest.mark.parametrize("seed", range(12))
def test_we_write_vrooms_plan_as_vroom_does(seed):
    request = generated_request(seed)
    theirs = ask_vroom(request)
    assert comparable(judged_by_us(as_problem(request), theirs)) == comparable(theirs)


@pytest.mark.parametrize("seed", range(8))
def test_vroom_accepts_our_plan_at_our_cost(seed):
    request = generated_request(seed)
    problem = as_problem(request)
    result = islands.solve(problem, generations=20, islands=1, seed=1)
    ours = vroom_solution(problem, result.routes, result.vehicles, {})
    assert comparable(judged_by_vroom(request, ours)) == comparable(ours)
    assert result.cost == pytest.approx(ours["summary"]["cost"], abs=0.5 * len(result.routes))
    assert standing(ours)[:2] <= standing(ask_vroom(request))[:2]


@pytest.mark.slow
def test_both_find_the_same_changed_plans_infeasible():
    random, verdicts = Random(1), []
    for seed in range(12):
        request = generated_request(seed)
        problem, solution = as_problem(request), ask_vroom(request)
        for _ in range(10):
            changed = copy.deepcopy(solution)
            source, target = (random.choice(changed["routes"])["steps"] for _ in range(2))
            target = random.choice([source, target])
            step = source.pop(random.randrange(1, len(source) - 1))
            target.insert(random.randrange(1, len(target)), step)
            verdicts.append(judged_by_us(problem, changed) is None)
            assert verdicts[-1] == (judged_by_vroom(request, changed) is None)
    assert 10 < sum(verdicts) < len(verdicts) - 10
