import numpy as np
import pytest

from operators.costs import cycle_cost
from operators.partition import partition, places_of
from operators.rng import new_rng
from operators.tours import space as tour_space
from operators.tours.candidates import candidate_lists
from operators.tours.changes import SharedTour, checked_change, difference, positions
from operators.tours.optimiser import Optimiser
from operators.tours.regions import RegionSpace, cut_out
from problems.distances import Points
from problems.errors import InputError
from problems.tour import TourProblem
from tests.operators.tours.samples import edges_of, optimiser_for, tour_problem


@pytest.fixture(autouse=True)
def points_stay_points(monkeypatch):
    monkeypatch.setattr(tour_space, "MATRIX_LIMIT", 0)


def shared_tour(space, tour):
    shared = SharedTour(space.costs, candidate_lists(space.costs, 8))
    shared.load(tour)
    return shared


def improved_regions(whole, tour, count, seed):
    """Each region's change, and its gain by the region's own costs."""
    space, places = whole.space, places_of(whole.costs)
    candidates, free = candidate_lists(space.costs, 8), np.arange(len(places), len(tour))
    for cell in partition(places, count, np.random.default_rng(seed)):
        part = cut_out(tour, positions(tour), np.concatenate([cell, free]))
        region = RegionSpace(space, candidates, part)
        optimiser = Optimiser(region, region.candidates, whole.rng, whole.halt, 3, 10)
        better = min(*map(optimiser.varied_start, range(4)), region.tour, key=optimiser.cost)
        change = difference(region.tour, better, whole.rng)
        change[:, :2] = region.nodes[change[:, :2]]
        yield (
            checked_change(change, len(tour)),
            optimiser.cost(region.tour) - optimiser.cost(better),
        )


@pytest.mark.parametrize("form", ["plane", "exact", "fixed", "open", "ends"])
def test_what_a_region_gains_the_whole_tour_gains(form):
    problem = tour_problem(form, 300)
    whole = optimiser_for(problem)
    tour = whole.common_start()
    for change, gain in improved_regions(whole, tour, 3, seed=1):
        shared = shared_tour(whole.space, tour)
        assert shared.join(change) == gain == whole.cost(tour) - whole.cost(shared.tour) > 0
        assert problem.check(whole.space.decode(shared.tour)).feasible


@pytest.mark.parametrize("form", ["plane", "crowded", "ends"])
@pytest.mark.parametrize("seed", range(4))
def test_changes_to_one_tour_are_joined_even_where_they_overlap(form, seed):
    problem = tour_problem(form, 500, seed)
    whole = optimiser_for(problem)
    tour = whole.common_start()
    shared, gained = shared_tour(whole.space, tour), 0
    for cuts in (seed, seed + 10):
        for change, _ in improved_regions(whole, tour, 6, cuts):
            gained += shared.join(change)
            assert gained == whole.cost(tour) - whole.cost(shared.tour)
            assert (shared.position == positions(shared.tour)).all()
            assert problem.check(whole.space.decode(shared.tour)).feasible


def test_a_change_that_would_split_the_tour_is_mended():
    # Two rows of four. The change drops both diagonals, and closes each half on itself.
    points = [(0, 0), (10, 0), (20, 0), (30, 0), (0, 10), (10, 10), (20, 10), (30, 10)]
    space = tour_space.TourSpace(TourProblem(distances=Points(points, rounding="nearest")))
    shared = shared_tour(space, np.array([0, 1, 6, 7, 3, 2, 5, 4], np.int32))
    assert shared.join(np.array([[1, 6, 0], [2, 5, 0]], np.int32)) == 2 * 14 - 2 * 10
    assert edges_of(shared.tour) == edges_of([0, 1, 2, 3, 7, 6, 5, 4])


def test_a_difference_turns_one_tour_into_the_other_once():
    whole = optimiser_for(tour_problem("plane", 200))
    old, new = whole.build("random"), whole.common_start()
    shared, change = shared_tour(whole.space, old), difference(old, new, new_rng(1))
    assert shared.join(change) == cycle_cost(whole.costs, old) - cycle_cost(whole.costs, new)
    assert edges_of(shared.tour) == edges_of(new)
    assert shared.join(change) == shared.join(difference(new, new, new_rng(1))) == 0


@pytest.mark.parametrize("rows", [[[0, 9, 0]], [[0, -1, 0]], [[0, 1, 0], [1, 0, 0]], [[0, 1]]])
def test_a_damaged_change_is_refused(rows):
    with pytest.raises(InputError):
        checked_change(np.array(rows, np.int32), 9)
