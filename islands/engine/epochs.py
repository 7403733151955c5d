"""How long an epoch lasts, and how far the budget is when it begins."""

from typing import NamedTuple

from islands.core.cooperation import Deal, Turn
from islands.core.messages import Order
from islands.core.settings import Settings
from operators.space import Individual

UNLIMITED = 2**62
# An epoch lasts this long for each island: several times what its messages cost the driver.
SECONDS_AN_ISLAND = 0.003
# On a cluster, so much more for each node of the problem. Migrants weigh more than tasks.
SECONDS_A_NODE, DEALT_SECONDS_A_NODE = 4e-7, 2e-7


class Pace(NamedTuple):
    """What the length of a timed epoch depends on: the backend, and the nodes of the problem."""

    workers: int
    remote: bool = False
    elastic: bool = False
    nodes: int = 0

    def epochs(self, settings: Settings) -> "Epochs":
        at_once = settings.islands if self.elastic else min(settings.islands, self.workers)
        budget = settings.planned_seconds or 10.0

        def affordable(seconds_a_node: float) -> float:
            return at_once * (SECONDS_AN_ISLAND + seconds_a_node * self.nodes * self.remote)

        # Long enough that messages cost little, and short enough that each island gets many turns.
        usual = min(0.5, max(0.1, budget / 10)) if self.remote else 0.025
        # A team idles while its round is joined and dealt, so a round must last many times that.
        shortest = min(1.0, (0.08 if self.remote else 0.012) + 0.004 * at_once)
        return Epochs(
            settings,
            usual=min(budget / 4, max(usual, affordable(SECONDS_A_NODE))),
            shortest=min(budget / 8, max(shortest, affordable(DEALT_SECONDS_A_NODE))),
        )


class Epochs(NamedTuple):
    """Under a clock, an epoch lasts `usual` seconds; a dealer's lasts at least the `shortest`."""

    settings: Settings
    usual: float
    shortest: float = 0.0

    def generations_left(self, done: int) -> int:
        return max(0, (self.settings.generations or UNLIMITED) - done)

    def turn(self, island: int, now: float, done: int, best: Individual | None) -> Turn:
        """For an island that has `done` so many generations."""
        spent = min(1.0, max(now * self._per_second, done * self._per_generation))
        if self.settings.fixed:
            return Turn(island, now, spent, best, generations=self.settings.migrate_every)
        seconds = self.settings.planned_seconds
        return Turn(island, now, spent, best, seconds, self.shortest / seconds if seconds else 0.0)

    def order(
        self, turn: Turn, epoch: int, done: int, migrants: list[Individual], deal: Deal
    ) -> Order:
        generations, seconds = self._length(deal, turn.seconds)
        if self.settings.time is not None and seconds is not None:
            seconds = min(seconds, self.settings.time - turn.now)
        return Order(
            island=turn.island,
            epoch=epoch,
            migrants=migrants,
            generations=min(generations, self.generations_left(done)),
            seconds=seconds,
            time_spent=turn.now * self._per_second,
            per_second=self._per_second,
            generations_spent=done * self._per_generation,
            per_generation=self._per_generation,
            task=deal.task,
        )

    def _length(self, deal: Deal, seconds: float | None) -> tuple[int, float | None]:
        """The generations and the seconds of an epoch, of which the first to run out ends it."""
        every, generations = self.settings.migrate_every, self.settings.generations
        share = deal.share
        if share == 0:
            return (1 if deal.task is None else 0), None
        if share is None or self.settings.fixed or not (seconds or generations):
            return (every, None) if every else (UNLIMITED, self.usual)
        return (
            max(1, round(share * generations)) if generations else UNLIMITED,
            max(self.shortest, share * seconds) if seconds else None,
        )

    @property
    def _per_second(self) -> float:
        return 0.0 if self.settings.time is None or self.settings.exact else 1 / self.settings.time

    @property
    def _per_generation(self) -> float:
        return 1 / self.settings.generations if self.settings.generations else 0.0
