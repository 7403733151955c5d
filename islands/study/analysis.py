"""From runs to their summaries, their tests, and the ranks over all instances."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from islands.study import statistics
from islands.study.intervals import Interval, mean_interval, median_interval, shift
from islands.study.run import Run
from islands.study.statistics import BETTER, WORSE, Moments

# The runs on one instance, by variant.
Groups = Mapping[str, Sequence[Run]]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """One variant on one instance. The costs are those of the `feasible` runs; gaps are in %.

    `primary` is their mean of what a `vrp` minimises before its cost, if anything. A `low` and a
    `high` are the ends of a confidence interval.
    """

    instance: str
    variant: str
    algorithm: str
    topology: str
    runs: int
    feasible: int
    failed: int
    mean: float | None = None
    sd: float | None = None
    median: float | None = None
    iqr: float | None = None
    best: float | None = None
    gap: float | None = None
    best_gap: float | None = None
    seconds: float | None
    generations: float | None
    primary: float | None = None
    mean_low: float | None = None
    mean_high: float | None = None
    median_low: float | None = None
    median_high: float | None = None

    @property
    def standing(self) -> tuple[float, float, float]:
        """Lower is better: the share of infeasible runs, then `primary`, then the mean cost."""
        if self.mean is None:
            return 1.0, math.inf, math.inf
        return 1 - self.feasible / (self.runs - self.failed), self.primary or 0.0, self.mean


@dataclass(frozen=True, kw_only=True)
class PairTest:
    """Two variants on one instance. A mark is + if `first` is better, − if worse, and else *.

    `t`, `t_p` and `mark` are the t-test's. The others are the rank test's, with `holm_p` corrected
    for all the pairs of this instance. `shift` is how much more a run of the first costs, where
    runs are ranked by their cost alone.
    """

    instance: str
    first: str
    second: str
    t: float | None
    t_p: float | None
    mark: str
    u: float
    rank_p: float
    holm_p: float
    effect: float
    rank_mark: str
    shift: float | None = None
    shift_low: float | None = None
    shift_high: float | None = None


@dataclass(frozen=True, kw_only=True)
class Rank:
    """One variant over all instances. `wins` and `losses` count its significant rank tests."""

    variant: str
    mean_rank: float
    wins: int
    losses: int
    gap: float | None
    seconds: float


def feasible_costs(runs: Sequence[Run]) -> list[float]:
    return [run.cost for run in runs if run.feasible and run.cost is not None]


def summarise(runs: Sequence[Run], best_known: float | None) -> Summary:
    costs, whole = feasible_costs(runs), ended(runs)
    figures: dict[str, float | None] = {}
    if costs:
        mean, sd, count = Moments.of(costs)
        median, iqr = statistics.quartiles(costs)
        figures = {"mean": mean, "sd": sd if count > 1 else None, "median": median, "iqr": iqr}
        figures |= {"best": min(costs), "gap": statistics.gap(mean, best_known)}
        figures["best_gap"] = statistics.gap(min(costs), best_known)
        figures["mean_low"], figures["mean_high"] = mean_interval(costs)
        figures["median_low"], figures["median_high"] = median_interval(costs)
    if primaries := _primaries(runs):
        figures["primary"] = fmean(primaries)
    return Summary(
        instance=runs[0].instance,
        variant=runs[0].variant,
        algorithm=runs[0].algorithm,
        topology=runs[0].topology,
        runs=len(runs),
        feasible=len(costs),
        failed=len(runs) - len(whole),
        seconds=fmean(run.seconds for run in whole) if whole else None,
        generations=fmean(run.generations for run in whole) if whole else None,
        **figures,
    )


def pair_tests(instance: str, groups: Groups) -> list[PairTest]:
    """Failed runs are left out. An infeasible run ranks last, and is left out of the t-test."""
    scores = _places({variant: ended(runs) for variant, runs in groups.items() if ended(runs)})
    pairs = list(combinations(scores, 2))
    ranked = [statistics.rank_test(scores[first], scores[second]) for first, second in pairs]
    corrected = statistics.holm([test.p for test in ranked])
    tests = []
    for (first, second), (u, p, effect), holm_p in zip(pairs, ranked, corrected, strict=True):
        t, t_p, mark = statistics.t_test(*_moments(groups[first], groups[second]))
        middle, (low, high) = _shift(groups[first], groups[second])
        tests.append(
            PairTest(
                instance=instance,
                first=first,
                second=second,
                t=t,
                t_p=t_p,
                mark=mark,
                u=u,
                rank_p=p,
                holm_p=holm_p,
                effect=effect,
                rank_mark=statistics.mark(holm_p, effect > 0.5),
                shift=middle,
                shift_low=low,
                shift_high=high,
            )
        )
    return tests


def rank(
    rows: Sequence[Sequence[Summary]], tests: Sequence[PairTest]
) -> tuple[list[Rank], float | None, float | None]:
    """The variants, best first, Friedman's p-value and the critical difference.

    A row holds each variant's summary.
    """
    if not rows:
        return [], None, None
    places = []
    for row in rows:
        standings = sorted(summary.standing for summary in row)
        places.append([standings.index(summary.standing) for summary in row])
    ranks = []
    columns = zip(*rows, strict=True)
    for column, mean_rank in zip(columns, statistics.mean_ranks(places), strict=True):
        variant = column[0].variant
        gaps = [summary.gap for summary in column if summary.gap is not None]
        marks = [seen_from(variant, test) for test in tests]
        ranks.append(
            Rank(
                variant=variant,
                mean_rank=mean_rank,
                wins=marks.count(BETTER),
                losses=marks.count(WORSE),
                gap=fmean(gaps) if len(gaps) == len(column) else None,
                seconds=fmean(summary.seconds or 0.0 for summary in column),
            )
        )
    ranks.sort(key=lambda one: one.mean_rank)
    return ranks, statistics.friedman(places), statistics.critical_difference(places)


def seen_from(variant: str, test: PairTest) -> str | None:
    """The rank test's mark as if `variant` were the first of the pair; None if it is not in it."""
    if variant == test.second:
        return {BETTER: WORSE, WORSE: BETTER}.get(test.rank_mark, test.rank_mark)
    return test.rank_mark if variant == test.first else None


