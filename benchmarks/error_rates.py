"""How often the tests find a difference where there is none, and the intervals miss the truth.

python -m benchmarks.error_rates
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy import stats

from benchmarks.tables import print_table
from islands.study import intervals, statistics
from islands.study.statistics import SIGNIFICANCE

TRIALS = 10_000
# The share of runs that reach the optimum, 0. The others lie above it by an exponential amount.
OPTIMAL_SHARES = (0.0, 0.5, 0.8)
Rates = dict[str, float]


def costs(optimal: float, *shape: int) -> np.ndarray:
    rng = np.random.default_rng(1)
    return rng.exponential(size=shape) * (rng.random(shape) >= optimal)


def significant(p_values: object) -> float:
    return float(np.mean(np.asarray(p_values) < SIGNIFICANCE))


def two_variants(optimal: float, runs: int, trials: int) -> Rates:
    first, second = costs(optimal, 2, trials, runs)
    approximate = stats.mannwhitneyu(first, second, axis=1, method="asymptotic")
    signed = map(statistics.signed_rank_test, first, second)
    return {
        "rank test": significant([test.p for test in map(statistics.rank_test, first, second)]),
        "its normal approximation": significant(approximate.pvalue),
        "signed-rank test": significant(list(signed)),
        "t-test": significant(stats.ttest_ind(first, second, axis=1).pvalue),
    }


def four_variants(optimal: float, runs: int, trials: int) -> Rates:
    """The error is to find any of the six pairs different."""
    least = [
        min(statistics.holm([statistics.rank_test(*pair).p for pair in combinations(study, 2)]))
        for study in costs(optimal, trials, 4, runs)
    ]
    return {"rank tests with Holm's correction": significant(least)}


def over_instances(optimal: float, instances: int, trials: int) -> Rates:
    """One table of four variants, with each instance's costs dealt to them anew in each trial."""
    table = costs(optimal, instances, 4)
    tables = np.random.default_rng(2).permuted(np.tile(table, (trials, 1, 1)), axis=2)
    ranks = stats.rankdata(tables, axis=2)
    spreads = np.ptp(ranks.mean(axis=1), axis=1)
    approximate = stats.friedmanchisquare(*ranks.T).pvalue
    return {
        "Friedman's test": significant(list(map(statistics.friedman, tables))),
        "its chi-square approximation": significant(approximate),
        "critical difference": float(
            np.mean(spreads > statistics.critical_difference(table) + 1e-9)
        ),
    }


def misses(optimal: float, runs: int, trials: int) -> Rates:
    def missed(truth: float, found: list[intervals.Interval]) -> float:
        return float(np.mean([not low <= truth <= high for low, high in found]))

    first, second = costs(optimal, 2, trials, runs).tolist()
    median = max(0.0, float(np.log(2 * (1 - optimal))))
    margins = stats.t.isf(SIGNIFICANCE / 2, runs - 1) * stats.sem(first, axis=1)
    student = np.mean(first, axis=1) + np.outer([-1, 1], margins)
    shares = [intervals.share_interval(hits, runs) for hits in range(runs + 1)]
    return {
        "mean": missed(1 - optimal, list(map(intervals.mean_interval, first))),
        "mean, by Student": missed(1 - optimal, list(zip(*student, strict=True))),
        "median": missed(median, list(map(intervals.median_interval, first))),
        "shift": missed(0, [ends for _, ends in map(intervals.shift, first, second)]),
        "share": missed(optimal, [shares[one.count(0)] for one in first]),
    }


def report(
    simulate: Callable[[float, int, int], Rates], counted: str, sizes: list[int], trials: int
) -> None:
    rows: list[dict[str, object]] = [
        {counted: size, "optimal": f"{optimal:.0%}"}
        | {name: f"{100 * rate:.1f}" for name, rate in simulate(optimal, size, trials).items()}
        for size in sizes
        for optimal in OPTIMAL_SHARES
    ]
    print_table(f"{simulate.__name__}: errors in % of {trials:,} trials", rows)


if __name__ == "__main__":
    report(two_variants, "runs", [5, 20], TRIALS)
    report(four_variants, "runs", [20], TRIALS // 5)
    report(over_instances, "instances", [4, 12], TRIALS)
    report(misses, "runs", [20], TRIALS)
