import numpy as np
import pytest

from operators.costs import build_costs
from operators.partition import partition, places_of
from problems.distances import Points


@pytest.mark.parametrize("points", [np.random.default_rng(1).random((700, 2)), np.ones((700, 3))])
def test_cells_are_of_equal_size_and_hold_each_point_once(points):
    cells = partition(points, 7, np.random.default_rng(1))
    assert [len(cell) for cell in cells] == [100] * 7
    assert sorted(np.concatenate(cells)) == list(range(700))


def test_cells_are_compact_and_differ_each_time():
    points, random = np.random.default_rng(1).random((1600, 2)), np.random.default_rng(2)
    one, other = partition(points, 16, random), partition(points, 16, random)
    assert np.mean([points[cell].std(axis=0).mean() for cell in one]) < 0.4 * points.std()
    assert not {frozenset(cell) for cell in one} & {frozenset(cell) for cell in other}


def test_cells_are_of_equal_weight_and_never_empty():
    random = np.random.default_rng(1)
    points, weights = random.random((400, 2)), random.integers(1, 20, 400).astype(float)
    sums = [weights[cell].sum() for cell in partition(points, 4, random, weights)]
    assert max(sums) < 1.05 * min(sums)
    lopsided = partition(points[:5], 5, random, np.array([1, 1, 1e9, 1, 1]))
    assert [len(cell) for cell in lopsided] == [1] * 5


def test_a_matrix_gets_places_that_keep_its_distances():
    points = Points(np.random.default_rng(1).random((80, 2)) * 1000, rounding="nearest")
    costs = build_costs(points, np.arange(80, dtype=np.int32), 100)
    places = places_of(costs)
    made_up = np.linalg.norm(places[:, None] - places, axis=2)
    assert np.corrcoef(made_up.ravel(), costs.narrow)[0, 1] > 0.99
