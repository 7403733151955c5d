"""The time to a target cost. A run that ends without reaching it is censored: it still counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_low
from typing import NamedTuple

from islands.core.history import Improvement
from islands.study.analysis import Groups, ended, feasible_costs
from islands.study.instances import Instance, Margin
from islands.study.intervals import finite, median_interval, share_interval
from islands.study.run import Run

MEASURES = ("seconds", "generations")


class Target(NamedTuple):
    """`basis` says in words where the cost comes from."""

    cost: float
    basis: str


@dataclass(frozen=True, kw_only=True)
class TimeToTarget:
    """One variant on one instance. `low` and `high` bound the share of runs that get there.

    `seconds` and `generations` are medians: by then half of all `runs` had got there. An expected
    time is that of all runs, each up to the target or its end, divided by those that `reached` it.
    """

    instance: str
    variant: str
    target: float
    basis: str
    runs: int
    reached: int
    share_low: float
    share_high: float
    seconds: float | None
    seconds_low: float | None
    seconds_high: float | None
    expected_seconds: float | None
    generations: float | None
    generations_low: float | None
    generations_high: float | None
    expected_generations: float | None


def target_for(instance: Instance, groups: Groups) -> Target | None:
    """The default is a cost that every variant reaches. It needs cost to be the first objective."""
    stated, costs = instance.target, list(filter(None, map(feasible_costs, groups.values())))
    if isinstance(stated, Margin):
        known = instance.best_known is not None
        best = instance.best_known if known else min(map(min, costs), default=None)
        if best is None:
            return None
        basis = f"{stated.percent:g}% above the {'best-known cost' if known else 'best run'}"
        return Target(best + abs(best) * stated.percent / 100, basis)
    if stated is not None:
        return Target(stated, "the stated cost")
    if not costs or any(run.primary is not None for runs in groups.values() for run in runs):
        return None
    return Target(max(map(median_low, costs)), "the median cost of the worst variant")


def first_at(target: float, cost: float, history: Sequence[Improvement]) -> Improvement | None:
    """The last improvement has the checker's `cost`, which may differ in the last digits."""
    if not history or cost > target:
        return None
    return next((point for point in history if point.cost <= target), history[-1])


def timed(run: Run, target: Target | None) -> Run:
    if target is None or run.cost is None or not run.feasible:
        return run
    if (point := first_at(target.cost, run.cost, run.history)) is None:
        return run
    return replace(run, seconds_to_target=point.seconds, generations_to_target=point.generations)


def times_to_target(runs: Sequence[Run], measure: str) -> tuple[list[float], list[float]]:
    """When runs reached the target, and when the others ended. Failed runs are left out."""
    pairs = [(getattr(run, f"{measure}_to_target"), getattr(run, measure)) for run in ended(runs)]
    reached = sorted(time for time, _ in pairs if time is not None)
    return reached, sorted(end for time, end in pairs if time is None)


def time_to_target(runs: Sequence[Run], target: Target) -> TimeToTarget:
    """Of `timed` runs, of which at least one did not fail."""
    figures: dict[str, float | None] = {}
    for measure in MEASURES:
        reached, censored = times_to_target(runs, measure)
        times = reached + [math.inf] * len(censored)
        figures[measure] = finite(median_low(times))
        figures[f"{measure}_low"], figures[f"{measure}_high"] = median_interval(times)
        figures[f"expected_{measure}"] = sum(reached + censored) / len(reached) if reached else None
    low, high = share_interval(len(reached), len(times))
    return TimeToTarget(
        instance=runs[0].instance,
        variant=runs[0].variant,
        target=target.cost,
        basis=target.basis,
        runs=len(times),
        reached=len(reached),
        share_low=low,
        share_high=high,
        **figures,
    )
