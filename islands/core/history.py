"""What happened during a run, in memory that does not grow with its length."""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from islands.core.credit import Credit
from islands.core.messages import Glimpse, Traits
from islands.core.states import restored_int, restored_row
from operators.arrays import Longs

MAX_IMPROVEMENTS = 2000
MAX_MIGRATIONS = 2000
MAX_SAMPLES = 20_000
MAX_TRAFFIC_ISLANDS = 128
# Reports and saved studies keep this many samples of each of this many islands.
COURSE_POINTS, MOST_COURSES = 64, 128

Item = TypeVar("Item")


class Improvement(NamedTuple):
    """A new best feasible cost. `generations` is summed over the islands."""

    seconds: float
    generations: int
    cost: float


class Migration(NamedTuple):
    """A migrant that `receiver` took in at the start of its `epoch`."""

    seconds: float
    epoch: int
    sender: int
    receiver: int
    cost: float


class Sample(NamedTuple):
    """One island after so many generations. Its `traits` also count the migrants so far."""

    seconds: float
    generations: int
    best: float | None
    traits: Traits


class Tracer(ABC):
    """A deme that takes samples within its epochs, at most `samples_each` at a time."""

    @abstractmethod
    def glimpses(self) -> list[Glimpse]:
        """Those since the last call."""


class History:
    """Samples are thinned evenly, and improvements the more the older; the latest migrations stay.

    `traffic` counts all migrants by (sender, receiver), and `useful_traffic` those that led to an
    improvement, for up to MAX_TRAFFIC_ISLANDS islands.
    """

    def __init__(self, islands: int) -> None:
        self.improvements: list[Improvement] = []
        self.migrations: deque[Migration] = deque(maxlen=MAX_MIGRATIONS)
        self.traffic: Counter[tuple[int, int]] = Counter()
        self.useful_traffic: Counter[tuple[int, int]] = Counter()
        self.credit = Credit()
        self.samples: list[list[Sample]] = []
        self._strides: list[int] = []
        self.grow(islands)

    def grow(self, islands: int) -> None:
        more = islands - len(self.samples)
        self.samples += [[] for _ in range(more)]
        self._strides += [1] * more
        self._samples_each = samples_each(islands)
        if islands > MAX_TRAFFIC_ISLANDS:
            self.traffic.clear()
            self.useful_traffic.clear()

    def add_improvement(self, improvement: Improvement) -> None:
        if len(self.improvements) >= MAX_IMPROVEMENTS:
            del self.improvements[1::2]
        self.improvements.append(improvement)

    def add_migration(self, migration: Migration) -> None:
        self.migrations.append(migration)
        if len(self.samples) <= MAX_TRAFFIC_ISLANDS:
            self.traffic[migration.sender, migration.receiver] += 1

    def add_traffic(self, senders: Longs, receivers: Longs) -> None:
        """Counts many migrants at once."""
        if len(self.samples) <= MAX_TRAFFIC_ISLANDS:
            counts = np.bincount(senders * len(self.samples) + receivers)
            for pair in np.flatnonzero(counts).tolist():
                self.traffic[divmod(pair, len(self.samples))] += counts.item(pair)

    def add_own_improvement(self, island: int, cost: float) -> bool:
        """Says whether a migrant led to it."""
        useful = self.credit.improve(island, cost)
        if useful is not None and len(self.samples) <= MAX_TRAFFIC_ISLANDS:
            self.useful_traffic[useful.sender, island] += 1
        return useful is not None

    def add_sample(self, island: int, epoch: int, sample: Sample) -> None:
        """Only the first in each stretch of generations is kept, whatever its epoch."""
        samples, stride = self.samples[island], self._strides[island]
        stretch = sample.generations // stride
        if not samples or stretch > samples[-1].generations // stride:
            samples.append(sample)
        if stretch >= self._samples_each:
            stride = stride_for(sample.generations, self._samples_each)
            self._strides[island] = stride
            firsts = {one.generations // stride: one for one in reversed(samples)}
            samples[:] = reversed(firsts.values())

    def state(self) -> dict[str, Any]:
        return {
            "improvements": self.improvements,
            "migrations": list(self.migrations),
            "traffic": [[*pair, count] for pair, count in self.traffic.items()],
            "useful_traffic": [[*pair, count] for pair, count in self.useful_traffic.items()],
            "credit": self.credit.state(),
            "samples": self.samples,
            "strides": self._strides,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.improvements = _rows(Improvement, state["improvements"])
        self.migrations = deque(_rows(Migration, state["migrations"]), MAX_MIGRATIONS)
        last = len(self.samples) - 1
        for name in ("traffic", "useful_traffic"):
            for sender, receiver, count in state.get(name, ()):
                pair = restored_int(sender, 0, last), restored_int(receiver, 0, last)
                getattr(self, name)[pair] = restored_int(count)
        if "credit" in state:
            self.credit.restore(state["credit"], len(self.samples))
        for island in range(len(self.samples)):
            self.samples[island] = _rows(Sample, state["samples"][island])
            self._strides[island] = restored_int(state["strides"][island], 1)


def samples_each(islands: int) -> int:
    return min(256, max(2, MAX_SAMPLES // islands))


def stride_for(generations: int, samples: int) -> int:
    """The least power of two at which so many samples cover generation 0 and so many more."""
    return 1 << (generations // samples).bit_length()


def thinned(items: Sequence[Item], most: int) -> list[Item]:
    """Evenly spaced items, the first and the last among them."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round()
    return [items[int(place)] for place in places]


def thinned_courses(samples: list[list[Sample]]) -> list[list[Sample]]:
    return [thinned(course, COURSE_POINTS) for course in samples[:MOST_COURSES]]


def _rows(kind: Any, saved: list[Any]) -> list[Any]:
    return [restored_row(kind, row) for row in saved]
