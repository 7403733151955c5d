"""What each worker of a study does: one whole run at a time, on one core."""

from dataclasses import dataclass, field, replace
from threading import Event
from typing import NamedTuple

from islands.backends.base import describe
from islands.core.messages import pack, unpack
from islands.core.registry import Parts, all_parts, register_all
from islands.core.settings import Request
from islands.study.inline_solver import InlineSolver
from islands.study.run import Record, record_of
from problems.errors import holding_notes, note
from problems.problem import Problem


class Trial(NamedTuple):
    """A run that is to be made. `instance` and `variant` are places in the study's lists."""

    instance: int
    variant: int
    seed: int


@dataclass(frozen=True)
class StudyJob:
    """All that a runner needs. It is shared once for each study. `noted` has been said already."""

    problems: list[Problem]
    requests: list[Request]
    detailed_seed: int
    noted: frozenset[str] = frozenset()
    parts: Parts = field(default_factory=all_parts)

    def unpacked(self) -> "StudyJob":
        register_all(self.parts)
        return self

    def serve(self, role: int) -> "Runner":
        return Runner(self)


class Runner:
    def __init__(self, job: StudyJob) -> None:
        self._job = job
        self._halted = Event()
        self._run: InlineSolver | None = None

    def handle(self, message: bytes) -> bytes:
        trial, job = Trial(*unpack(message)), self._job
        request = replace(job.requests[trial.variant], seed=trial.seed)
        try:
            with holding_notes() as notes:
                self._run = InlineSolver(job.problems[trial.instance], request, self._halted.is_set)
                result = self._run.solve()
            for text in set(notes) - job.noted:
                note(text)
        except (Exception, KeyboardInterrupt) as error:  # the latter if halted without a solution
            return pack(vars(Record(error=describe(error).decode())))
        return pack(vars(record_of(result, detailed=trial.seed == job.detailed_seed)))

    def halt(self) -> None:
        self._halted.set()
        if self._run is not None:
            self._run.halt()
