"""Work done, and time to a target, against the number of workers."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import product
from statistics import median
from typing import Any

from islands.api import FilePath, solve
from islands.backends import MAX_WORKERS
from islands.backends.base import available_cores
from islands.core.errors import RunError
from islands.core.parameters import require_number, require_whole
from islands.reports.export import write_rows
from islands.reports.tables import Table, counted, decimals_for, fixed, one_line
from islands.result import Result
from islands.study.api import Watcher, seeds_from
from problems.errors import InputError, InputWarning
from problems.problem import Problem


@dataclass(frozen=True, kw_only=True)
class ScalingRun:
    """`rate` is generations a second over all islands. What was not reached is None."""

    workers: int
    islands: int
    seed: int
    cost: float | None
    seconds: float
    generations: int
    rate: float
    seconds_to_target: float | None


@dataclass(frozen=True, kw_only=True)
class Step:
    """The medians for one number of workers, with speed-ups over the smallest number."""

    workers: int
    islands: int
    runs: int
    rate: float
    work_speedup: float | None
    efficiency: float | None
    reached: int
    seconds_to_target: float | None
    target_speedup: float | None
    cost: float | None


@dataclass(frozen=True, kw_only=True)
class Scaling:
    """`error` is that of a run that failed, which ends the study."""

    method: str
    time: float
    target: float | None
    interrupted: bool
    error: str | None
    runs: list[ScalingRun]
    summary: list[Step]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def write(self, path: FilePath) -> None:
        write_rows(path, self.to_dict(), "runs")

    def plot(self, path: FilePath) -> None:
        from islands.reports.figures import save_figure
        from islands.study.charts import scaling_figure

        save_figure(scaling_figure(self.to_dict()), path)

    def __str__(self) -> str:
        decimals = decimals_for([step.cost for step in self.summary])
        rows = [
            {
                "workers": str(step.workers),
                "islands": str(step.islands),
                "generations/s": f"{step.rate:,.{decimals_for([step.rate]) - 1}f}",
                "speed-up": fixed(step.work_speedup, 2),
                "efficiency": fixed(step.efficiency, 2),
                "reached": f"{step.reached}/{step.runs}",
                "s to target": fixed(step.seconds_to_target, 3),
                "sooner by": fixed(step.target_speedup, 2),
                "cost": fixed(step.cost, decimals),
            }
            for step in self.summary
        ]
        target = "" if self.target is None else f" The target is a cost of {self.target:.10g}."
        table = Table(one_line(self.method), rows, 0, f"All figures are medians.{target}")
        return table.text() if rows else "No run was finished."


def scale(
    problem: Problem,
    *,
    time: float,
    workers: Iterable[int] | None = None,
    runs: int = 5,
    seed: int = 1,
    target: float | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> Scaling:
    """Solves for `time` seconds on each number of workers, one run at a time.

    `options` are those of `solve`. The runs do not stop at `target`, which by default is the worst
    final cost on the fewest workers.
    """
    require_number("time", time, 1e-6, 1e9)
    if target is not None:
        require_number("target", target, -1e300)
    counts = _worker_counts(workers, on_cluster=options.get("address") is not None)
    # Most workers first, so that a cluster that is too small says so at once.
    trials = list(product(seeds_from(seed, runs), reversed(counts)))
    results: list[tuple[int, Result]] = []
    error = _measure(problem, trials, options | {"time": time}, results, progress)
    if target is None:
        fewest = [result for count, result in results if count == counts[0] and result.feasible]
        target = max((result.cost for result in fewest), default=None)
    done = [_run(count, result, target) for count, result in sorted(results, key=lambda r: r[0])]
    groups = [group for count in counts if (group := [r for r in done if r.workers == count])]
    return Scaling(
        method=f"{options.get('algorithm', 'auto')} on {problem.name}: "
        f"{counted(runs, 'run')} of {time:g} s on each number of workers.",
        time=time,
        target=target,
        interrupted=error is None and len(results) < len(trials),
        error=error,
        runs=done,
        summary=[_step(group, groups[0]) for group in groups],
    )


def _worker_counts(asked: Iterable[int] | None, *, on_cluster: bool) -> list[int]:
    cores = available_cores()
    if asked is None and on_cluster:
        raise InputError("on a cluster, say which numbers of workers to try, such as 1,2,4,8")
    counts = [cores, *(2**n for n in range(cores.bit_length()))] if asked is None else list(asked)
    for count in counts or [None]:
        require_whole("a number of workers", count, 1, MAX_WORKERS)
    if max(counts) > cores and not on_cluster:
        message = f"this machine has {counted(cores, 'core')}, so more workers must share them"
        warnings.warn(message, InputWarning, stacklevel=3)
    return sorted(set(counts))


def _measure(
    problem: Problem,
    trials: list[tuple[int, int]],
    options: dict[str, Any],
    results: list[tuple[int, Result]],
    progress: Watcher | None,
) -> str | None:
    """Adds to `results` until an interrupt or a failure, whose message it returns."""
    show: Callable[[int, int], object] = progress or (lambda *_: None)
    show(0, len(trials))
    with suppress(KeyboardInterrupt):
        for seed, workers in trials:
            try:
                result = solve(problem, seed=seed, workers=workers, **options)
            except RunError as error:
                return str(error)
            if result.stop == "interrupted":
                break
            results.append((workers, result))
            show(len(results), len(trials))
    return None


def _seconds_to(target: float | None, result: Result) -> float | None:
    """The last improvement has the checker's cost, which may differ in the last digits."""
    if target is None or not result.history or result.cost > target:
        return None
    earlier = (point for point in result.history if point.cost <= target)
    return next(earlier, result.history[-1]).seconds


def _run(workers: int, result: Result, target: float | None) -> ScalingRun:
    return ScalingRun(
        workers=workers,
        islands=len(result.islands),
        seed=result.seed,
        cost=result.cost if result.feasible else None,
        seconds=result.seconds,
        generations=result.generations,
        rate=result.generations / result.seconds,
        seconds_to_target=_seconds_to(target, result),
    )


def _step(runs: list[ScalingRun], fewest: list[ScalingRun]) -> Step:
    rate, base_rate = (median(run.rate for run in group) for group in (runs, fewest))
    seconds, base = (_median([run.seconds_to_target for run in group]) for group in (runs, fewest))
    growth = runs[0].workers / fewest[0].workers
    return Step(
        workers=runs[0].workers,
        islands=runs[0].islands,
        runs=len(runs),
        rate=rate,
        work_speedup=rate / base_rate if base_rate else None,
        efficiency=rate / base_rate / growth if base_rate else None,
        reached=sum(run.seconds_to_target is not None for run in runs),
        seconds_to_target=seconds,
        target_speedup=base / seconds if base and seconds else None,
        cost=_median([run.cost for run in runs]),
    )


def _median(values: Sequence[float | None]) -> float | None:
    """A run that did not get there counts as the worst, so half of them must have."""
    middle = median(math.inf if value is None else value for value in values)
    return None if math.isinf(middle) else middle
