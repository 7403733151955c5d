"""One run of a study: what is kept of its result, and where it belongs."""

from dataclasses import dataclass, field
from typing import Any

from islands.core.history import Improvement, Sample, thinned_courses
from islands.core.states import restored_float, restored_int, restored_record
from islands.result import Result
from problems.problem import NodeId, Routes
from problems.vrp.problem import VrpProblem

RUN_COLUMNS = (
    *("instance", "variant", "algorithm", "topology", "islands", "seed"),
    *("cost", "feasible", "seconds", "generations", "stop", "error"),
    *("seconds_to_target", "generations_to_target"),
)
# Thinning the history makes no cost seem to be reached later than by this factor.
MOST_DELAY = 1.02


@dataclass(frozen=True, kw_only=True)
class Record:
    """`generations` is summed over the islands. `error` says why a run gave no solution.

    `primary` is what a `vrp` minimises before its cost, if anything: the routes or the longest.
    `history` is thinned. Only a variant's first run keeps `samples`, each island's course, and
    `traffic`, the migrants as (sender, receiver, count).
    """

    cost: float | None = None
    primary: float | None = None
    feasible: bool = False
    seconds: float = 0.0
    generations: int = 0
    stop: str = "failed"
    error: str | None = None
    routes: Routes = field(default_factory=list, repr=False)
    vehicles: list[NodeId] = field(default_factory=list, repr=False)
    history: list[Improvement] = field(default_factory=list, repr=False)
    samples: list[list[Sample]] = field(default_factory=list, repr=False)
    traffic: list[list[int]] = field(default_factory=list, repr=False)


@dataclass(frozen=True, kw_only=True)
class Run(Record):
    """The times to the instance's target are None if the run ended without reaching it."""

    instance: str
    variant: str
    algorithm: str
    topology: str
    islands: int
    varied: dict[str, str]
    seed: int
    seconds_to_target: float | None = field(default=None, compare=False)
    generations_to_target: int | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        ranked = () if self.primary is None else ("primary",)
        return {name: getattr(self, name) for name in (*RUN_COLUMNS, *ranked, "varied")}


def record_of(result: Result, *, detailed: bool) -> Record:
    return Record(
        cost=result.cost,
        primary=_primary(result),
        feasible=result.feasible,
        seconds=result.seconds,
        generations=result.generations,
        stop=result.stop,
        routes=result.routes,
        vehicles=result.vehicles,
        history=thinned_history(result.history),
        samples=thinned_courses(result.samples) if detailed else [],
        traffic=[[*pair, count] for pair, count in result.traffic.items()] if detailed else [],
    )


def thinned_history(history: list[Improvement]) -> list[Improvement]:
    """By generations, which unlike seconds are the same in every repeat of a run."""
    kept: list[Improvement] = []
    for point in reversed(history[1:]):
        if not kept or point.generations * MOST_DELAY < kept[-1].generations:
            kept.append(point)
    return history[:1] + kept[::-1]


def _primary(result: Result) -> float | None:
    objective = result.instance.objective if isinstance(result.instance, VrpProblem) else "cost"
    return {"vehicles": len(result.routes), "longest": result.longest}.get(objective)


def restored(saved: dict[str, Any]) -> Record:
    """From plain data, which may come from a damaged file."""
    fields = saved | {
        "history": [_row(Improvement, row) for row in saved["history"]],
        "samples": [[_row(Sample, row) for row in course] for course in saved["samples"]],
    }
    record = restored_record(Record, fields)
    restored_float(record.seconds, 0)
    for sender, receiver, count in record.traffic:
        for island in (sender, receiver):
            restored_int(island, 0, len(record.samples) - 1)
        restored_int(count)
    return record


def _row(kind: Any, row: list[Any]) -> Any:
    return restored_record(kind, dict(zip(kind._fields, row, strict=True)))
