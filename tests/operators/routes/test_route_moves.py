import math

import numpy as np
import pytest

from islands.core.deme import Stint
from operators.routes.recreate import EVERYWHERE, recreate
from operators.routes.ruin import remove_strings
from operators.routes.rules import DEPOT, route_excess, route_totals
from operators.routes.solution import commit, roll_back
from operators.routes.tails import reverse_stretch, swap_tails
from problems.distances import Points
from problems.fleet import FleetProblem
from tests.operators.routes.samples import VARIANTS, annealing_deme, fleet_problem
from tests.operators.support import cached_kernel


@cached_kernel
def rebuild(costs, rules, neighbourhood, solution, rng, seed, removed, tails, blink, keep):
    """Returns the predicted change, or NaN once rolled back."""
    remove_strings(costs, rules, neighbourhood, solution, rng, seed, removed, min(removed, 10.0))
    if tails and solution.counters[0]["opened"] > 1:
        swap_tails(costs, rules, solution, rng)
    elif seed % 5 < 2 and removed > 1:
        reverse_stretch(costs, rules, solution)
    reach = (EVERYWHERE, 4, 0, EVERYWHERE)[seed % 4]
    if recreate(costs, rules, neighbourhood, solution, rng, math.inf, reach, blink) and keep:
        change = solution.counters[0]["change"]
        commit(rules, solution)
        return change
    roll_back(solution)
    return math.nan


def started(problem):
    deme = annealing_deme(problem)
    deme.evolve(Stint(0))
    deme.cooling.penalties.reset(1.0)
    return deme.space, deme.cooling.annealer


def step(annealer, *settings):
    space = annealer.space
    return rebuild(
        space.costs, space.rules, annealer.neighbourhood, annealer.solution, annealer.rng, *settings
    )


def recomputed(annealer):
    """The distance, the penalty and the broken routes, in plain Python from the genes alone."""
    space, genes = annealer.space, annealer.current()
    routes = [route[1:] for route in np.split(genes, np.flatnonzero(genes == DEPOT)[1:])]
    totals = [route_totals(space.costs, space.rules, route) for route in routes]
    excesses = [route_excess(space.rules, total) for total in totals]
    excesses += [1.0] * (space.rules.min_routes - sum(len(route) > 0 for route in routes))
    distance = sum(total.distance for total in totals)
    return distance, annealer.weights[0] * sum(excesses), np.count_nonzero(excesses)


@pytest.mark.parametrize("variant", [*VARIANTS, "long"])
def test_each_predicted_change_equals_a_full_recomputation(variant):
    space, annealer = started(fleet_problem(variant, 200 if variant == "long" else 40))
    changes = set()
    for turn in range(120):
        before = sum(recomputed(annealer)[:2])
        # 30 customers need two batches of lanes.
        change = step(annealer, 1 + turn % 39, (6.0, 12.0, 30.0)[turn % 3], turn % 4 < 2, 0.1, True)
        distance, penalty, broken = recomputed(annealer)
        assert space.is_valid(annealer.current())
        assert annealer.solution.counters[["distance", "broken"]].item() == (distance, broken)
        assert before + np.nan_to_num(change) == pytest.approx(distance + penalty, rel=1e-12)
        changes.add(round(np.nan_to_num(change)))
    assert len(changes) > 20


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_rejected_rebuild_leaves_no_trace(variant):
    _, annealer = started(fleet_problem(variant))
    genes, distances = annealer.current(), annealer.solution.routes["distance"].copy()
    for seed in range(1, 40):
        step(annealer, seed, 12.0, True, 0.01, False)
    assert annealer.current().tolist() == genes.tolist()
    assert annealer.solution.routes["distance"].tolist() == distances.tolist()


@pytest.mark.parametrize("variant", ["plain", "directed", "timed", "backhauls"])
def test_a_lone_customer_never_goes_to_a_worse_place_than_it_had(variant):
    _, annealer = started(fleet_problem(variant))
    changes = [step(annealer, seed, 0.01, False, 0.0, True) for seed in range(1, 40)]
    assert max(changes) <= 1e-6


def test_one_long_route_fits_the_arena():
    points = np.random.default_rng(1).integers(0, 1000, (300, 2))
    space, annealer = started(
        FleetProblem(distances=Points(points, rounding="nearest"), vehicles=1)
    )
    for seed in range(1, 60):
        step(annealer, seed, 50.0, True, 0.01, True)
    assert space.evaluate(annealer.current()).cost == annealer.solution.counters["distance"][0]
    assert space.is_valid(annealer.current())