def ended(runs: Sequence[Run]) -> list[Run]:
    return [run for run in runs if run.error is None]


def _primaries(runs: Sequence[Run]) -> list[float]:
    return [run.primary for run in runs if run.feasible and run.primary is not None]


def _score(run: Run) -> tuple[float, float]:
    if not run.feasible or run.cost is None:
        return math.inf, math.inf
    return run.primary or 0.0, run.cost


def _places(groups: Groups) -> dict[str, list[float]]:
    """Each run's place among all, by the objective. That is all that a rank test needs."""
    scores = sorted({_score(run) for runs in groups.values() for run in runs})
    place = {score: float(index) for index, score in enumerate(scores)}
    return {variant: [place[_score(run)] for run in runs] for variant, runs in groups.items()}


def _shift(first: Sequence[Run], second: Sequence[Run]) -> tuple[float | None, Interval]:
    both = ended([*first, *second])
    if len(set(_primaries(both))) > 1 or not all(run.feasible for run in both):
        return None, (None, None)
    return shift(feasible_costs(first), feasible_costs(second))


def _moments(first: Sequence[Run], second: Sequence[Run]) -> list[Moments]:
    """Of what the objective minimises first, or of the costs where all runs tie in that."""
    measure = _primaries if len(set(_primaries([*first, *second]))) > 1 else feasible_costs
    samples = measure(first), measure(second)
    return [Moments.of(sample) if sample else Moments(math.inf, 0.0, 0) for sample in samples]
