"""What the kernels predict and keep count of, against a full recomputation by the checker."""

import itertools
import math

import numpy as np
import pytest

from operators.compiler import kernel
from operators.fleets.anneal import Odds, Sweep, anneal
from operators.fleets.annealer import STEADY
from operators.fleets.recreate import ANY, EVERYWHERE, NOWHERE, Manner, cheapest_insertion
from operators.fleets.regions import cut, join
from operators.rng import new_rng
from operators.routes.anneal import AnnealSettings
from operators.routes.exchange import CROSSOVERS
from operators.routes.regions import Improved
from tests.operators.fleets.samples import new_annealer, random_problem, random_rules, verdict_of

pytestmark = pytest.mark.slow

SEEDS = range(40)
WEIGHT = 150  # so low that rules are often broken
OFTEN = Odds(tails=0.3, split=0.1, fresh=0.1, vehicle=0.3)


@kernel
def cheapest(rules, neighbourhood, solution, rng, request):
    manner = Manner(math.inf, EVERYWHERE, 1.0, 0.0, False, ANY)
    return cheapest_insertion(rules, neighbourhood, solution, rng, request, 1e30, manner, ANY)


def shaken(problem, seed, heat=30):
    annealer = new_annealer(problem, seed)
    annealer.read(annealer.construct())
    annealer.weights[:] = WEIGHT * annealer.space.scale
    step(annealer, 0, 60, heat)
    return annealer


def step(annealer, first, count, heat):
    space = annealer.space
    sweep = Sweep(first, first + count, 1, heat * space.scale * 1.0, 5.0, 4.0, STEADY, OFTEN)
    state = annealer.neighbourhood, annealer.solution, annealer._incumbent, annealer.rng
    anneal(space.rules, *state, sweep, space.customers, annealer.halt)


def price(space, genes):
    """In the problem's units, from scratch."""
    solution = space.measured(genes)
    left_out = space.rules.nodes["prize"][space.requests(space.left_out(genes))].sum()
    routes = solution.routes
    return (routes["cost"].sum() + left_out) / space.scale + WEIGHT * routes["excess"].sum()


def with_request(space, genes, at, request, first, last):
    """The routes of `genes` with a request put on the one whose marker is at `at`."""
    partner = space.rules.nodes["partner"][request]
    genes = genes if partner == request else np.insert(genes, at + 1 + last, partner)
    return np.insert(genes, at + 1 + first, request).astype(np.int32)


def every_insertion(space, genes, request):
    paired = space.rules.nodes["partner"][request] != request
    free = space.counts - np.bincount(genes[genes < space.markers], minlength=len(space.counts))
    starts = np.flatnonzero(genes < space.markers)
    options = [(genes, at, end - at - 1) for at, end in itertools.pairwise([*starts, len(genes)])]
    options += [(np.append(genes, kind), len(genes), 0) for kind in np.flatnonzero(free)]
    for base, at, stops in options:
        if space.rules.allowed[request, base[at]]:
            for first in range(stops + 1):
                for last in range(first, stops + 1 if paired else first + 1):
                    yield with_request(space, base, at, request, first, last)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_insertion_costs_what_was_predicted_and_none_costs_less(seed):
    annealer = shaken(random_problem(seed, 14), seed)
    space, whole = annealer.space, annealer.current()
    annealer.neighbourhood = annealer.neighbourhood._replace(
        doubtful=np.frombuffer(bytes(space.costs.size), np.uint8)
    )
    tested = 0
    for request in space.requests(space.customers):
        ends = request, space.rules.nodes["partner"][request]
        genes = space.driven(whole[~np.isin(whole, ends)])
        annealer.read(genes)
        state = space.rules, annealer.neighbourhood, annealer.solution, annealer.rng
        choice = cheapest(*state, int(request))
        before = price(space, genes)
        rises = [price(space, each) - before for each in every_insertion(space, genes, request)]
        if choice.slot == NOWHERE:
            assert not rises
            continue
        at = np.append(np.flatnonzero(genes < space.markers), len(genes))
        if choice.slot >= space.slots:
            genes = np.append(genes, choice.slot - space.slots)
        start = at[min(choice.slot, len(at) - 1)]
        after = with_request(space, genes, start, request, choice.first, choice.last)
        assert choice.price / space.scale == pytest.approx(price(space, after) - before, abs=1e-6)
        # The bounds that sift places hold where no route is broken and no road is missing.
        if not annealer.broken and "roads" not in random_rules(seed):
            assert choice.price / space.scale == pytest.approx(min(rises), abs=1e-6)
        tested += 1
    assert tested


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_counted_along_the_way_is_what_the_checker_finds(seed):
    problem = random_problem(seed)
    annealer = shaken(problem, seed)
    space, counters = annealer.space, annealer.solution.counters[0]
    for turn in range(15):
        step(annealer, 20 * turn, 20, 60)
        genes = space.validate(annealer.current())
        verdict, afresh = verdict_of(problem, space, genes), space.measured(genes)
        for name in ("cost", "excess", "duration", "distance"):
            driven = afresh.routes["stops"] > 0
            kept = annealer.solution.routes[name][np.flatnonzero(driven)]
            assert kept == pytest.approx(afresh.routes[name][driven])
        assert annealer.broken == bool(verdict.broken)
        assert counters["missing"] == problem.rank(verdict)[1]
        assert counters["driving"] == len(verdict.routes)
        assert annealer.solution.free.sum() == problem.fleet.size - len(verdict.routes)
        if not verdict.broken:
            assert counters["cost"] / space.scale == pytest.approx(verdict.cost)
        assert not verdict_of(problem, space, annealer.incumbent()).broken


