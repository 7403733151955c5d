"""The schedule test agrees with a linear program over the start times."""

import numpy as np
import pytest
from scipy.optimize import linprog

from problems.vrp.timing import Rides, Timing

SIZE = 10


def random_route(rng):
    drives, service = rng.integers(0, 9, SIZE - 1) * 1.0, rng.integers(0, 4, SIZE) * 1.0
    opens = np.sort(rng.integers(0, 120, SIZE)) * (rng.random(SIZE) < 0.5) * 1.0
    closes = np.where(rng.random(SIZE) < 0.4, np.maximum.accumulate(opens) + 25, np.inf)
    pickup, delivery = np.sort(1 + rng.permutation(SIZE - 2).reshape(-1, 2)).T
    limit = 7.0 * (delivery - pickup) + rng.integers(5, 40, len(pickup))
    return opens, closes, service, drives, Rides(pickup, delivery, limit)


def as_inequalities(service, drives, rides):
    unit = np.eye(SIZE)
    rows = np.vstack([unit[:-1] - unit[1:], unit[rides.delivery] - unit[rides.pickup]])
    return rows, np.concatenate([-service[:-1] - drives, rides.limit + service[rides.pickup]])


def test_random_routes():
    rng, outcomes = np.random.default_rng(1), []
    for _ in range(200):
        opens, closes, service, drives, rides = route = random_route(rng)
        timing, (rows, limits) = Timing(*route), as_inequalities(service, drives, rides)
        on_board = rows[SIZE - 1 :].sum(axis=0)
        # The duration matters most, then the end, and then the time on board.
        goal = on_board + np.array([-1e6, *[0] * (SIZE - 2), 1e6 + 1e3])
        best = linprog(goal, rows, limits, bounds=np.column_stack([opens, closes]))
        feasible = (timing.shortest_rides <= rides.limit).all() and timing.keeps_windows_and_rides
        assert feasible == best.success
        outcomes.append(feasible)
        if feasible:
            starts = timing.starts()
            assert (rows @ starts <= limits + 1e-6).all()
            assert ((opens <= starts + 1e-6) & (starts <= closes + 1e-6)).all()
            assert timing.duration == pytest.approx(best.x[-1] - best.x[0])
            assert starts[[0, -1]] == pytest.approx(best.x[[0, -1]])
            assert on_board @ starts == pytest.approx(on_board @ best.x)
    assert 30 < sum(outcomes) < 170
