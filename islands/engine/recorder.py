"""Keeps the islands' accounts and the history of a run, from reports and from leaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from islands.core.history import MAX_MIGRATIONS, History, Improvement, Migration, Sample
from islands.core.lockstep import Leap
from islands.core.messages import Report, Traits
from islands.core.states import restored_float, restored_int, restored_record
from islands.engine.migrant_buffer import PendingMigrant
from operators.arrays import Floats, Longs
from operators.space import Individual
from problems.errors import InputError

# The migrants that an island has received by some generation, and how many of them were useful.
Tally = Callable[[int], tuple[int, int]]


@dataclass
class IslandState:
    """What is known of one island. `best` is a cost, and `epoch` the number of its next report.

    `work` holds the fields of its last `Work` on a region, and what it has `gained` on all.
    """

    epoch: int = 0
    generations: int = 0
    best: float | None = None
    sent: int = 0
    received: int = 0
    stalled: bool = False
    traits: Traits = field(default_factory=dict)
    work: dict[str, float] = field(default_factory=dict)


class Recorder:
    """`generations` is summed over the islands. The first report came after `first_seconds`."""

    def __init__(self, islands: int) -> None:
        self.best: Individual | None = None
        self.islands = [IslandState() for _ in range(islands)]
        self.history = History(islands)
        self.generations = 0
        self.first_seconds = 0.0

    def grow(self, islands: int) -> None:
        self.islands += [IslandState() for _ in range(islands - len(self.islands))]
        self.history.grow(islands)

    def offer(self, now: float, individual: Individual) -> None:
        if self.best is None or individual.rank < self.best.rank:
            self.best = individual
            if individual.excess == 0:
                self.history.add_improvement(Improvement(now, self.generations, individual.cost))

    def book_migrants(self, now: float, island: int, migrants: Sequence[PendingMigrant]) -> None:
        state = self.islands[island]
        for pending in migrants:
            self.islands[pending.sender].sent += 1
            state.received += 1
            migration = Migration(now, state.epoch, pending.sender, island, pending.migrant.cost)
            self.history.add_migration(migration)
            if pending is migrants[0]:
                self.history.credit.offer(island, (*migration, state.generations))

    def book(self, now: float, report: Report) -> None:
        state, credit = self.islands[report.island], self.history.credit
        if not (state.epoch or any(one.epoch for one in self.islands)):
            self.first_seconds = float(now)
        self._update(report, epochs=1)
        if report.best is not None:
            self.offer(now, report.best)
        if report.adopted:
            credit.adopt(report.island)
        if report.improved and state.best is not None:
            self.history.add_own_improvement(report.island, state.best)
        self._add_samples(now, report, lambda _: (state.received, credit.counts[report.island]))

    def book_leap(self, began: float, now: float, leap: Leap, reports: Sequence[Report]) -> None:
        """As if each epoch had been reported. All of its bests are feasible."""
        epochs = len(leap.bests)
        every, times = reports[0].generations // epochs, np.linspace(began, now, epochs + 1)
        self._book_improvements(times, leap, every, reports)
        received, useful = self._book_migrations(times, leap), self._book_credit(times, leap, every)
        for report in reports:
            self._update(report, epochs)
            first = self.islands[report.island].generations - report.generations
            counts = received[:, report.island], useful[:, report.island]
            self._add_samples(now, report, partial(_tally, *counts, first, every))

    def state(self) -> dict[str, Any]:
        return {
            "best": self.best,
            "accounts": [vars(state) for state in self.islands],
            "history": self.history.state(),
            "first_seconds": self.first_seconds,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.best = state["best"]
        self.islands = [restored_record(IslandState, saved) for saved in state["accounts"]]
        self.generations = sum(restored_int(island.generations) for island in self.islands)
        self.history.restore(state["history"])
        self.first_seconds = restored_float(state.get("first_seconds", 0), 0)
        if not isinstance(self.best, Individual | None):
            raise InputError("the saved best is not a solution")
        if self.best is None and any(island.epoch for island in self.islands):
            raise InputError("the saved best is missing")

    def _update(self, report: Report, epochs: int) -> None:
        state = self.islands[report.island]
        state.epoch += epochs
        state.generations += report.generations
        state.stalled, state.traits = report.stalled, report.traits
        self.generations += report.generations
        if report.best is not None:
            state.best = report.best.cost

    def _add_samples(self, now: float, report: Report, tally: Tally) -> None:
        """The times of those within an epoch are estimated from the generations."""
        state, course = self.islands[report.island], self.history.samples[report.island]
        glimpses = report.glimpses
        if glimpses is None:
            gained = {"gained": state.work["gained"]} if state.work else {}
            glimpses = [(state.generations, state.best, state.traits | gained)]
        then, done = course[-1][:2] if course else (0.0, 0)
        pace = (now - then) / max(1, state.generations - done)
        for generations, best, traits in glimpses:
            received, useful = tally(generations)
            seconds = max(then, now - pace * (state.generations - generations))
            counted = {"received": received, "useful": useful, **traits}
            sample = Sample(seconds, generations, best, counted)
            self.history.add_sample(report.island, report.epoch, sample)

    def _book_improvements(
        self, times: Floats, leap: Leap, every: int, reports: Sequence[Report]
    ) -> None:
        """Among equals, the island that got there first has the best."""
        assert self.best is not None
        lowest = np.minimum.accumulate(np.append(self.best.cost, leap.bests))
        turns = np.flatnonzero(lowest[1:] < lowest[:-1])
        columns = times[turns // len(reports) + 1], self.generations + every * (turns + 1)
        for row in zip(*(one.tolist() for one in (*columns, lowest[turns + 1])), strict=True):
            self.history.add_improvement(Improvement._make(row))
        if len(turns):
            self.best = reports[turns[-1] % len(reports)].best

    def _book_migrations(self, times: Floats, leap: Leap) -> Longs:
        """Returns how many each island has received by each epoch."""
        count, intake = leap.senders.shape[1:]
        taken = np.flatnonzero(leap.senders >= 0)
        senders, slots = leap.senders.ravel()[taken], taken // intake
        received = np.bincount(slots, minlength=leap.bests.size).reshape(-1, count).cumsum(axis=0)
        received += [state.received for state in self.islands]
        sent = np.bincount(senders, minlength=count).tolist()
        for state, more, total in zip(self.islands, sent, received[-1].tolist(), strict=True):
            state.sent, state.received = state.sent + more, total
        self.history.add_traffic(senders, slots % count)

        epochs, receivers = np.divmod(slots[-MAX_MIGRATIONS:], count)
        numbers = epochs + np.array([state.epoch for state in self.islands])[receivers]
        costs = leap.costs.ravel()[taken[-MAX_MIGRATIONS:]]
        columns = times[epochs], numbers, senders[-MAX_MIGRATIONS:], receivers, costs
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.history.migrations.extend(map(Migration._make, rows))
        return received

    def _book_credit(self, times: Floats, leap: Leap, every: int) -> Longs:
        """Returns how many migrants have been useful to each island by each epoch."""
        credit = self.history.credit
        useful = np.zeros(leap.bests.shape, np.int64)
        useful[0] = [credit.counts[island] for island in range(len(self.islands))]
        at = np.nonzero(leap.adopted | leap.improved)
        fields = leap.adopted, leap.improved, leap.bests, leap.senders[..., 0], leap.costs[..., 0]
        columns = (*at, times[at[0]], *(one[at] for one in fields))
        events = zip(*(column.tolist() for column in columns), strict=True)
        for epoch, island, seconds, adopted, improved, best, sender, cost in events:
            if adopted:
                state = self.islands[island]
                if epoch:  # the migrants of the first came with its order
                    done = state.generations + epoch * every
                    credit.offer(island, (seconds, state.epoch + epoch, sender, island, cost, done))
                credit.adopt(island)
            if improved and self.history.add_own_improvement(island, best):
                useful[epoch, island] += 1
        return useful.cumsum(axis=0)


def _tally(
    received: Longs, useful: Longs, first: int, every: int, generations: int
) -> tuple[int, int]:
    """From counts for each epoch of a leap that began after the `first` generations."""
    epoch = (generations - first - 1) // every
    return received.item(epoch), useful.item(epoch)
