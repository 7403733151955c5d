"""Examples that are small enough to work out on paper."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from islands.study.permutations import DRAWS, rank_sum_null
from islands.study.statistics import (
    Moments,
    critical_difference,
    friedman,
    gap,
    holm,
    mean_ranks,
    quartiles,
    rank_test,
    signed_rank_test,
    t_test,
)

samples = st.lists(st.integers(0, 6), min_size=1, max_size=12)
few = st.lists(st.integers(0, 3), min_size=1, max_size=6)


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


def test_twenty_optimal_runs_against_sixteen():
    # The four poorer runs all fall on one side.
    p = rank_test([0] * 20, [0] * 16 + [1, 2, 3, 3]).p
    assert p == approx(2 * math.comb(20, 4) / math.comb(40, 4))
    assert round(p, 3) == 0.106


@given(few, few)
def test_the_rank_test_with_ties_against_all_splits(first, second):
    centred = stats.rankdata(first + second) - (len(first + second) + 1) / 2
    sums = [abs(sum(split)) for split in combinations(centred, len(first))]
    assert rank_test(first, second).p == approx(np.mean(np.array(sums) >= sums[0]))


@pytest.mark.slow
def test_samples_too_large_to_count_are_drawn():
    first, second = [0] * 400 + [1] * 300, [0] * 365 + [1] * 335
    exact = stats.fisher_exact([[400, 300], [365, 335]]).pvalue
    p = rank_test(first, second).p
    assert p == approx(exact, abs=0.003)
    rank_sum_null.cache_clear()
    assert rank_test(second, first).p == p
    assert rank_test([0] * 700, [0] * 65 + [1] * 635).p == 1 / (DRAWS + 1)


@given(st.lists(st.integers(-3, 3), max_size=8))
def test_the_signed_rank_test_against_all_signs(differences):
    kept = np.array([one for one in differences if one])
    ranks = stats.rankdata(abs(kept))
    sums = [abs(ranks @ signs) for signs in product([-1, 1], repeat=len(kept))]
    as_extreme = np.array(sums) >= abs(ranks @ np.sign(kept))
    assert signed_rank_test(differences, [0] * len(differences)) == approx(as_extreme.mean())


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
    # Each later row has one chance in six to repeat the order of the first.
    assert friedman([[1, 2, 3]] * 4) == approx(1 / 6**3)
    assert friedman([[1, 2]] * 4) is None
    assert friedman([[1, 2, 3]]) is None


@pytest.mark.parametrize(
    "table", [[[1, 2, 3], [1, 1, 2], [1, 3, 2], [5, 5, 5]], [[1, 2, 3], [1, 2, 2]] * 2]
)
def test_friedman_and_nemenyi_against_all_orders_of_the_rows(table):
    ranks = stats.rankdata(table, axis=1)
    means = np.array([*product(*map(permutations, ranks))]).mean(axis=1)
    as_extreme = means.var(axis=1) >= ranks.mean(axis=0).var() - 1e-9
    assert friedman(table) == approx(as_extreme.mean())
    ranges, critical = np.ptp(means, axis=1), critical_difference(table)
    assert (ranges > critical).mean() < 0.05 <= (ranges >= critical).mean()


def test_the_critical_difference_of_two_variants_is_the_sign_test():
    # Five wins in a row have p = 1/16, and six have 1/32.
    assert critical_difference([[1, 2]] * 5) == 1
    assert critical_difference([[1, 2]] * 6) == approx(4 / 6)
    assert critical_difference([[1, 2]]) is critical_difference([[1], [1]]) is None


def test_many_instances_approach_the_textbook_values():
    table = np.random.default_rng(1).random((30, 4)).tolist()
    assert friedman(table) == approx(stats.friedmanchisquare(*np.array(table).T).pvalue, abs=0.02)
    q = stats.studentized_range.ppf(0.95, 4, np.inf)
    assert critical_difference(table) == approx(q * math.sqrt(4 * 5 / 12 / 30), abs=1 / 30)


def test_gap():
    assert gap(110, 100) == approx(10)
    assert gap(-90, -100) == approx(10)
    assert gap(5, 0) is None
