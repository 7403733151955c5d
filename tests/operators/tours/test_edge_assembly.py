from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from operators.compiler import kernel
from operators.tours.ab_cycles import across, find_differences, new_cycles, trace_cycles
from operators.tours.edge_assembly import BLOCK, SINGLE
from operators.tours.edge_counts import count_of
from operators.tours.population import Population
from tests.operators.tours.samples import FORMS, edges_of, optimiser_for, tour_problem

trace = kernel(trace_cycles)


def population_of(optimiser, tours):
    population = Population(optimiser, len(tours), 30)
    for tour in tours:
        population.add(tour)
    return population


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_ab_cycles_use_each_unshared_edge_once(symmetric, seed):
    rng, size = np.random.default_rng(seed), 9
    order = np.array([rng.permutation(size) for _ in range(2)], np.int32)
    position, cycles = np.argsort(order).astype(np.int32), new_cycles(size)
    differing = find_differences(cycles, order, position, 0, 1, symmetric)
    cycles.waiting[:] = cycles.differing[:size]
    state = np.array([seed], np.uint64)
    count = trace(cycles, order, position, (0, 1), symmetric, differing, size, state)
    of_a, of_b = [], []
    for ports in np.split(cycles.ports, cycles.starts[1 : count + 1])[:-1]:
        tails, heads = order[0, ports // 2], order[0, [across(port, size) // 2 for port in ports]]
        of_a += zip(tails, heads, strict=True)
        of_b += zip(tails, np.roll(heads, 1), strict=True)
    a, b = (edges_of(tour, symmetric) for tour in order)
    for found, wanted in ((of_a, a - b), (of_b, b - a)):
        assert sorted(tuple(sorted(arc)) if symmetric else arc for arc in found) == sorted(wanted)


@given(st.sampled_from(FORMS), st.integers(6, 80), st.integers(0, 1000))
def test_children_are_tours_with_the_predicted_cost(form, size, seed):
    optimiser = optimiser_for(tour_problem(form, size, seed), seed)
    population = population_of(optimiser, [optimiser.build("random") for _ in range(6)])
    population.remove(2)
    for strategy in (SINGLE, BLOCK) * 4:
        before = population.costs.copy()
        improved, _ = population.breed(strategy)
        assert improved == (population.costs != before).sum() == (population.costs < before).sum()
    population.graft(0, 1, 3)
    for tour, cost in zip(population.tours, population.costs, strict=True):
        assert optimiser.space.is_valid(tour)
        assert optimiser.space.evaluate(tour).excess == 0
        assert optimiser.cost(tour) == cost
    counts = population._members.counts
    held = Counter(edge for tour in population.tours for edge in edges_of(tour, counts.symmetric))
    assert all(count_of(counts, *edge) == times for edge, times in held.items())


@pytest.mark.parametrize("form", ["plane", "directed"])
@pytest.mark.parametrize("strategy", [SINGLE, BLOCK])
def test_breeding_beats_every_local_optimum_that_it_starts_from(form, strategy):
    optimiser = optimiser_for(tour_problem(form, 300), breadth=1, depth=1)
    starts = [optimiser.descend(optimiser.build("random")) for _ in range(20)]
    population = population_of(optimiser, starts)
    shortest = population.costs.min()
    for _ in range(40):
        population.breed(strategy)
    assert population.costs.max() < shortest


def test_a_graft_adds_up_the_gains_of_two_regions():
    optimiser = optimiser_for(tour_problem("plane", 3000))
    start = optimiser.descend(optimiser.common_start())
    tours = [start.copy(), start.copy()]
    gains = [optimiser.kick(tours[side], 300, 1500 * side + 400, 700) for side in range(2)]
    population = population_of(optimiser, tours)
    population.graft(0, 1, 2)
    assert optimiser.cost(start) - population.costs[0] > max(gains) + 0.5 * min(gains)
