"""Worth, work done, and time to a target, against the number of workers."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from statistics import median
from typing import Any

from islands.api import FilePath
from islands.backends import MAX_WORKERS
from islands.backends.base import available_cores
from islands.core.parameters import require_number, require_whole
from islands.reports.export import write_rows
from islands.reports.tables import MISSING, Table, counted, decimals_for, fixed, one_line
from islands.result import Result
from islands.study.api import Watcher, seeds_from
from islands.study.scaling_trials import Trials, median_reached
from islands.study.targets import first_at
from islands.study.worth import Worth, worth_of
from problems.errors import InputError, note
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
    """The medians for one number of workers, with speed-ups over the smallest number.

    With `took_turns`, these were islands on fewer cores, and the runs were longer to make up.
    """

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
    took_turns: bool = False
    worth: float | None = None
    worth_bound: str | None = None


@dataclass(frozen=True, kw_only=True)
class Scaling:
    """`error` is that of a run that failed, which ends the study.

    `baseline` holds the median `cost` of one worker, for each `multiple` of the time.
    """

    method: str
    time: float
    target: float | None
    interrupted: bool
    error: str | None
    runs: list[ScalingRun]
    summary: list[Step]
    baseline: list[dict[str, float | None]] = field(default_factory=list)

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
                "workers": f"{step.workers}{'*' * step.took_turns}",
                "islands": str(step.islands),
                "worth": MISSING
                if step.worth is None
                else str(Worth(step.worth, step.worth_bound)),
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
        worth = " One worker needs `worth` times as long to do as well." * bool(self.baseline)
        turns = " * The islands took turns on fewer cores, each for the full time."
        turns *= any(step.took_turns for step in self.summary)
        note = f"All figures are medians.{target}{worth}{turns}"
        table = Table(one_line(self.method), rows, 0, note)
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
    worth: bool = True,
    **options: Any,
) -> Scaling:
    """Solves for `time` seconds on each number of workers, one run at a time.

    `options` are those of `solve`. The runs do not stop at `target`, which by default is the worst
    final cost on the fewest workers. For the `worth`, one worker then runs for ever longer.
    """
    require_number("time", time, 1e-6, 1e9)
    if target is not None:
        require_number("target", target, -1e300)
    on_cluster = options.get("address") is not None
    counts = _worker_counts(workers, on_cluster=on_cluster)
    cores = MAX_WORKERS if on_cluster else available_cores()
    multiples = [2**n for n in range((counts[-1] - 1).bit_length() + 1)] if worth else []
    planned = len(counts) + len(multiples) - (worth and counts[0] == 1)
    trials = Trials(problem, options, time, cores, seeds_from(seed, runs), planned, progress)
    # Most workers first, so that a cluster that is too small says so at once.
    trials.run([(count, 1) for count in reversed(counts)])
    if target is None:
        fewest = [result for result in trials.results[counts[0], 1] if result.feasible]
        target = max((result.cost for result in fewest), default=None)
    groups = [[_run(n, result, target) for result in trials.results[n, 1]] for n in counts]
    groups = list(filter(None, groups))
    steps = [_step(group, groups[0], cores) for group in groups]
    alone = trials.run_alone(multiples, min(map(_cost_or_worst, steps), default=math.inf))
    return Scaling(
        method=f"{options.get('algorithm', 'auto')} on {problem.name}: "
        f"{counted(runs, 'run')} of {time:g} s on each number of workers.",
        time=time,
        target=target,
        interrupted=trials.ended and trials.error is None,
        error=trials.error,
        runs=[run for group in groups for run in group],
        summary=[_with_worth(step, alone) for step in steps],
        baseline=[{"multiple": multiple, "cost": cost} for multiple, cost in alone.items()],
    )


def _worker_counts(asked: Iterable[int] | None, *, on_cluster: bool) -> list[int]:
    cores = available_cores()
    if asked is None and on_cluster:
        raise InputError("on a cluster, say which numbers of workers to try, such as 1,2,4,8")
    counts = [cores, *(2**n for n in range(cores.bit_length()))] if asked is None else list(asked)
    for count in counts or [None]:
        require_whole("a number of workers", count, 1, MAX_WORKERS)
    if max(counts) > cores and not on_cluster:
        message = f"this machine has {counted(cores, 'core')}, so more islands will take turns"
        note(message)
    return sorted(set(counts))


def _cost_or_worst(step: Step) -> float:
    return math.inf if step.cost is None else step.cost


def _with_worth(step: Step, alone: dict[float, float | None]) -> Step:
    if not alone or step.cost is None:
        return step
    costs = {multiple: math.inf if cost is None else cost for multiple, cost in alone.items()}
    value, bound = worth_of(step.cost, costs)
    return replace(step, worth=value, worth_bound=bound)


def _seconds_to(target: float | None, result: Result) -> float | None:
    point = None if target is None else first_at(target, result.cost, result.history)
    return None if point is None else point.seconds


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


def _step(runs: list[ScalingRun], fewest: list[ScalingRun], cores: int) -> Step:
    rate, base_rate = (median(run.rate for run in group) for group in (runs, fewest))
    seconds, base = (
        median_reached([run.seconds_to_target for run in group]) for group in (runs, fewest)
    )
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
        cost=median_reached([run.cost for run in runs]),
        took_turns=runs[0].workers > cores,
    )
