"""One run of a study: what is kept of its result, and where it belongs."""

from dataclasses import dataclass, field
from typing import Any

from islands.core.history import Improvement, Sample, thinned, thinned_courses
from islands.core.states import restored_float, restored_int, restored_record
from islands.result import Result
from problems.problem import NodeId, Routes
from problems.vrp.problem import VrpProblem

CURVE_POINTS = 100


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
    instance: str
    variant: str
    algorithm: str
    topology: str
    islands: int
    varied: dict[str, str]
    seed: int

    def to_dict(self) -> dict[str, Any]:
        place = ("instance", "variant", "algorithm", "topology", "islands", "varied", "seed")
        outcome = ("cost", "feasible", "seconds", "generations", "stop", "error")
        ranked = () if self.primary is None else ("primary",)
        return {name: getattr(self, name) for name in (*place, *outcome, *ranked)}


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
        history=thinned(result.history, CURVE_POINTS),
        samples=thinned_courses(result.samples) if detailed else [],
        traffic=[[*pair, count] for pair, count in result.traffic.items()] if detailed else [],
    )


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