@pytest.mark.parametrize("seed", SEEDS)
def test_without_heat_no_move_raises_the_price(seed):
    annealer = shaken(random_problem(seed), seed, heat=3000)
    prices = [price(annealer.space, annealer.current())]
    for iteration in range(150):
        step(annealer, iteration, 1, 0)
        prices.append(price(annealer.space, annealer.current()))
    assert np.diff(prices).max() < 1e-6


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_a_child_is_valid_once_its_missing_stops_are_inserted(seed):
    problem = random_problem(seed, 30, vehicles=3)
    annealer, other = shaken(problem, 1), shaken(problem, 2)
    space = annealer.space
    parent, donor = (space.evaluate(each.current()).genes for each in (annealer, other))
    for stop, crossover in zip(space.customers, itertools.cycle(CROSSOVERS)):
        child = space.exchange(crossover, parent, donor, stop, 1 + stop % 3, new_rng(stop))
        assert space.is_sound(child.genes, space.counts)
        assert len(child.region) and child.region.min() >= space.markers
        annealer.insert(annealer.read(child.genes))
        assert space.is_valid(annealer.current())


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_regions_are_annealed_apart_and_their_gains_add_up(seed):
    annealer = new_annealer(random_problem(seed, 60, random_rules(seed) | {"stops"}, vehicles=9))
    space, random = annealer.space, np.random.default_rng(seed)
    before = space.evaluate(annealer.construct())
    weights = np.full(space.count_routes(before.genes), 1e6 * space.scale)
    regions = cut(space, before.genes, weights, space.places(), min(3, len(weights)), random)
    assert (sum(region.fleet for region in regions) == space.counts).all()
    gain, improved = 0, []
    for region in regions[1:]:  # the first never comes back
        annealer.read_region(region)
        annealer.weights[:], gain = weights[0], gain + annealer.length()
        annealer.anneal(AnnealSettings(1.0, 10.0, 10.0, 0.1, STEADY), region.nodes, 0)
        genes, gain = annealer.current(), gain - annealer.length()
        assert sorted(genes[genes >= space.markers]) == sorted(region.nodes)
        improved.append(Improved(genes, annealer.weights[: space.count_routes(genes)].copy()))
    if improved:
        genes, weights = join(space, before.genes, weights, regions[1:], improved)
        after = space.evaluate(space.validate(genes))
        assert len(weights) == space.count_routes(after.genes)
        assert before.cost - after.cost == pytest.approx(gain / space.scale)
