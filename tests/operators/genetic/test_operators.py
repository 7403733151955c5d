import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from operators.genetic.genomes import genome_for
from operators.genetic.tools import INFEASIBLE, NO_MOVE, UNKNOWN_CHANGE
from operators.rng import new_rng
from operators.spaces import space_for
from problems.distances import Points
from problems.fleet import FleetProblem
from tests.operators.genetic.samples import KINDS, TOURS, sample, verdict

sizes, seeds = st.integers(6, 80), st.integers(0, 2**32)


def prepared(problem, seed=0):
    genome = genome_for(space_for(problem))
    return genome, genome.new_tools(new_rng(seed))


def cross(genome, tools, name, first, second):
    child = np.full(genome.length, -1, np.int32)
    genome.crossovers[name](np.array(first, np.int32), np.array(second, np.int32), child, tools)
    return child


def assert_sound(problem, genome, tools, genes):
    """The genes are in the kernel's form, and their fitness agrees with the checker."""
    checked, fitness = verdict(problem, genome.space, genes), genome.fitness(genes, tools)
    assert np.array_equal(genome.padded(genes), genes)
    if isinstance(problem, FleetProblem):
        assert (fitness < INFEASIBLE) == checked.feasible
    if checked.feasible:
        bonus = len(getattr(genome.space, "fixed_edges", ())) * genome.space.costs.bonus
        assert (fitness + bonus) / genome.space.scale == pytest.approx(checked.cost)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12)
@given(size=sizes, seed=seeds)
def test_crossovers_give_valid_children(kind, size, seed):
    problem = sample(kind, size, seed)
    genome, tools = prepared(problem, seed)
    first, second = genome.random(tools), genome.random(tools)
    assert_sound(problem, genome, tools, first)
    for name in [*genome.crossovers] * 3:
        first, second = second, cross(genome, tools, name, first, second)
        assert_sound(problem, genome, tools, second)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12)
@given(size=st.integers(6, 20), seed=seeds)
def test_a_mutation_tells_the_change_that_a_full_sum_finds(kind, size, seed):
    problem = sample(kind, size, seed)
    genome, tools = prepared(problem, seed)
    genes = genome.random(tools)
    for mutate in [*genome.mutations.values()] * 60:
        parent, before = genes.copy(), genome.fitness(genes, tools)
        change = mutate(genes, tools)
        after = genome.fitness(genome.space.validate(genes), tools)
        if change == NO_MOVE:
            assert np.array_equal(genes, parent)
        elif before >= INFEASIBLE:
            assert after <= before + 1
        elif change != UNKNOWN_CHANGE:
            assert after - before == change
    assert_sound(problem, genome, tools, genes)


@pytest.mark.parametrize("kind", [*TOURS, "cvrp", "lengths", "amtspb"])
@settings(max_examples=10)
@given(size=st.integers(9, 40), seed=seeds)
def test_random_solutions_are_feasible_where_no_fleet_is_tight(kind, size, seed):
    problem = sample(kind, size, seed)
    genome, tools = prepared(problem, seed)
    assert verdict(problem, genome.space, genome.random(tools)).feasible


FIRST, SECOND = [0, 1, 2, 3, 4, 5, 6, 7], [7, 5, 3, 1, 6, 4, 2, 0]


def children(name):
    genome, tools = prepared(sample("tsp", 8))
    return {tuple(cross(genome, tools, name, FIRST, SECOND)) for _ in range(3000)}


def cut_at(cut):
    return (*FIRST[:cut], *(city for city in SECOND if city not in FIRST[:cut]))


def test_hx_keeps_the_first_half():
    assert children("hx") == {(0, 1, 2, 3, 7, 5, 6, 4)}


def test_mox_cuts_anywhere():
    assert children("mox") == {cut_at(cut) for cut in range(1, 8)}


def test_ox_keeps_a_stretch_and_goes_on_from_its_end():
    def child(start, end):
        rest = [city for city in SECOND[end:] + SECOND[:end] if city not in FIRST[start:end]]
        return tuple(np.roll(FIRST[start:end] + rest, start))

    assert child(2, 5) == (1, 6, 2, 3, 4, 0, 7, 5)
    assert children("ox") == {child(start, end) for end in range(9) for start in range(end)}


def test_obx_imposes_the_order_of_some_cities():
    def child(bits):
        chosen = (city for city in SECOND if bits >> city & 1)
        return tuple(next(chosen) if bits >> city & 1 else city for city in FIRST)

    assert child(0b00101010) == (0, 5, 2, 3, 4, 1, 6, 7)
    assert children("obx") == {child(bits) for bits in range(256)}


def test_route_crossovers_on_the_example_of_the_amtspb_paper():
    # Placed on a line so that the paper's first and second route are the shortest.
    places = [0, 1, 2, 3, 4, 13, 14, 15, 16, 5, 6, 7, 8, 9, 10, 11]
    line = Points(np.column_stack([places, np.zeros(16)]))
    problem = FleetProblem(distances=line, max_stops=4, vehicles=4, use_all_vehicles=True)
    genome, tools = prepared(problem)
    first = [0, 1, 2, 3, 4, 0, 9, 10, 11, 12, 0, 13, 14, 15, 0, 5, 6, 7, 8, 0]
    second = [0, 1, 12, 6, 3, 0, 2, 4, 7, 11, 0, 5, 14, 9, 0, 8, 13, 10, 15, 0]

    def routes(name):
        return genome.space.decode(cross(genome, tools, name, first, second))

    assert routes("srx") == [[1, 2, 3, 4], [9, 10, 11, 12], [6, 7, 5, 14], [8, 13, 15]]
    assert routes("lrx") == [[5, 6, 7, 8], [13, 14, 15], [1, 12, 3, 2], [4, 11, 9, 10]]
    kept = {frozenset(route[0] for route in routes("rrx")[:2]) for _ in range(200)}
    assert len(kept) == 6 and set().union(*kept) == {1, 9, 13, 5}


def test_vertex_insertion_opens_and_closes_routes():
    genome, tools = prepared(FleetProblem(distances=sample("tsp", 6).distances))
    genes, counts = genome.random(tools), set()
    for _ in range(3000):
        genome.mutations["vertex-insertion"](genes, tools)
        counts.add(len(genome.space.decode(genes)))
    assert counts == {1, 2, 3, 4, 5}
