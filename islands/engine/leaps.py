"""Short epochs of islands in one process, many at a time: a message costs a hundred generations."""

import math
from collections.abc import Sequence
from threading import Timer
from time import thread_time
from typing import cast

from islands.backends.base import Backend
from islands.backends.local import LocalBackend
from islands.core.errors import RunError
from islands.core.lockstep import Leap, Lockstep, Lockstepper
from islands.core.messages import Order, Report
from islands.core.settings import Settings
from islands.engine.addressing import Addressing
from islands.engine.compiling import compiling
from islands.engine.island import Island
from operators.halt import new_halt

# A run leaps if its epochs have at most so many generations, and there are at least so many.
LONGEST_EPOCH, FEWEST_EPOCHS = 100, 100
# A leap takes this long, and so much more for each island, whose snapshot and report it ends with.
LEAP_SECONDS, SECONDS_AN_ISLAND = 0.05, 0.002
# Those take up to this long for each island, and cannot be halted. A time limit leaves room for it.
CLOSING_SECONDS = 0.001
# A budget takes at least so many leaps, so that progress is seen.
FEWEST_LEAPS = 8
# The most migrants that one leap can log, and the most times that it can ask a user's topology.
MOST_MIGRANTS, MOST_QUESTIONS = 2**19, 2**12
# Leaps use one core. Where an epoch takes longer than this, several cores and messages are faster.
SLOW_EPOCH_SECONDS = 2e-4


class Leaper:
    """Runs the orders of a whole round, and the rounds after it, on the driver's own thread."""

    def __init__(self, backend: LocalBackend, lockstep: Lockstep, settings: Settings) -> None:
        self.islands = islands = _islands_of(backend, settings)
        self._backend, self._topology_failed = backend, False
        self._lockstep, self._settings = lockstep, settings
        self._every = settings.migrate_every or 1
        self._closing_seconds = CLOSING_SECONDS * len(islands)
        self._parallel = min(backend.workers(), len(islands)) > 1
        self._addressing = Addressing(settings)
        self._cpu_seconds, self._island_epochs = 0.0, 0
        self._most = MOST_MIGRANTS // (len(islands) * settings.intake)
        if settings.generations:
            self._most = min(self._most, -(-settings.generations // (self._every * FEWEST_LEAPS)))
        if not self._addressing.built_in:
            self._most = min(self._most, max(16, MOST_QUESTIONS // len(islands)))
        with compiling():
            # The table for no epochs is whole if the topology is steady, and asks no user's.
            self._links = self._addressing.links([0] * len(islands), 0)
            lockstep.compile(self._links)

    @classmethod
    def of(cls, backend: Backend, settings: Settings) -> "Leaper | None":
        """None unless the run has many short epochs, and its islands can run them in lockstep."""
        every = settings.migrate_every or math.inf
        many = (settings.generations or math.inf) >= FEWEST_EPOCHS * every
        if not (isinstance(backend, LocalBackend) and every <= LONGEST_EPOCH and many):
            return None
        demes = [island.deme for island in _islands_of(backend, settings)]
        if settings.divided or not isinstance(demes[0], Lockstepper):
            return None
        lockstep = demes[0].lockstep(demes, int(every), settings.intake)
        return None if lockstep is None else cls(backend, lockstep, settings)

    def worthwhile(self, seconds_left: float) -> bool:
        """Not once time is short, epochs have proved slow, or the topology or an island failed."""
        # Some clocks tick slowly, so the first moments do not count.
        slow = self._cpu_seconds > max(LEAP_SECONDS, SLOW_EPOCH_SECONDS * self._island_epochs)
        failed = self._topology_failed or self.islands != _islands_of(self._backend, self._settings)
        return not (failed or (slow and self._parallel) or seconds_left < self._closing_seconds)

    def plan(self, orders: Sequence[Order], generations_left: int) -> int:
        """How many epochs can follow from `orders` in a leap. With none, they need messages."""
        if len(orders) < len(self.islands):
            return 0
        epochs = min(self._most, generations_left // self._every, self._lockstep.room())
        if epochs < 2:
            return 0
        if not self._addressing.steady:
            try:
                self._links = self._addressing.links([one.epoch for one in sorted(orders)], epochs)
            except RunError:  # the coordinator tells of it, if it ever asks the same
                self._topology_failed = True
                return 0
        return epochs

    def leap(
        self, orders: Sequence[Order], epochs: int, goal: float, seconds_left: float
    ) -> tuple[Leap, list[Report]]:
        """The reports answer the orders, and have the emigrants of the last epoch."""
        pairs = list(zip(self.islands, sorted(orders), strict=True))
        adopted = [island.take_in(order.migrants) for island, order in pairs]
        stop, seconds = new_halt(), LEAP_SECONDS + SECONDS_AN_ISLAND * len(pairs)
        timer = Timer(min(seconds, seconds_left - self._closing_seconds), stop.fill, (1,))
        timer.start()
        started = thread_time()
        try:
            leap = self._lockstep.run(epochs, self._links, goal, stop)
        finally:
            timer.cancel()
        self._cpu_seconds += thread_time() - started
        self._island_epochs += leap.bests.size
        leap.adopted[0] = adopted
        done = len(leap.bests) * self._every
        return leap, [island.report(order, done) for island, order in pairs]


def _islands_of(backend: LocalBackend, settings: Settings) -> list[Island]:
    return [cast(Island, backend.service(role)) for role in range(settings.islands)]
