"""What each worker of a study does: one whole run at a time, on one core."""

from dataclasses import dataclass, field, replace
from threading import Event
from typing import NamedTuple

from islands.backends.base import describe
from islands.messages import pack, unpack
from islands.registry import Parts, all_parts, register_all
from islands.settings import Request
from islands.study.run import Record, record_of
from islands.study.solo import Solo
from problems.problem import Problem


class Trial(NamedTuple):
    """A run that is to be made. `instance` and `variant` are places in the study's lists."""

    instance: int
    variant: int
    seed: int


@dataclass(frozen=True)
class Agenda:
    """All that a runner needs. It is shared once for each study."""

    problems: list[Problem]
    requests: list[Request]
    detailed_seed: int
    parts: Parts = field(default_factory=all_parts)

    def unpacked(self) -> "Agenda":
        register_all(self.parts)
        return self

    def serve(self, role: int) -> "Runner":
        return Runner(self)


class Runner:
    def __init__(self, agenda: Agenda) -> None:
        self._agenda = agenda
        self._halted = Event()
        self._run: Solo | None = None

    def handle(self, message: bytes) -> bytes:
        trial, agenda = Trial(*unpack(message)), self._agenda
        request = replace(agenda.requests[trial.variant], seed=trial.seed)
        try:
            self._run = Solo(agenda.problems[trial.instance], request, self._halted.is_set)
            result = self._run.solve()
        except (Exception, KeyboardInterrupt) as error:  # the latter if halted without a solution
            return pack(vars(Record(error=describe(error).decode())))
        return pack(vars(record_of(result, detailed=trial.seed == agenda.detailed_seed)))

    def halt(self) -> None:
        self._halted.set()
        if self._run is not None:
            self._run.halt()
