import math

import numpy as np
import pytest

from islands.deme import Stint
from operators.compiler import kernel
from operators.routes.fleet import commit, roll_back
from operators.routes.recreate import EVERYWHERE, recreate
from operators.routes.ruin import remove_strings
from operators.routes.rules import DEPOT, route_excess, route_totals
from operators.routes.tails import swap_tails
from problems.distances import Points
from problems.fleet import FleetProblem
from tests.route_support import VARIANTS, annealing_deme, fleet_problem


@kernel
def rebuild(costs, rules, survey, fleet, rng, seed, removed, tails, blink, keep):
    """Returns the predicted change, or NaN once rolled back."""
    remove_strings(costs, rules, survey, fleet, rng, seed, removed, min(removed, 10.0))
    if tails and fleet.ledger[0]["opened"] > 1:
        swap_tails(costs, rules, fleet, rng)
    reach = EVERYWHERE if seed % 2 else 4
    if recreate(costs, rules, survey, fleet, rng, math.inf, reach, blink) and keep:
        change = fleet.ledger[0]["change"]
        commit(rules, fleet)
        return change
    roll_back(fleet)
    return math.nan


def started(problem):
    deme = annealing_deme(problem)
    deme.evolve(Stint(0))
    deme.spell.fleet.routes["weight"] = deme.spell.scales.route
    return deme.space, deme.spell


def step(spell, *settings):
    space = spell.space
    return rebuild(space.costs, space.rules, spell.survey, spell.fleet, spell.rng, *settings)


def recomputed(spell):
    """The distance, the penalty and the broken routes, in plain Python from the genes alone."""
    space, genes = spell.space, spell.current()
    routes = [route[1:] for route in np.split(genes, np.flatnonzero(genes == DEPOT)[1:])]
    totals = [route_totals(space.costs, space.rules, route) for route in routes]
    excesses = [route_excess(space.rules, total) for total in totals]
    excesses += [1.0] * (space.rules.min_routes - sum(len(route) > 0 for route in routes))
    distance = sum(total.distance for total in totals)
    return distance, spell.scales.route * sum(excesses), np.count_nonzero(excesses)


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_predicted_change_equals_a_full_recomputation(variant):
    space, spell = started(fleet_problem(variant))
    changes = set()
    for turn in range(120):
        before = sum(recomputed(spell)[:2])
        # 30 customers need two batches of lanes.
        change = step(spell, 1 + turn % 39, (6.0, 12.0, 30.0)[turn % 3], turn % 4 < 2, 0.1, True)
        distance, penalty, broken = recomputed(spell)
        assert space.is_valid(spell.current())
        assert spell.fleet.ledger[["distance", "broken"]].item() == (distance, broken)
        assert before + np.nan_to_num(change) == pytest.approx(distance + penalty, rel=1e-12)
        changes.add(round(np.nan_to_num(change)))
    assert len(changes) > 20


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_rejected_rebuild_leaves_no_trace(variant):
    _, spell = started(fleet_problem(variant))
    genes, distances = spell.current(), spell.fleet.routes["distance"].copy()
    for seed in range(1, 40):
        step(spell, seed, 12.0, True, 0.01, False)
    assert spell.current().tolist() == genes.tolist()
    assert spell.fleet.routes["distance"].tolist() == distances.tolist()


@pytest.mark.parametrize("variant", ["plain", "directed", "timed", "backhauls"])
def test_a_lone_customer_never_goes_to_a_worse_place_than_it_had(variant):
    _, spell = started(fleet_problem(variant))
    changes = [step(spell, seed, 0.01, False, 0.0, True) for seed in range(1, 40)]
    assert max(changes) <= 1e-6


def test_one_long_route_fits_the_arena():
    points = np.random.default_rng(1).integers(0, 1000, (300, 2))
    space, spell = started(FleetProblem(distances=Points(points, rounding="nearest"), vehicles=1))
    for seed in range(1, 60):
        step(spell, seed, 50.0, True, 0.01, True)
    assert space.evaluate(spell.current()).cost == spell.fleet.ledger["distance"][0]
    assert space.is_valid(spell.current())
