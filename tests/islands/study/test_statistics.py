"""Examples that are small enough to work out on paper."""

import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from islands.study.statistics import (
    Moments,
    friedman,
    gap,
    holm,
    mean_ranks,
    quartiles,
    rank_test,
    t_test,
)

samples = st.lists(st.integers(0, 6), min_size=1, max_size=12)


def test_moments_and_quartiles():
    values = [2, 4, 4, 4, 5, 5, 7, 9]
    assert Moments.of(values) == approx((5, math.sqrt(32 / 7), 8))
    assert quartiles(values) == (4.5, 5.5 - 4)


def test_the_t_test_pools_unequal_samples():
    # The pooled variance is (2 + 20) / 5, and Student's tail has a closed form at 5 degrees.
    t = (7 - 2) / math.sqrt(4.4 * (1 / 3 + 1 / 4))
    angle = math.atan(t / math.sqrt(5))
    series = math.cos(angle) + 2 / 3 * math.cos(angle) ** 3
    p = 1 - 2 / math.pi * (angle + math.sin(angle) * series)
    low, high = Moments.of([1, 2, 3]), Moments.of([4, 6, 8, 10])
    assert t_test(low, high) == (approx(t), approx(p), "+")
    assert t_test(high, low) == (approx(-t), approx(p), "−")


@pytest.mark.parametrize(
    ("maipa", "iga", "mark"),
    [
        ((424.6, 6.41), (431.0, 11.44), "+"),
        ((446.0, 9.38), (460.2, 11.98), "+"),
        ((997.2, 46.92), (1004.5, 67.43), "*"),
    ],
)
def test_marks_in_the_tables_of_osaba_et_al(maipa, iga, mark):
    """Oliver30, eil51 and E-n101-k8 in the MAIPA paper."""
    assert t_test(Moments(*maipa, 20), Moments(*iga, 20)).mark == mark


@pytest.mark.parametrize(("t", "mark"), [(2.02, "*"), (2.03, "+")])
def test_the_mark_turns_at_the_critical_value_for_twenty_runs(t, mark):
    assert t_test(Moments(0, math.sqrt(10), 20), Moments(t, math.sqrt(10), 20)).mark == mark


@pytest.mark.filterwarnings("error")
def test_zero_variance():
    tenths, fifths = Moments.of([0.1] * 7), Moments.of([0.2] * 7)
    assert tenths == (0.1, 0, 7)
    assert t_test(tenths, Moments.of([0.1] * 3)) == (0, 1, "*")
    assert t_test(tenths, fifths) == (None, 0, "+")
    assert t_test(fifths, tenths) == (None, 0, "−")
    assert t_test(Moments.of([1, 1]), Moments.of([2, 4])).t == approx(2)
    assert rank_test([3, 3], [3, 3, 3]) == (3, 1, 0.5)
    assert friedman([[1, 1, 1], [2, 2, 2]]) == 1


def test_one_run_proves_nothing():
    assert t_test(Moments.of([1]), Moments.of([9])) == (None, None, "*")
    assert rank_test([1], [9]).p == 1


def test_the_rank_test_against_all_ways_to_split_the_values():
    first, second = [1, 2, 4, 6], [3, 5, 7, 8, 9]
    splits = list(combinations(range(1, 10), 4))
    as_extreme = sum(abs(sum(split) - 20) >= abs(sum(first) - 20) for split in splits)
    assert rank_test(first, second) == approx((17, as_extreme / len(splits), 17 / 20))


def test_the_rank_test_with_ties():
    # U is 13 against a mean of 8, and there are two groups of three ties.
    variance = 16 / 12 * (9 - (24 + 24) / (8 * 7))
    p = math.erfc((13 - 8 - 0.5) / math.sqrt(2 * variance))
    assert rank_test([1, 2, 2, 3], [2, 3, 3, 4]) == approx((13, p, 13 / 16))


@given(samples, samples)
def test_the_effect_size_is_the_share_of_wins(first, second):
    wins = sum((one < other) + (one == other) / 2 for one in first for other in second)
    assert rank_test(first, second).effect == approx(wins / len(first) / len(second))
    assert rank_test(first, second).p == approx(rank_test(second, first).p)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([]) == []


def test_mean_ranks_and_friedman():
    assert mean_ranks([[10, 20, 30], [5, 5, 1]]) == [1.75, 2.25, 2]
    # Four rows in one order give a chi-square of 8, with 2 degrees of freedom.
    assert friedman([[1, 2, 3]] * 4) == approx(math.exp(-8 / 2))
    assert friedman([[1, 2]] * 4) is None
    assert friedman([[1, 2, 3]]) is None


def test_gap():
    assert gap(110, 100) == approx(10)
    assert gap(-90, -100) == approx(10)
    assert gap(5, 0) is None
