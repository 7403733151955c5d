from itertools import combinations

import numpy as np
import pytest

import islands
from operators.clusters.chosen import ChosenSearch
from operators.clusters.exchange import exchange_edges, rank_clusters
from operators.clusters.gaps import gap_matrix, nearest_clusters
from operators.clusters.links import new_links
from operators.clusters.move import move_clusters
from operators.clusters.shortest_tour import new_layers, shortest_tour
from operators.clusters.space import MATRIX_LIMIT, ClusterSpace
from operators.halt import new_halt
from operators.rng import new_rng
from tests.operators.clusters.samples import KINDS, Sample, rotated

every_kind = pytest.mark.parametrize("kind", KINDS)


def shortest(sample, tour):
    layers = new_layers(sample.clusters)
    return shortest_tour(sample.costs, sample.clusters, layers, tour, new_halt())


@pytest.mark.parametrize("count", [1, 2, 3, 5, 7, 70])
@every_kind
def test_shortest_tour_is_optimal_for_its_order(kind, count):
    for seed in range(12):
        sample = Sample.drawn(kind, count, seed, widest=1 + seed % 4)
        tour = sample.tour()
        order = sample.order(tour)
        best = sample.by_enumeration(order) if count < 10 else sample.by_products(order)
        assert shortest(sample, tour) == sample.cost(tour) == best
        assert rotated(sample.order(tour), 0) == rotated(order, 0)


@pytest.mark.parametrize("count", [2, 3, 6, 66])
@every_kind
def test_move_finds_the_best_position(kind, count):
    for seed in range(20 if count < 10 else 2):
        sample = Sample.drawn(kind, count, seed, widest=4 - seed % 4)
        exact = sample.by_enumeration if count < 10 else sample.by_products
        gaps, layers = gap_matrix(sample.costs, sample.clusters), new_layers(sample.clusters)
        tour = sample.tour()
        for mover in sample.rng.permutation(count)[: 6 if count < 10 else 2].tolist():
            rest = [cluster for cluster in sample.order(tour) if cluster != mover]
            best = min(exact([*rest[:cut], mover, *rest[cut:]]) for cut in range(len(rest)))
            movers = np.array([mover], np.int32)
            move_clusters(sample.costs, sample.clusters, gaps, layers, tour, movers, new_halt())
            assert sample.cost(tour) == best
            others = [cluster for cluster in sample.order(tour) if cluster != mover]
            assert rotated(others, rest[0]) == rest


def exchanges(tour, edges, symmetric):
    for i, j, k in combinations(range(len(tour) + 1), 3):
        head, one, two, tail = tour[:i], tour[i:j], tour[j:k], tour[k:]
        if symmetric:
            yield head + one[::-1] + two + tail
        if edges == 3:
            yield head + two + one + tail
        if edges == 3 and symmetric:
            yield head + two[::-1] + one + tail
            yield head + two + one[::-1] + tail
            yield head + one[::-1] + two[::-1] + tail


@pytest.mark.parametrize("edges", [2, 3])
@pytest.mark.parametrize("count", [2, 3, 4, 11])
@every_kind
def test_no_exchange_improves_the_result(kind, edges, count):
    for seed in range(6):
        sample = Sample.drawn(kind, count, seed)
        costs, clusters, start = sample.costs, sample.clusters, sample.tour()
        tour, ranking = start.copy(), rank_clusters(gap_matrix(costs, clusters))
        exchange_edges(costs, clusters, ranking, new_links(count), tour, edges, new_halt())
        assert sorted(tour) == sorted(start)
        cost = sample.cost(tour)
        assert cost <= sample.cost(start)
        neighbours = exchanges(tour.tolist(), edges, costs.symmetric)
        assert all(sample.cost(other) >= cost for other in neighbours)


@every_kind
def test_lin_kernighan_reorders_the_chosen_nodes(kind):
    sample = Sample.drawn(kind, 40, 1)
    near, _ = nearest_clusters(sample.costs, sample.clusters, 39)
    start, costs = sample.tour(), []
    for kicks in (0, 200):
        tour = start.copy()
        ChosenSearch(sample.space, near, kicks, new_rng(1), new_halt()).improve(tour)
        assert sorted(tour) == sorted(start)
        costs.append(sample.cost(tour))
    assert costs[1] <= costs[0] < sample.cost(start) / 2


@every_kind
def test_gaps_are_the_cheapest_arcs(kind):
    sample = Sample.drawn(kind, 9, 1)
    gaps = gap_matrix(sample.costs, sample.clusters)
    for one, other in np.argwhere(~np.eye(9, dtype=bool)):
        arcs = sample.weights[np.ix_(sample.members[one], sample.members[other])]
        assert gaps[one, other] == arcs.min()
    near, least = nearest_clusters(sample.costs, sample.clusters, 3)
    either_way = np.minimum(gaps, gaps.T)
    assert (np.take_along_axis(either_way, near, 1) == np.sort(either_way)[:, :3]).all()
    assert (least == either_way.min(axis=1)).all()


def test_neighbours_are_found_without_a_matrix():
    nodes = np.arange(MATRIX_LIMIT + 30)
    line = islands.gtsp(coordinates=np.c_[nodes, 0 * nodes], clusters=(nodes // 30).tolist())
    space = ClusterSpace(line)
    near, _ = nearest_clusters(space.costs, space.clusters, 2)
    assert np.sort(near[1:-1]).tolist() == [[c - 1, c + 1] for c in range(1, len(near) - 1)]
