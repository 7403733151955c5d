"""A deme at work: it turns orders into stints, and what the deme did into reports."""

import math
from collections.abc import Sequence
from time import perf_counter
from typing import Any

import numpy as np

from islands.core.cooperation import Cooperator
from islands.core.deme import Deme, Stint
from islands.core.errors import RunError
from islands.core.history import Tracer
from islands.core.messages import Change, Order, Report, Task, Traits, pack, unpack
from islands.core.states import restore_array
from islands.engine.compiling import compiling
from islands.engine.wire import message, parse
from operators.space import Individual
from problems.errors import InputError

# The budget's fraction is brought up to date this often, and a change of pace is noticed.
STINT_SECONDS = 0.02
MAX_GROWTH = 4


class Island:
    def __init__(self, deme: Deme[Any, Any], sends_always: bool, alone: bool) -> None:
        self.deme = deme
        self._sends_always = sends_always
        self._alone = alone
        self._reported: Individual | None = None
        self._pace = math.inf  # seconds for a generation
        self._longest_stint = 1
        with compiling():
            deme.space.compile()
            deme.compile()

    def handle(self, data: bytes) -> bytes:
        """A request may restore its attachments, run an order, and offer room for a snapshot."""
        content, attachments = parse(data)
        request = content.unpacked()
        if request.get("restore"):
            self._catch_up(*map(bytes, attachments))
        report = self.run(Order(*request["order"])) if "order" in request else None
        started = perf_counter()
        snapshot = self.snapshot() if request.get("room") else b""
        fitting = [snapshot] if 0 < len(snapshot) <= request.get("room", 0) else []
        return bytes(message((report, len(snapshot), perf_counter() - started), *fitting))

    def halt(self) -> None:
        self.deme.setup.halt[0] = 1

    def run(self, order: Order) -> Report:
        deme = self.deme
        adopted = self.take_in(order.migrants)
        before = deme.best
        if order.task is None:
            done, change = self._run_epoch(order), None
            if deme.best is None:
                raise RunError(f"{type(deme).__name__}.evolve recorded no solution")
        else:
            done, change = self._run_task(order, order.task)
        improved = before is not None and deme.best is not None and deme.best.rank < before.rank
        return self.report(order, done, change, adopted, improved)

    def take_in(self, migrants: Sequence[Individual]) -> bool:
        """Says whether the first of them has become the deme's best."""
        if not migrants:
            return False
        before = self.deme.best
        self.deme.receive(migrants)
        best = self.deme.best
        return best is not None and best is not before and best.rank == migrants[0].rank

    def report(
        self,
        order: Order,
        done: int,
        change: Change | None = None,
        adopted: bool = False,
        improved: bool = False,
    ) -> Report:
        """Ends an epoch of `done` generations."""
        deme = self.deme
        # Two stalled demes must not keep each other awake.
        sends = not self._alone and (deme.improved or (self._sends_always and done > 0))
        emigrants = [self._checked(leaving) for leaving in deme.emigrants()] if sends else []
        best = deme.best
        news = None if best is None or best is self._reported else self._checked(best)
        self._reported, deme.improved = best, False
        glimpses = deme.glimpses() if isinstance(deme, Tracer) else None
        state = bool(deme.stalled), _traits(deme), change, bool(adopted), bool(improved), glimpses
        return Report(order.island, order.epoch, done, news, emigrants, *state)

    def _run_task(self, order: Order, task: Task) -> tuple[int, Change | None]:
        """A deme that stalls ends its task early, and is ready for the next."""
        deme = self.deme
        if not isinstance(deme, Cooperator):
            raise RunError(f"{type(deme).__name__} takes no tasks")
        deme.take_task(task)
        done = self._run_epoch(order) if order.generations else 0
        change, deme.stalled = deme.hand_back(), False
        return max(1, done), change

    def _run_epoch(self, order: Order) -> int:
        if order.seconds is None and not order.per_second:
            return self._evolve(order, 0, order.generations, 0.0, 0.0)
        return self._evolve_by_the_clock(order)

    def snapshot(self) -> bytes:
        deme = self.deme
        base = {"rng": deme.rng, "best": deme.best, "stalled": bool(deme.stalled)}
        return pack({**base, "deme": deme.state()})

    def restore(self, snapshot: bytes) -> None:
        deme = self.deme
        state = unpack(snapshot, deme.space.validate)
        if not isinstance(state["best"], Individual | None):
            raise InputError("the saved best is not a solution")
        deme.best, deme.stalled = state["best"], bool(state["stalled"])
        deme.restore(state["deme"])
        restore_array(deme.rng, state["rng"])
        deme.best, deme.improved = state["best"], False

    def _catch_up(self, snapshot: bytes, *journal: bytes) -> None:
        if snapshot:
            self.restore(snapshot)
        for order in journal:
            self.run(Order(**unpack(order)))
        self._reported = None  # the reports of repeated orders are not read

    def _evolve_by_the_clock(self, order: Order) -> int:
        seconds = math.inf if order.seconds is None else order.seconds
        started, used, done = perf_counter(), 0.0, 0
        while True:
            fitting = int(min(STINT_SECONDS, max(0.0, seconds - used)) / self._pace)
            count = max(1, min(fitting, MAX_GROWTH * self._longest_stint, order.generations - done))
            expected = 0.0 if math.isinf(self._pace) else count * self._pace
            ran = self._evolve(order, done, count, used, used + expected)
            before, used = used, perf_counter() - started
            done += ran
            if ran:
                self._pace = max(1e-9, (used - before) / ran)
                self._longest_stint = max(ran, self._longest_stint * 3 // 4)
            over = used + max(self._pace / 2, STINT_SECONDS / 20) >= seconds
            if over or done >= order.generations or self._resting():
                return done

    def _evolve(self, order: Order, done: int, count: int, start: float, end: float) -> int:
        spent = _spent(order, start, done), _spent(order, end, done + count)
        ran = self.deme.evolve(Stint(count, *spent))
        if ran is None or not (0 if self._resting() else 1) <= ran <= count:
            name = type(self.deme).__name__
            raise RunError(f"{name}.evolve must return the generations that it ran, not {ran!r}")
        return int(ran)

    def _resting(self) -> bool:
        return bool(self.deme.stalled or self.deme.setup.halt[0])

    def _checked(self, individual: Individual) -> Individual:
        """A deme's solutions go on to other demes' kernels, which check no bounds."""
        try:
            self.deme.space.validate(getattr(individual, "genes", None))
        except InputError as error:
            raise RunError(f"{type(self.deme).__name__} gave what is {error}") from None
        return individual


def _traits(deme: Deme[Any, Any]) -> Traits:
    """Plain values, since they go into checkpoints and JSON."""
    traits: Traits = {}
    for name, given in deme.traits().items():
        value = given.item() if isinstance(given, np.generic) else given
        if not isinstance(name, str) or not isinstance(value, str | int | float):
            raise RunError(
                f"{type(deme).__name__}.traits must map names to text or numbers, "
                f"not {name!r} to {given!r}"
            )
        traits[name] = value if isinstance(value, str) or math.isfinite(value) else str(value)
    return traits


def _spent(order: Order, seconds: float, generations: int) -> float:
    by_time = order.time_spent + seconds * order.per_second
    return min(1.0, max(0.0, by_time, order.generations_spent + generations * order.per_generation))
