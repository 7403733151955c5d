import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from islands.study.intervals import mean_interval, median_interval, share_interval, shift
from islands.study.statistics import rank_test


@pytest.mark.parametrize("costs", [[1, 2, 3, 4, 9], [0] * 19 + [1], [0] + [1] * 19])
def test_halls_statistic_meets_students_quantiles_at_the_ends_for_a_skewed_mean(costs):
    mean, sd, runs = np.mean(costs), np.std(costs, ddof=1), len(costs)
    skewness = stats.moment(costs, 3) / sd**3
    t = (mean - np.array(mean_interval(costs))) / sd
    hall = t + skewness * t**2 / 3 + skewness**2 * t**3 / 27 + skewness / (6 * runs)
    assert hall * math.sqrt(runs) == approx(stats.t.ppf([0.975, 0.025], runs - 1))


def test_the_mean_of_two_runs():
    # With one degree of freedom, Student's distribution is Cauchy's.
    margin = math.tan(0.475 * math.pi)
    assert mean_interval([9, 11]) == approx((10 - margin, 10 + margin))
    assert mean_interval([7, 7]) == (7, 7)
    assert mean_interval([7]) == (None, None)


@pytest.mark.parametrize(("runs", "ends"), [(5, (None, None)), (6, (1, 6)), (20, (6, 15))])
def test_the_median_lies_between_the_textbook_order_statistics(runs, ends):
    assert median_interval(range(runs, 0, -1)) == ends


def test_a_share():
    assert share_interval(0, 20) == approx((0, 1 - 0.025 ** (1 / 20)))
    assert share_interval(20, 20) == approx((0.025 ** (1 / 20), 1))
    assert share_interval(16, 20) == approx((0.5634, 0.9427), abs=1e-4)


def test_the_interval_of_a_shift_ends_where_the_rank_test_turns():
    first, second = [3, 14, 15, 92, 65, 35], [2, 71, 82, 81, 28, 45, 90]
    middle, (low, high) = shift(first, second)
    assert low < middle < high

    def accepted(amount):
        return rank_test([value - amount for value in first], second).p >= 0.05

    near_the_ends = low - 0.1, low + 0.1, high - 0.1, high + 0.1
    assert list(map(accepted, near_the_ends)) == [False, True, True, False]


def test_a_shift_of_few_runs_has_no_interval():
    assert shift([5, 6, 7], [1, 2, 3]) == (4, (None, None))
    assert shift([], [1]) == (None, (None, None))
