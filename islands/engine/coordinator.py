"""Keeps the best, passes migrants on, hands out epochs and decides when to stop. It does no I/O."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from random import Random
from typing import Any

from islands.core.history import History, Improvement, Migration, Sample
from islands.core.messages import Order, Report, Traits
from islands.core.settings import Settings
from islands.core.states import restored_int, restored_record
from islands.core.topologies import topology_named
from islands.engine.migrant_buffer import MigrantBuffer
from operators.space import Individual
from problems.errors import InputError

UNLIMITED = 2**62


@dataclass
class IslandState:
    """What is known of one island. `best` is a cost, and `epoch` the number of its next report."""

    epoch: int = 0
    generations: int = 0
    best: float | None = None
    sent: int = 0
    received: int = 0
    stalled: bool = False
    traits: Traits = field(default_factory=dict)


class Coordinator:
    """Each island is in one place: `_ready` for an epoch, `running` one, or `_resting`.

    Synchronous reports wait in `_arrived` for the rest of their round, and then count in the order
    of the islands, so the order of arrival never matters.
    """

    def __init__(self, settings: Settings, slice_seconds: float, lowest_cost: float = 0.0) -> None:
        self.settings = settings
        self.best: Individual | None = None
        self.islands = [IslandState() for _ in range(settings.islands)]
        self.history = History(settings.islands)
        self.running: dict[int, Order] = {}
        self.failure: str | None = None
        self._slice = slice_seconds
        self._lowest_cost = lowest_cost
        self._topology = topology_named(settings.topology)
        self._migrants = MigrantBuffer(settings.islands, settings.intake)
        self._ready = deque(range(settings.islands))
        self._resting: list[int] = []
        self._arrived: list[Report] = []
        self._generations = 0

    def exchange(self, now: float, reports: Iterable[Report], workers: int) -> list[Order]:
        """Takes in reports, and returns the orders that keep `workers` islands busy."""
        self.take(now, reports)
        orders: list[Order] = []
        while len(self.running) < workers and self.stop(now) is None:
            if self._ready:
                orders += self._order(now, self._ready.popleft())
            elif self.settings.sync and not self.running:
                self.settle_round(now)
            else:
                break
        return orders

    def take(self, now: float, reports: Iterable[Report]) -> None:
        """A report that is late or repeated answers no running order, and is ignored."""
        for report in reports:
            order = self.running.get(report.island)
            if order is not None and order.epoch == report.epoch:
                del self.running[report.island]
                self._arrived.append(report)
        if not self.settings.sync:
            self.settle_round(now)

    def settle_round(self, now: float) -> None:
        arrived, self._arrived = sorted(self._arrived, key=lambda report: report.island), []
        for report in arrived:
            self._book(now, report)
            self._send(report)
            self._ready.append(report.island)

    def offer(self, now: float, individual: Individual) -> None:
        if self.best is None or individual.rank < self.best.rank:
            self.best = individual
            if individual.excess == 0:
                self.history.add_improvement(Improvement(now, self._generations, individual.cost))

    def stop(self, now: float) -> str | None:
        """Why the run is over, if it is. It is never over for want of time without a solution."""
        if self.best is None:
            return None
        target, time = self.settings.target, self.settings.time
        if self.best.excess == 0 and target is not None and self.best.cost <= target:
            return "target"
        if self.best.excess == 0 and self.best.cost <= self._lowest_cost:
            return "stalled"
        if len(self._resting) == len(self.islands):
            spent = any(self._generations_left(state) <= 0 for state in self.islands)
            return "generations" if spent else "stalled"
        return "time" if time is not None and now >= time else None

    def _book(self, now: float, report: Report) -> None:
        state = self.islands[report.island]
        state.epoch += 1
        state.generations += report.generations
        state.stalled, state.traits = report.stalled, report.traits
        self._generations += report.generations
        if report.best is not None:
            state.best = report.best.cost
            self.offer(now, report.best)
        sample = Sample(now, state.generations, state.best, state.traits)
        self.history.add_sample(report.island, report.epoch, sample)

    def _send(self, report: Report) -> None:
        if not report.emigrants or len(self.islands) == 1:
            return
        receivers = self._receivers(report)
        for migrant in report.emigrants:
            if receivers is None:
                self._migrants.broadcast(report.island, migrant)
            for receiver in receivers or ():
                self._migrants.post(report.island, receiver, migrant)
        # A migrant may bring a stalled island back to life.
        woken = [island for island in self._resting if self._generations_left(self.islands[island])]
        if woken:
            self._ready += woken
            self._resting = sorted(set(self._resting) - set(woken))

    def _receivers(self, report: Report) -> set[int] | None:
        """None stands for everyone."""
        count = len(self.islands)
        rng = Random((self.settings.seed << 128) | (report.island << 64) | report.epoch)
        try:
            named = self._topology.receivers(report.island, count, rng)
            if isinstance(named, range) and named == range(count):
                return None
            return {range(count).index(int(island)) for island in named} - {report.island}
        except Exception as error:
            self.failure = (
                f"the topology {self.settings.topology} must return islands from 0 to {count - 1}, "
                f"but failed: {type(error).__name__}: {error}"
            )
            return set()

    def _order(self, now: float, island: int) -> list[Order]:
        settings, state = self.settings, self.islands[island]
        left = self._generations_left(state)
        waiting = self._migrants.collect(island) if left else []
        if not left or (state.stalled and not waiting):
            self._resting.append(island)
            return []
        for pending in waiting:
            self.islands[pending.sender].sent += 1
            state.received += 1
            self.history.add_migration(
                Migration(now, state.epoch, pending.sender, island, pending.migrant.cost)
            )
        seconds = None if settings.migrate_every else self._slice
        per_second = 0.0 if settings.time is None or settings.exact else 1 / settings.time
        if settings.time is not None and seconds is not None:
            seconds = min(seconds, settings.time - now)
        per_generation = 1 / settings.generations if settings.generations else 0.0
        order = self.running[island] = Order(
            island=island,
            epoch=state.epoch,
            migrants=[pending.migrant for pending in waiting],
            generations=min(left, settings.migrate_every or left),
            seconds=seconds,
            time_spent=now * per_second,
            per_second=per_second,
            generations_spent=state.generations * per_generation,
            per_generation=per_generation,
        )
        return [order]

    def _generations_left(self, state: IslandState) -> int:
        return max(0, (self.settings.generations or UNLIMITED) - state.generations)

    def wake_all(self) -> None:
        """For a run that was given a larger budget."""
        for state in self.islands:
            state.stalled = False
        self._ready += self._resting
        self._resting = []

    def state(self) -> dict[str, Any]:
        return {
            "best": self.best,
            "accounts": [vars(state) for state in self.islands],
            "ready": list(self._ready),
            "running": [order._asdict() for order in self.running.values()],
            "resting": self._resting,
            "arrived": [report._asdict() for report in self._arrived],
            "mail": self._migrants.state(),
            "history": self.history.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.best = state["best"]
        self.islands = [restored_record(IslandState, saved) for saved in state["accounts"]]
        self._generations = sum(restored_int(island.generations) for island in self.islands)
        self._ready = deque(map(restored_int, state["ready"]))
        orders = [restored_record(Order, saved) for saved in state["running"]]
        self.running = {order.island: order for order in orders}
        self._resting = list(map(restored_int, state["resting"]))
        self._arrived = [restored_record(Report, saved) for saved in state["arrived"]]
        self._migrants.restore(state["mail"])
        self.history.restore(state["history"])
        places = [*self._ready, *self.running, *self._resting, *(r.island for r in self._arrived)]
        whole = sorted(places) == list(range(self.settings.islands))
        if not whole or len(self.islands) != len(places):
            raise InputError("the saved islands do not match the settings")
        if not isinstance(self.best, Individual | None):
            raise InputError("the saved best is not a solution")
        if self.best is None and any(island.epoch for island in self.islands):
            raise InputError("the saved best is missing")
        if self.best is None and self._resting:
            raise InputError("a saved island rests before it has run")
