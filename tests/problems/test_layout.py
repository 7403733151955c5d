import numpy as np
import pytest
from scipy.spatial.distance import cdist

from problems import builders
from problems.layout import lay_out


@pytest.mark.parametrize("size", [1, 2, 3, 300])
def test_a_matrix_of_plane_distances_is_drawn_true_to_scale(size):
    points = np.random.default_rng(size).random((size, 2))
    places = lay_out(builders.tsp(distances=cdist(points, points))).places
    assert cdist(places, places) == pytest.approx(cdist(points, points), abs=1e-6)


def test_a_map_has_north_up_and_stays_whole_across_the_date_line():
    layout = lay_out(builders.tsp(latlon=[[59, 179], [61, -179]]))
    assert layout.places.tolist() == [[179, 59], [181, 61]]
    assert layout.aspect == pytest.approx(2)


def test_a_leg_round_the_back_of_the_globe_leaves_the_map():
    line = lay_out(builders.tsp(latlon=[[0, -170], [0, 0], [0, 170]])).line([1, 2, 0])
    np.testing.assert_equal(line[:, 0], [0, 170, 190, np.nan, -190, -170])
