from random import Random

import pytest

import islands
from islands.core.topologies import TOPOLOGIES
from tests.support import make


@pytest.mark.parametrize(
    ("name", "sender", "count", "expected"),
    [
        ("ring", 3, 4, {0}),
        ("star", 0, 4, {1, 2, 3}),
        ("star", 2, 4, {0}),
        ("torus", 0, 12, {1, 3, 4, 8}),
        ("torus", 6, 12, {2, 5, 7, 10}),
        ("torus", 0, 5, {1, 4}),
        ("complete", 1, 3, {0, 2}),
        ("none", 1, 3, set()),
    ],
)
def test_neighbours(name, sender, count, expected):
    assert set(TOPOLOGIES[name].receivers(sender, count, Random(1))) - {sender} == expected


def test_the_random_topology_draws_every_other_island():
    draws = {TOPOLOGIES["random"].receivers(2, 5, Random(seed))[0] for seed in range(100)}
    assert draws == {0, 1, 3, 4}


def test_a_topology_that_names_no_island_is_named():
    @islands.topology
    def overboard(sender, count, rng):
        return [count]

    with pytest.raises(islands.RunError, match="topology overboard must return islands from 0 to"):
        islands.solve(make("tsp"), algorithm="maipa", topology="overboard")
