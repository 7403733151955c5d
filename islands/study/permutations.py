"""How ranks fall when no variant is better, given the ties that were seen.

Every arrangement of the ranks is counted where that is quick, and a seeded sample of them is drawn
where it is not. Ranks are whole numbers here: doubled, since ties share halves.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.distances import Floats

Whole = NDArray[np.int64]
Ranks = tuple[int, ...]

DRAWS = 99_999
MOST_ADDITIONS = 200_000_000  # of an exact count: a fifth of a second
_MOST_WAYS = 1e300  # that a float can count
_CELLS_AT_ONCE = 2_000_000


class Null(NamedTuple):
    """The rising `values` of a statistic, and for each the p-value of one at least as large.

    `tails` has one more entry, for a value beyond them all.
    """

    values: Whole
    tails: Floats

    @classmethod
    def of(cls, values: Whole, ways: Floats | None = None, *, drawn: bool = False) -> "Null":
        """Among drawn arrangements the observed one counts too, which keeps the test valid."""
        distinct, places = np.unique(values, return_inverse=True)
        beyond = np.append(np.bincount(places, ways), 0)[::-1].cumsum()[::-1] + drawn
        return cls(distinct, beyond / beyond[0])

    def p(self, observed: int) -> float:
        return float(self.tails[np.searchsorted(self.values, observed)])

    def critical(self, level: float) -> int:
        """The largest value that is not significant."""
        return int(self.values[self.tails[:-1] >= level][-1])


@lru_cache(maxsize=64)
def rank_sum_null(ranks: Ranks, size: int) -> Null:
    """How far the sum of `size` of the rising `ranks`, not all equal, lies from its mean."""
    unit = math.gcd(*(rank - ranks[0] for rank in ranks))
    steps = [(rank - ranks[0]) // unit for rank in ranks]
    width, mean = sum(steps[-size:]) + 1, size * (len(ranks) + 1)
    if len(ranks) * size * width > MOST_ADDITIONS or math.comb(len(ranks), size) > _MOST_WAYS:
        return Null.of(abs(_drawn_sums(ranks, size) - mean), drawn=True)
    ways = np.zeros((size + 1, width))  # to choose so many ranks with such a sum
    ways[0, 0] = 1
    for seen, step in enumerate(steps, 1):
        rows, reach = min(seen, size), min(width, sum(steps[max(0, seen - size) : seen]) + 1)
        ways[1 : rows + 1, step:reach] += ways[:rows, : reach - step]
    sums = size * ranks[0] + unit * np.arange(width, dtype=np.int64)
    return Null.of(abs(sums - mean), ways[size])


def _drawn_sums(ranks: Ranks, size: int) -> Whole:
    rng = np.random.default_rng(0)
    distinct, counts = np.unique(ranks, return_counts=True)
    chosen = (
        rng.multivariate_hypergeometric(counts, size, batch, method="count")
        for batch in _batches(len(distinct))
    )
    return np.concatenate([batch @ distinct for batch in chosen])


@lru_cache(maxsize=64)
def signed_rank_null(ranks: Ranks) -> Null:
    """The size of the sum of `ranks`, when each has either sign."""
    total = sum(ranks)
    chances = np.zeros(total + 1)
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return Null.of(abs(2 * np.arange(total + 1, dtype=np.int64) - total), chances)


@lru_cache(maxsize=16)
def column_nulls(rows: tuple[Ranks, ...]) -> tuple[Null, Null]:
    """The sum of squares, and the range, of the column totals when each row has any order."""
    first, *others = rows  # Neither depends on the order of the columns, so one row may stay.
    drawn = math.factorial(len(first)) ** len(others) > DRAWS
    if drawn:
        rng, table = np.random.default_rng(0), np.array(rows, np.int64)
        tables = (np.broadcast_to(table, (batch, *table.shape)) for batch in _batches(table.size))
        totals = np.concatenate([rng.permuted(batch, axis=2).sum(axis=1) for batch in tables])
    else:
        totals = np.array([first], np.int64)
        for row in others:
            totals = (totals[:, None] + np.array([*permutations(row)])).reshape(-1, len(row))
    squares, ranges = (totals**2).sum(axis=1), np.ptp(totals, axis=1)
    return Null.of(squares, drawn=drawn), Null.of(ranges, drawn=drawn)


def _batches(cells_each: int) -> Iterator[int]:
    most = max(1, _CELLS_AT_ONCE // cells_each)
    return (min(most, DRAWS - done) for done in range(0, DRAWS, most))
