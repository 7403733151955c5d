"""The tests of a comparison, on plain numbers. Lower is better throughout."""

import math
from collections.abc import Mapping, Sequence
from statistics import mean, stdev
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from islands.study.permutations import Null, Whole, column_nulls, rank_sum_null, signed_rank_null

SIGNIFICANCE = 0.05
BETTER, ALIKE, WORSE = "+", "*", "−"


class Moments(NamedTuple):
    """`sd` is the sample's standard deviation, with `runs` - 1 below the line."""

    mean: float
    sd: float
    runs: int

    @classmethod
    def of(cls, values: Sequence[float]) -> "Moments":
        """Exact arithmetic, so that equal values have no deviation at all."""
        return cls(float(mean(values)), stdev(values) if len(values) > 1 else 0.0, len(values))


class TTest(NamedTuple):
    """`t` is positive if the first sample is better, and None where it is not a finite number."""

    t: float | None
    p: float | None
    mark: str


class RankTest(NamedTuple):
    """`effect` is Vargha and Delaney's A: the chance that the first wins, a tie counting half."""

    u: float
    p: float
    effect: float


def t_test(first: Moments, second: Moments) -> TTest:
    """The papers' test: two-sided, with pooled variance, at 95%. It needs two runs of each."""
    if min(first.runs, second.runs) < 2:
        return TTest(None, None, ALIKE)
    t: float | None
    if first.sd or second.sd:
        t, p = map(float, stats.ttest_ind_from_stats(*second, *first))
    else:
        t, p = (0.0, 1.0) if first.mean == second.mean else (None, 0.0)
    return TTest(t, p, mark(p, first.mean < second.mean))


def rank_test(first: Sequence[float], second: Sequence[float]) -> RankTest:
    """Mann and Whitney's two-sided test, exact with ties. An infinite value loses to all others."""
    ranks, pairs = _doubled_ranks([*first, *second]), len(first) * len(second)
    if np.ptp(ranks) == 0:
        return RankTest(pairs / 2, 1.0, 0.5)
    excess = int(ranks[len(first) :].sum()) - len(second) * (len(ranks) + 1)
    null = rank_sum_null(tuple(sorted(ranks.tolist())), min(len(first), len(second)))
    u = (pairs + excess) / 2
    return RankTest(u, null.p(abs(excess)), u / pairs)


def signed_rank_test(first: ArrayLike, second: ArrayLike) -> float:
    """Wilcoxon's two-sided p-value for paired values, exact with ties. Equal pairs are left out."""
    differences = np.subtract(first, second)
    differences = differences[differences != 0]
    ranks = _doubled_ranks(abs(differences))
    observed = abs(int(ranks @ np.sign(differences)))
    return signed_rank_null(tuple(sorted(ranks.tolist()))).p(observed)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the given order."""
    adjusted, largest = [1.0] * len(p_values), 0.0
    for step, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        largest = max(largest, min(1.0, (len(p_values) - step) * p_values[place]))
        adjusted[place] = largest
    return adjusted


def mark(p: float, first_is_better: bool) -> str:
    return ALIKE if p >= SIGNIFICANCE else BETTER if first_is_better else WORSE


def mean_ranks(table: Sequence[Sequence[float]]) -> list[float]:
    """Ranks each row from 1, ties sharing their ranks, and averages each column."""
    return [float(rank) for rank in stats.rankdata(table, axis=1).mean(axis=0)]


def friedman(table: Sequence[Sequence[float]]) -> float | None:
    """The p-value for columns that rank alike. It needs two rows and three columns."""
    if len(table) < 2 or len(table[0]) < 3:
        return None
    ranks = _doubled_ranks(table)
    squares, _ = _nulls_of(ranks)
    return squares.p(int((ranks.sum(axis=0) ** 2).sum()))


def critical_difference(table: Sequence[Sequence[float]]) -> float | None:
    """Nemenyi's test: mean ranks that lie further apart than this differ significantly.

    It needs two rows and two columns.
    """
    if len(table) < 2 or len(table[0]) < 2:
        return None
    _, ranges = _nulls_of(_doubled_ranks(table))
    return ranges.critical(SIGNIFICANCE) / (2 * len(table))


def alike(ranks: Mapping[str, float], critical: float) -> list[list[str]]:
    """The largest groups in which no two mean ranks differ by more than `critical`, best first."""
    names = sorted(ranks, key=ranks.__getitem__)
    groups: list[list[str]] = []
    for place, first in enumerate(names):
        group = [name for name in names[place:] if ranks[name] - ranks[first] <= critical + 1e-9]
        if not groups or group[-1] != groups[-1][-1]:
            groups.append(group)
    return groups


def _doubled_ranks(values: ArrayLike) -> Whole:
    """Within each row. Ties share their ranks, which doubling makes whole."""
    return np.array(2 * stats.rankdata(values, axis=-1), np.int64)


def _nulls_of(ranks: Whole) -> tuple[Null, Null]:
    return column_nulls(tuple(sorted(tuple(sorted(row)) for row in ranks.tolist())))


def quartiles(values: Sequence[float]) -> tuple[float, float]:
    """The median and the interquartile range."""
    return float(np.median(values)), float(stats.iqr(values))


def gap(cost: float, best_known: float | None) -> float | None:
    """In percent."""
    return 100 * (cost - best_known) / math.fabs(best_known) if best_known else None
