from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

import islands
from operators.clusters.crossover import LargeNeighbourhood, one_point
from operators.clusters.gaps import gap_matrix
from operators.clusters.labels import WORD
from operators.clusters.redundant import span
from operators.halt import new_halt
from tests.operators.clusters.samples import KINDS, Sample, problem_of

every_kind = pytest.mark.parametrize("kind", KINDS)


def crossover(sample, labels=5000, reduction=1.0):
    gaps = gap_matrix(sample.costs, sample.clusters)
    return LargeNeighbourhood(sample.space, gaps, labels, reduction, new_halt())


def feasible_subsequences(sequence):
    inner = sequence[1:-1]
    places = [[p for p, c in enumerate(inner) if c == cluster] for cluster in set(inner)]
    return {(sequence[0], *(inner[p] for p in sorted(picks))) for picks in product(*places)}


def best_of_long(sample, sequence):
    """Takes or skips each position, with a state for every set of clusters, start and end."""
    states = {(frozenset(), city, city): 0 for city in sample.members[sequence[0]]}
    for position, cluster in enumerate(sequence[1:-1], 1):
        last_chance = cluster in sequence[:position]
        following = {key: c for key, c in states.items() if cluster in key[0] or not last_chance}
        for (visited, start, end), cost in states.items():
            for city in () if cluster in visited else sample.members[cluster]:
                key, total = (visited | {cluster}, start, city), cost + sample.weights[end, city]
                following[key] = min(total, following.get(key, total))
        states = following
    return min(cost + sample.weights[end, start] for (_, start, end), cost in states.items())


def is_subsequence(order, sequence):
    rest = iter(sequence)
    return all(cluster in rest for cluster in order)


@every_kind
@pytest.mark.parametrize("count", [3, 4, 7])
def test_the_child_is_the_best_feasible_subsequence(kind, count):
    for seed in range(15):
        sample = Sample.drawn(kind, count, seed, widest=1 + seed % 3)
        operator = crossover(sample)
        child = operator.cross(sample.tour(), sample.tour())
        orders = feasible_subsequences(operator.sequence.order.tolist())
        assert tuple(sample.order(child)) in orders
        assert sample.cost(child) == min(map(sample.by_enumeration, orders))


@every_kind
def test_the_best_subsequence_of_more_than_64_clusters(kind):
    sample = Sample.drawn(kind, 70, 1)
    operator, tour = crossover(sample), sample.tour()
    order = sample.order(tour)
    blocks = [order[first : first + 3] for first in range(1, 70, 3)]
    sequence = [order[0], *(c for block in blocks for c in block + block), order[0]]
    sequence[6::6], sequence[7::6] = sequence[7::6], sequence[6::6]
    sequence[-1], sequence[-2] = sequence[-2], sequence[-1]
    operator.sequence.order[:] = sequence
    operator.improve(tour)
    assert sample.cost(tour) == best_of_long(sample, sequence)
    assert is_subsequence(sample.order(tour), sequence)


@pytest.mark.parametrize("labels", [2, 5000])
def test_sets_are_wider_than_a_word(labels):
    """In 0, 1..99, 1..99, 0 all clusters are open at once. The planted tour takes the odd first."""
    planted = np.array([0, *range(1, 100, 2), *range(2, 100, 2)], np.int32)
    upper = np.array([0, *range(1, 99, 2), *range(2, 100, 2), 99], np.int32)
    weights = np.full((100, 100), 1000)
    weights[upper, np.roll(upper, -1)] = 20
    weights[planted, np.roll(planted, -1)] = 10
    sample = Sample(islands.gtsp(distances=weights, clusters=list(range(100))))
    operator = crossover(sample, labels)
    operator.sequence.order[:] = [0, *range(1, 100), *range(1, 100), 0]
    operator.improve(upper)
    assert operator.sequence.slot.max() > WORD
    assert upper.tolist() == planted.tolist()


@every_kind
def test_the_mother_is_inserted_at_the_cheapest_places(kind):
    sample = Sample.drawn(kind, 12, 2)
    father, mother, operator = sample.tour(), sample.tour(), crossover(sample)
    operator.cross(father, mother)
    of, weights, path = sample.clusters.of, sample.weights, [*father, father[0]]
    for city in mother[of[mother] != of[father[0]]]:
        detours = [
            (weights[a, city] + weights[city, b] - weights[a, b], place)
            for place, (a, b) in enumerate(pairwise(path), 1)
            if of[city] not in (of[a], of[b])
        ]
        path.insert(min(detours)[1], city)
    assert operator.sequence.order.tolist() == sample.order(path)


@every_kind
@pytest.mark.parametrize("labels", [1, 4, 100])
def test_the_speed_ups_keep_their_limits(kind, labels):
    sample = Sample.drawn(kind, 40, 3, widest=6)
    father, operator = sample.tour(), crossover(sample, labels, 0.8)
    child = operator.cross(father, sample.tour())
    assert sample.cost(child) < sample.cost(father)
    assert is_subsequence(sample.order(child), operator.sequence.order.tolist())
    store = operator.store
    bounds = store.first_label[store.first_group[:-1]]
    longest = max(
        count for low, high in pairwise(bounds) for count in Counter(store.city[low:high]).values()
    )
    assert longest == labels


@every_kind
def test_cluster_reduction_keeps_the_cities_with_the_least_detours(kind):
    sample = Sample(problem_of(kind, [1, 32, 5, 9, 2, 7], 4))
    operator, weights = crossover(sample, 100, 0.8), sample.weights
    operator.cross(sample.tour(), sample.tour())
    sequence = operator.sequence
    assert sequence.quota.tolist() == [1, 16, 4, 6, 2, 5]
    cycle = [sample.members[cluster] for cluster in sequence.order[:-1]]
    for position, cities in enumerate(cycle):
        before = np.r_[cycle[position - 1], cycle[position - 2]]
        after = np.r_[cycle[(position + 1) % len(cycle)], cycle[(position + 2) % len(cycle)]]
        scores = {k: (weights[before, k][:, None] + weights[k, after]).sum() for k in cities}
        kept = sequence.cities[span(sequence, position)]
        assert [scores[city] for city in kept] == sorted(scores.values())[: len(kept)]


def test_one_point():
    cluster_of = np.repeat(np.arange(5), 2)
    child = one_point(cluster_of, np.array([0, 2, 4, 6, 8]), np.array([1, 9, 5, 3, 7]), 2)
    assert child.tolist() == [0, 2, 9, 5, 7]
