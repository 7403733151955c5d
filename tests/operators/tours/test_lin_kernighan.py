import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from operators.arrays import frozen
from operators.compiler import kernel
from operators.costs import distance
from operators.tours import two_level
from operators.tours.lin_kernighan import lin_kernighan, new_search, set_candidates
from tests.operators.tours.samples import FORMS, edges_of, optimiser_for, tour_problem

replay = kernel(two_level.replay)
cases = given(st.sampled_from(FORMS), st.integers(6, 60), st.integers(0, 1000))


@pytest.mark.parametrize("one_piece_limit", [0, 1000])
def test_flips_match_those_of_a_list_and_can_be_taken_back(one_piece_limit):
    rng, size = np.random.default_rng(1), 50
    tour, read = two_level.new_tour(size, one_piece_limit), np.zeros(size, np.int32)
    start = rng.permutation(size).astype(np.int32)
    two_level.load_tour(tour, start)
    model, trail = start.tolist(), np.zeros((300, 3), np.int32)
    for done in range(len(trail)):
        shift, end = rng.integers(size), rng.integers(2, size + 1)
        model = model[shift:] + model[:shift]
        trail[done] = model[0], model[1], model[end - 1]
        model[1:end] = model[1:end][::-1]
        replay(tour, trail, done, done + 1)
        two_level.store_tour(tour, read)
        assert edges_of(read, symmetric=False) == edges_of(model, symmetric=False)
    replay(tour, trail, len(trail), 0)
    two_level.store_tour(tour, read)
    assert edges_of(read, symmetric=False) == edges_of(start, symmetric=False)


def assert_gains_are_true(optimiser, kicks):
    tour = optimiser.build("random")
    before = optimiser.cost(tour)
    gain = lin_kernighan(optimiser.search, optimiser.costs, tour, tour, optimiser.halt)
    assert optimiser.cost(tour) == before - gain <= before
    further = optimiser.kick(tour, kicks)
    assert optimiser.cost(tour) == before - gain - further <= before - gain
    assert optimiser.space.is_valid(tour)
    assert optimiser.space.evaluate(tour).excess == 0
    return further


@cases
def test_gains_match_a_recomputation(form, size, seed):
    assert_gains_are_true(optimiser_for(tour_problem(form, size, seed), seed), 30)


@pytest.mark.parametrize("form", ["plane", "ends"])
def test_kicks_improve_a_tour_of_many_pieces(form):
    optimiser = optimiser_for(tour_problem(form, two_level.ONE_PIECE_LIMIT + 100))
    assert assert_gains_are_true(optimiser, 300) > 0


def test_no_two_opt_or_or_opt_move_is_left_when_all_nodes_are_candidates():
    optimiser = optimiser_for(tour_problem("plane", 30))
    costs, search = optimiser.costs, new_search(30, 29, breadth=1, depth=1)
    weights = np.array([[distance(costs, a, b) for b in range(30)] for a in range(30)])
    set_candidates(search, costs, frozen(np.argsort(weights)[:, 1:].astype(np.int32)))
    tour = optimiser.build("random")
    while lin_kernighan(search, costs, tour, tour, optimiser.halt):
        pass
    for shift in range(30):
        for cut in range(1, 29):
            head, rest = np.split(np.roll(tour, shift), [cut])
            for place in range(len(rest)):
                for segment in (head, head[::-1]):
                    moved = np.insert(rest, place, segment)
                    assert optimiser.cost(moved) >= optimiser.cost(tour)


def test_deep_moves_beat_plain_three_opt():
    problem = tour_problem("plane", 500)

    def total(optimiser):
        return sum(optimiser.cost(optimiser.descend(optimiser.build("random"))) for _ in range(5))

    assert total(optimiser_for(problem)) < 0.99 * total(optimiser_for(problem, breadth=1, depth=1))


def test_a_halted_search_leaves_the_tour_alone():
    optimiser = optimiser_for(tour_problem("plane", 50))
    tour = optimiser.build("random")
    optimiser.halt[0] = 1
    assert np.array_equal(optimiser.descend(tour.copy()), tour)
    assert optimiser.kick(tour, 10**12) == 0
