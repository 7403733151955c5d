import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from operators.costs import distance
from operators.tours import fragments
from operators.tours import space as tour_space
from operators.tours.candidates import candidate_lists
from operators.tours.edge_pool import EdgePool, Fitness
from operators.tours.optimiser import CONSTRUCTIONS
from problems.distances import Points
from problems.tour import TourProblem
from tests.operators.tours.samples import FORMS, edges_of, optimiser_for, tour_problem


@given(st.sampled_from(FORMS), st.integers(6, 40), st.sampled_from(CONSTRUCTIONS), st.booleans())
def test_built_tours_pass_the_checker(form, size, construction, halted):
    problem = tour_problem(form, size)
    optimiser = optimiser_for(problem)
    optimiser.halt[0] = halted
    tour = optimiser.build(construction, optimiser.scattered_edges())
    assert problem.check(optimiser.space.decode(tour)).feasible


@pytest.mark.parametrize("form", ["plane", "directed"])
def test_the_edges_of_a_tour_rebuild_it(form):
    optimiser = optimiser_for(tour_problem(form, 40))
    tour = optimiser.build("random")
    edges = np.random.default_rng(1).permutation(np.column_stack([tour, np.roll(tour, -1)]))
    rebuilt = optimiser.build("random", edges)
    assert edges_of(rebuilt, form == "plane") == edges_of(tour, form == "plane")


@pytest.mark.parametrize("form", ["exact", "ends"])
def test_renumbered_nodes_come_back_under_their_own_names(form):
    problem = tour_problem(form, 1024)
    space = tour_space.TourSpace(problem)
    routes = space.decode(optimiser_for(problem).common_start())
    verdict = problem.check(routes)
    assert verdict.feasible
    assert space.evaluate(space.encode(routes)).cost == pytest.approx(verdict.cost)
    assert problem.legs(space.nodes).sum() < problem.legs(range(1024)).sum() / 10


@pytest.mark.parametrize("cluster", [50, tour_space.MATRIX_LIMIT])
def test_candidates_cross_the_gap_between_clusters(cluster):
    points = np.random.default_rng(1).random((2 * cluster, 2))
    points[cluster:] += 100
    space = tour_space.TourSpace(TourProblem(distances=Points(points)))
    table, far = candidate_lists(space.costs, 8), space.nodes >= cluster
    assert (far[table] != far[:, None]).any()
    for node, row in enumerate(table[:20].tolist()):
        lengths = [distance(space.costs, node, other) for other in row]
        assert lengths == sorted(lengths)
        assert len(set(row) - {node}) == 8


@pytest.mark.parametrize("spread", [(0, 0), (1, 0), (1, 1), (0, 0, 1)])
def test_many_points_on_a_line_or_a_spot_have_candidates(spread):
    points = np.outer(np.arange(tour_space.MATRIX_LIMIT + 1), spread)
    space = tour_space.TourSpace(TourProblem(distances=Points(points)))
    assert candidate_lists(space.costs, 8).min() >= 0


def filled_pool(fitness, count=4):
    optimiser = optimiser_for(tour_problem("plane", 12))
    tours = np.array(
        [optimiser.build("nearest", optimiser.scattered_edges()) for _ in range(count)]
    )
    lengths = np.array([float(optimiser.cost(tour)) for tour in tours])
    pool = EdgePool(optimiser.costs, count, fitness)
    pool.fill(tours, lengths)
    return optimiser, tours, lengths, pool


@pytest.mark.parametrize("as_fraction", [False, True])
def test_fitness_and_diversity_follow_the_paper(as_fraction):
    optimiser, tours, lengths, pool = filled_pool(Fitness(0.3, 0.7, as_fraction))
    edges = list(map(tuple, pool.edges.tolist()))
    assert sorted(edges) == sorted(set().union(*map(edges_of, tours)))
    assert pool.diversity == pytest.approx((len(edges) - 12) / (4 * 12 - 12))
    spans = [distance(optimiser.costs, *edge) for edge in edges]
    for edge, span, found in zip(edges, spans, np.exp(pool.log_fitness), strict=True):
        holders = lengths[[edge in edges_of(tour) for tour in tours]]
        q_edge = (max(spans) - span) / (max(spans) - min(spans))
        q_tour = (lengths.max() - holders.min()) / np.ptp(lengths)
        scaling = np.exp(0.7 * (len(holders) / (4 if as_fraction else 1) - 1))
        assert found == pytest.approx(0.3 * q_edge + 0.7 * scaling * q_tour)


def test_edges_are_drawn_in_proportion_to_fitness():
    optimiser, _, _, pool = filled_pool(Fitness(0.3, 0.7, False))
    firsts = np.array([pool.draw(optimiser.rng)[0] for _ in range(4000)])
    shares = [(firsts == edge).all(axis=1).mean() for edge in pool.edges]
    fitness = np.exp(pool.log_fitness)
    assert shares == pytest.approx(fitness / fitness.sum(), abs=0.02)


def test_equal_tours_have_finite_fitness_and_only_new_edges_are_unpopular():
    _, tours, lengths, pool = filled_pool(Fitness(0.0, 100.0, False), count=20)
    pool.fill(tours[[0] * 20], lengths[[0] * 20])
    assert np.isfinite(pool.log_fitness).all()
    assert pool.diversity == 0
    assert len(pool.unpopular(tours[0])) == 0
    changed = np.concatenate([tours[0, :3], tours[0, 3:8][::-1], tours[0, 8:]])
    assert set(pool.unpopular(changed)) == set(tours[0, [2, 3, 7, 8]])


@pytest.mark.slow
def test_fragments_too_many_to_compare_are_joined_to_near_ones():
    size = 3 * fragments.MOST_COMPARED
    optimiser = optimiser_for(tour_problem("plane", size))
    usual = 0.7124 * 10_000 * size**0.5  # the length of a shortest tour through random points
    assert optimiser.cost(optimiser.build("nearest")) < 1.35 * usual
