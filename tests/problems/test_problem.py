"""The checkers, and the constructors that checkpoints rebuild problems with."""

import dataclasses

import numpy as np
import pytest

from problems import builders
from problems.errors import InputError

SQUARE = [[0, 0], [3, 0], [3, 4], [0, 4]]
TOUR = builders.tsp(coordinates=SQUARE)
FLEET = builders.cvrp(coordinates=SQUARE, vehicles=2, max_stops=2)
CLUSTERS = builders.gtsp(coordinates=SQUARE, clusters=[0, 0, 1, 1])
MATRIX = builders.atsp(distances=[[0, 1], [2, 0]]).distances
NEVER_VALID = [
    {"a": 1},
    b"bytes",
    -1,
    float("nan"),
    1j,
    [[None], 1],
    [None] * 4,
    np.zeros((2, 2, 2)),
]


@pytest.mark.parametrize(
    ("instance", "field"),
    [
        (instance, field.name)
        for instance in (TOUR, FLEET, CLUSTERS, TOUR.distances, MATRIX)
        for field in dataclasses.fields(instance)
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_every_field_refuses_wrong_values(instance, field):
    for value in NEVER_VALID:
        with pytest.raises(InputError):
            dataclasses.replace(instance, **{field: value})


@pytest.mark.parametrize(
    ("problem", "routes", "violations"),
    [
        (
            TOUR,
            [[0, 1, 1, 9]],
            [
                "node 9 is not in the problem",
                "node 1 is visited 2 times",
                "node 2 is not visited",
                "node 3 is not visited",
            ],
        ),
        (TOUR, [[0, 1], [2, 3]], ["a tour is one route, not 2"]),
        (FLEET, [[1], [2], [3]], ["there are 3 routes for 2 vehicles"]),
        (FLEET, [[1, 2, 3], []], ["route 1 has 3 stops, above the limit of 2"]),
        (FLEET, [[1, 2], [0, 3]], ["route 2 lists the depot 0 as a stop"]),
    ],
)
def test_each_violation_is_listed(problem, routes, violations):
    assert list(problem.check(routes).violations) == violations


def test_routes_may_be_arrays_but_must_be_lists_of_lists():
    assert TOUR.check(np.array([[0, 1, 2, 3]])).feasible
    with pytest.raises(InputError, match="a route must be a list"):
        TOUR.check([0, 1, 2, 3])
