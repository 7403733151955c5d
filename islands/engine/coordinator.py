"""Keeps the best, passes migrants on, hands out epochs and decides when to stop. It does no I/O."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from islands.core.cooperation import Deal, Dealer, Joined
from islands.core.errors import RunError
from islands.core.history import History
from islands.core.lockstep import Leap
from islands.core.messages import Order, Report
from islands.core.settings import Settings
from islands.core.states import restored_int, restored_record
from islands.engine.addressing import Addressing
from islands.engine.epochs import Pace
from islands.engine.migrant_buffer import MigrantBuffer
from islands.engine.recorder import IslandState, Recorder
from operators.space import Individual
from problems.errors import InputError


class Roster(NamedTuple):
    """How many `islands` a run has had, and which of them have no host now."""

    islands: int
    absent: list[int]


class Coordinator:
    """Each island is in one place: `_ready` for an epoch, `running` one, `_waiting` for the
    rest of its team, `_resting`, or `_absent`.

    Synchronous reports wait in `_arrived` for the rest of their round, and then count in the order
    of the islands, so the order of arrival never matters.
    """

    def __init__(
        self,
        settings: Settings,
        pace: Pace,
        lowest_cost: float = 0.0,
        dealer: Dealer | None = None,
    ) -> None:
        self.settings = settings
        self.dealer = dealer
        self.running: dict[int, Order] = {}
        self.failure: str | None = None
        self._recorder = Recorder(settings.islands)
        self._pace = pace
        self._epochs = pace.epochs(settings)
        self._lowest_cost = lowest_cost
        self._addressing = Addressing(settings)
        self._migrants = MigrantBuffer(settings.islands, settings.intake)
        self._ready = deque(range(settings.islands))
        self._waiting: set[int] = set()
        self._resting: list[int] = []
        self._absent: set[int] = set()
        self._arrived: list[Report] = []

    @property
    def best(self) -> Individual | None:
        return self._recorder.best

    @property
    def islands(self) -> list[IslandState]:
        return self._recorder.islands

    @property
    def history(self) -> History:
        return self._recorder.history

    @property
    def first_seconds(self) -> float:
        return self._recorder.first_seconds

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

    def take_leap(self, began: float, now: float, leap: Leap, reports: Sequence[Report]) -> None:
        """All islands have run their orders, and further epochs with the migrations between."""
        self.running.clear()
        self._recorder.book_leap(began, now, leap, reports)
        for report in reports:
            self._send(report._replace(epoch=self.islands[report.island].epoch - 1))
            self._ready.append(report.island)

    def goal(self) -> float:
        """The cost at which the run is over."""
        target = self.settings.target
        return self._lowest_cost if target is None else max(target, self._lowest_cost)

    def generations_left(self) -> int:
        """To every island."""
        return min(map(self._generations_left, self.islands))

    def muster(self, now: float, roster: Roster) -> None:
        """Islands that are absent lose their orders, and those that come get the best so far."""
        self._grow(now, roster.islands)
        absent, before = set(roster.absent), self._absent
        for island in sorted(absent - before):
            if self.running.pop(island, None) and self.dealer is not None:
                self.dealer.collect(island, now, None)
        self._absent, self._waiting = absent, self._waiting - absent
        self._resting = [island for island in self._resting if island not in absent]
        self._ready = deque(island for island in self._ready if island not in absent)
        self._ready += sorted(before - absent)
        self._pass_best_to(before - absent)

    def settle_round(self, now: float) -> None:
        arrived, self._arrived = sorted(self._arrived, key=lambda report: report.island), []
        for report in arrived:
            self._recorder.book(now, report)
            if self.dealer is not None:
                self.dealer.collect(report.island, now, report.change)
            self._send(report)
            self._ready.append(report.island)
        if self.dealer is not None:
            self._book_rounds(now, self.dealer.settle(None if self.settings.sync else now))

    def conclude(self, now: float) -> None:
        """Counts all that has arrived, at the end of a run."""
        self.settle_round(now)
        if self.dealer is not None:
            self._book_rounds(now, self.dealer.conclude())

    def deadline(self) -> float:
        """When to `exchange` again, even if no report has come."""
        return self.dealer.deadline() if self.dealer and not self.settings.sync else math.inf

    def offer(self, now: float, individual: Individual) -> None:
        self._recorder.offer(now, individual)

    def stop(self, now: float) -> str | None:
        """Why the run is over, if it is. It is never over for want of time without a solution."""
        if self.best is None:
            return None
        target, time = self.settings.target, self.settings.time
        if self.best.excess == 0 and target is not None and self.best.cost <= target:
            return "target"
        if self.best.excess == 0 and self.best.cost <= self._lowest_cost:
            return "stalled"
        if self._resting and len(self._resting) + len(self._absent) == len(self.islands):
            spent = any(self._generations_left(state) <= 0 for state in self.islands)
            return "generations" if spent else "stalled"
        return "time" if time is not None and now >= time else None

    def _grow(self, now: float, count: int) -> None:
        """New islands are absent at first."""
        if count > len(self.islands):
            self._absent |= set(range(len(self.islands), count))
            self.settings = replace(self.settings, islands=count)
            self._epochs = self._pace.epochs(self.settings)
            self._recorder.grow(count)
            self._migrants.grow(count)
            if self.dealer is not None:
                self._book_rounds(
                    now, self.dealer.grow(self._epochs.turn(0, now, 0, self.best), count)
                )
                self._ready += sorted(self._waiting)
                self._waiting = set()

    def _pass_best_to(self, islands: set[int]) -> None:
        holders = [i for i, state in enumerate(self.islands) if state.best is not None]
        if self.best is not None and holders and self.settings.topology != "none":
            sender = min(holders, key=lambda holder: self.islands[holder].best or 0.0)
            for island in islands - {sender}:
                self._migrants.post(sender, island, self.best)

    def _book_rounds(self, now: float, rounds: list[Joined]) -> None:
        for solution, members, gains in rounds:
            self.offer(now, solution)
            for island, gain in gains.items():
                self.islands[island].work["gained"] += gain
            for island in members:
                state = self.islands[island]
                if state.best is None or (solution.excess == 0 and solution.cost < state.best):
                    state.best = solution.cost
                if island in self._waiting:
                    self._waiting.remove(island)
                    self._ready.append(island)

    def _send(self, report: Report) -> None:
        if not report.emigrants or len(self.islands) == 1:
            return
        try:
            receivers = self._addressing.receivers(report.island, report.epoch, len(self.islands))
        except RunError as error:
            self.failure, receivers = str(error), set()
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

    def _order(self, now: float, island: int) -> list[Order]:
        """No order if the island has to rest or to wait."""
        state = self.islands[island]
        left = self._generations_left(state)
        migrants = self._collect_migrants(now, island) if left else []
        if not left or (state.stalled and not migrants):
            self._resting.append(island)
            return []
        turn = self._epochs.turn(island, now, state.generations, self.best)
        deal = Deal() if self.dealer is None else self.dealer.deal(turn)
        if deal is None:
            self._waiting.add(island)
            return []
        if deal.work is not None:
            state.work = deal.work._asdict() | {"gained": state.work.get("gained", 0.0)}
        order = self._epochs.order(turn, state.epoch, state.generations, migrants, deal)
        self.running[island] = order
        return [order]

    def _collect_migrants(self, now: float, island: int) -> list[Individual]:
        waiting = self._migrants.collect(island)
        self._recorder.book_migrants(now, island, waiting)
        return [pending.migrant for pending in waiting]

    def _generations_left(self, state: IslandState) -> int:
        return self._epochs.generations_left(state.generations)

    def wake_all(self) -> None:
        """For a run that was given a larger budget."""
        for state in self.islands:
            state.stalled = False
        self._ready += self._resting
        self._resting = []

    def state(self) -> dict[str, Any]:
        return {
            **self._recorder.state(),
            "ready": list(self._ready),
            "running": [order._asdict() for order in self.running.values()],
            "waiting": sorted(self._waiting),
            "resting": self._resting,
            "absent": sorted(self._absent),
            "arrived": [report._asdict() for report in self._arrived],
            "mail": self._migrants.state(),
            "dealer": None if self.dealer is None else self.dealer.state(),
        }

    def take_over(self, state: dict[str, Any]) -> None:
        """Restores the state of this same run, which may have grown since it began."""
        self._grow(0.0, len(state["accounts"]))
        self.restore(state)

    def restore(self, state: dict[str, Any]) -> None:
        self._recorder.restore(state)
        self._ready = deque(map(restored_int, state["ready"]))
        orders = [restored_record(Order, saved) for saved in state["running"]]
        self.running = {order.island: order for order in orders}
        self._waiting = set(map(restored_int, state.get("waiting", ())))
        self._resting = list(map(restored_int, state["resting"]))
        self._absent = set(map(restored_int, state.get("absent", ())))
        self._arrived = [restored_record(Report, saved) for saved in state["arrived"]]
        self._migrants.restore(state["mail"])
        if self.dealer is not None and state.get("dealer") is not None:
            self.dealer.restore(state["dealer"])
        places = [*self._ready, *self.running, *self._waiting, *self._resting, *self._absent]
        places += [report.island for report in self._arrived]
        whole = sorted(places) == list(range(self.settings.islands))
        if not whole or len(self.islands) != len(places):
            raise InputError("the saved islands do not match the settings")
        if self.best is None and self._resting:
            raise InputError("a saved island rests before it has run")
