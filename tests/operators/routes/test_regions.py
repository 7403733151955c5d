import numpy as np
import pytest

from islands.core.deme import Stint
from islands.demes.routes.cooling import CoolingSchedule
from islands.demes.routes.scales import Scales
from islands.demes.routes.tasks import RegionCooling, improved_of, region_task
from operators.routes.regions import Improved, cut, join, label_by_place, label_by_route
from operators.routes.rules import DEPOT
from tests.operators.routes.samples import VARIANTS, annealing_deme, fleet_problem

CASES = [(variant, label_by_route) for variant in VARIANTS]
CASES += [(variant, label_by_place) for variant in ("plain", "unrounded", "long")]


def divided(variant, label, seed=1):
    deme = annealing_deme(fleet_problem(variant, 200))
    # A tight fleet needs some search to be feasible, and long routes must have something to gain.
    deme.evolve(Stint(0 if variant == "long" else 3, 0.0, 0.01))
    genes, random = deme.best.genes, np.random.default_rng(seed)
    weights = 1e6 + np.arange(np.count_nonzero(genes == DEPOT))
    labels = label(genes, deme.space.places(), 3, random)
    return deme, weights, cut(deme.space.rules, genes, weights, labels, random)


def anneal(deme, region, scales):
    task = region_task(region, 199, CoolingSchedule(6, 0.3 * scales.leg), scales, 0.0, 1.0)
    cooling = RegionCooling(deme.cooling, task, deme.generator())
    cooling.evolve(Stint(2, 0.0, 1.0))
    return cooling.change()


@pytest.mark.parametrize(("variant", "label"), CASES)
def test_unchanged_regions_join_to_the_same_solution(variant, label):
    deme, weights, regions = divided(variant, label)
    same = [Improved(region.genes_and_gaps()[0], region.weights) for region in regions]
    assert sorted(np.concatenate([region.nodes for region in regions])) == list(range(1, 200))
    for count in (1, 3):
        genes, joined = join(deme.best.genes, weights, regions[:count], same[:count])
        assert (genes.tolist(), joined.tolist()) == (deme.best.genes.tolist(), weights.tolist())


@pytest.mark.parametrize(("variant", "label"), CASES)
def test_the_gains_of_the_regions_add_up_and_every_rule_still_holds(variant, label):
    gains = set()
    for seed in (1, 2):
        deme, weights, regions = divided(variant, label, seed)
        space, before = deme.space, deme.best
        scales = Scales.of(space, before.genes)
        changes = [anneal(deme, region, scales) for region in regions]
        genes, weights = join(before.genes, weights, regions, list(map(improved_of, changes)))
        after = space.evaluate(space.validate(genes))
        assert before.cost - after.cost == pytest.approx(sum(part["gain"] for part in changes))
        assert after.excess <= before.excess == 0
        assert len(weights) == np.count_nonzero(genes == DEPOT)
        gains.add(before.cost - after.cost)
    assert max(gains) > 0


def test_the_pieces_of_a_route_share_exactly_its_free_capacity():
    deme, _, regions = divided("long", label_by_place)
    rules, free = deme.space.rules, np.zeros(len(regions[0].weights) + 10, int)
    for region in regions:
        loads = np.add.reduceat(rules.demand[region.nodes], np.cumsum(region.sizes) - region.sizes)
        np.add.at(free, region.routes, rules.capacity - region.reserved - loads)
    expected = [rules.capacity - rules.demand[r].sum() for r in deme.space.decode(deme.best.genes)]
    assert any(region.entries.any() for region in regions)
    assert free[: len(expected)].tolist() == expected


def test_regions_never_have_more_spare_vehicles_than_the_fleet():
    deme, weights, regions = divided("backhauls", label_by_route)
    assert sum(region.spare for region in regions) == deme.space.rules.max_routes - len(weights)
