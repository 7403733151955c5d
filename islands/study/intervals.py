"""Confidence intervals at 95%. An end is None where the runs are too few to bound it."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

from islands.study.permutations import rank_sum_null
from islands.study.statistics import SIGNIFICANCE, Moments

Interval = tuple[float | None, float | None]

MOST_DIFFERENCES = 25_000_000  # that are held in memory for a shift


def mean_interval(values: Sequence[float]) -> Interval:
    """Student's, with Hall's transformation for skewness: costs have a long tail above."""
    mean, sd, runs = Moments.of(values)
    if runs < 2:
        return None, None
    if not sd:
        return mean, mean
    bend = float(np.mean(((np.array(values) - mean) / sd) ** 3)) / (3 * math.sqrt(runs))

    def end(quantile: float) -> float:
        # Solves t + bend t² + bend² t³ / 3 + bend / 2 = quantile, without dividing by the bend.
        centred = quantile - bend / 2
        root = math.cbrt(1 + 3 * bend * centred)
        return mean - 3 * centred / (root**2 + root + 1) * sd / math.sqrt(runs)

    quantile = float(stats.t.isf(SIGNIFICANCE / 2, runs - 1))
    return end(quantile), end(-quantile)


def median_interval(values: Sequence[float]) -> Interval:
    """Two of the values, by the sign test. It holds for any distribution, and needs six values."""
    outside = int(stats.binom.ppf(SIGNIFICANCE / 2, len(values), 0.5))
    if not outside:
        return None, None
    ordered = sorted(values)
    return finite(ordered[outside - 1]), finite(ordered[-outside])


def share_interval(hits: int, tries: int) -> tuple[float, float]:
    """Clopper and Pearson's exact interval."""
    low = stats.beta.ppf(SIGNIFICANCE / 2, hits, tries - hits + 1) if hits else 0
    high = stats.beta.isf(SIGNIFICANCE / 2, hits + 1, tries - hits) if hits < tries else 1
    return float(low), float(high)


def shift(first: Sequence[float], second: Sequence[float]) -> tuple[float | None, Interval]:
    """Hodges and Lehmann's median of all differences, and the shifts that a rank test accepts.

    The interval is that for values without ties, which ties make only safer.
    """
    pairs, size = len(first) * len(second), len(first) + len(second)
    if not 0 < pairs <= MOST_DIFFERENCES:
        return None, (None, None)
    differences = np.sort(np.subtract.outer(first, second), axis=None)
    null = rank_sum_null(tuple(range(2, 2 * size + 1, 2)), min(len(first), len(second)))
    outside = (pairs - null.critical(SIGNIFICANCE)) // 2
    middle = float(np.median(differences))
    if not outside:
        return middle, (None, None)
    return middle, (float(differences[outside - 1]), float(differences[-outside]))


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
