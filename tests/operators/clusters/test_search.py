import numpy as np
import pytest

from operators.clusters.assembly import new_workspace
from operators.clusters.gaps import nearest_clusters
from operators.clusters.reinsertion import new_ruin
from operators.clusters.search import ClusterSearch
from operators.halt import new_halt
from operators.rng import new_rng
from tests.operators.clusters.samples import KINDS, Sample, problem_of

pytestmark = pytest.mark.parametrize("kind", KINDS)
MEMBERS = 8


def search(sample, neighbours=4):
    near, _ = nearest_clusters(sample.costs, sample.clusters, neighbours)
    ruin, workspace = new_ruin(4, 5, 0.3), new_workspace(len(near), MEMBERS, 10)
    return ClusterSearch(sample.space, near, ruin, workspace, new_rng(1), new_halt())


@pytest.mark.parametrize("count", [3, 4, 5, 9, 70])
@pytest.mark.parametrize("neighbours", [1, 100])
def test_each_annealing_step_predicts_its_cost(kind, count, neighbours):
    sample = Sample.drawn(kind, count, count)
    shop, tour, seen = search(sample, neighbours), sample.tour(), set()
    for step in range(150):
        best, before = sample.tour(), sample.cost(tour)
        hot = 1e12 if step % 3 == 0 else 0.0
        assert shop.anneal(tour, best, 2, hot, 1.0) == sample.cost(best)
        assert hot or sample.cost(tour) <= before
        seen.add(tuple(tour))
    assert len(seen) > 1 or count == 3


def test_annealing_reaches_every_node_of_a_very_wide_cluster(kind):
    sample = Sample(problem_of(kind, [300, 1, 1], 1))
    tour = np.array([0, 300, 301], np.int32)
    best = min(sample.by_enumeration(order) for order in ([0, 1, 2], [0, 2, 1]))
    assert search(sample).anneal(tour, tour.copy(), 200, 1e12, 1.0) == best


@pytest.mark.parametrize("count", [3, 4, 6, 12, 70])
@pytest.mark.parametrize("neighbours", [1, 6])
def test_each_child_predicts_its_cost(kind, count, neighbours):
    sample = Sample.drawn(kind, count, count)
    shop = search(sample, neighbours)
    tours = np.array([sample.tour() for _ in range(MEMBERS)])
    lengths = np.array([sample.cost(tour) for tour in tours])
    start = lengths.copy()
    for _ in range(25):
        before = lengths.copy()
        assert shop.breed(tours, lengths) == (lengths != before).sum()
        assert lengths.tolist() == [sample.cost(tour) for tour in tours]
        assert (lengths <= before).all()
    assert count < 6 or lengths.max() < start.mean()


def test_start_tours_differ_and_beat_random_ones(kind):
    sample = Sample.drawn(kind, 50, 1)
    shop, tours = search(sample, 12), np.zeros((2, 50), np.int32)
    for tour in tours:
        shop.build(tour)
        assert sample.cost(tour) < sample.cost(sample.tour()) / 2
    assert set(tours[0]) != set(tours[1])
