"""What happened during a run, in memory that does not grow with its length."""

from collections import Counter, deque
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from islands.core.messages import Traits
from islands.core.states import restored_int, restored_record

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
    """One island after one of its epochs."""

    seconds: float
    generations: int
    best: float | None
    traits: Traits


class History:
    """Samples are thinned evenly, and improvements the more the older; the latest migrations stay.

    `traffic` counts all migrants by (sender, receiver), for up to MAX_TRAFFIC_ISLANDS islands.
    """

    def __init__(self, islands: int) -> None:
        self.improvements: list[Improvement] = []
        self.migrations: deque[Migration] = deque(maxlen=MAX_MIGRATIONS)
        self.traffic: Counter[tuple[int, int]] = Counter()
        self.samples: list[list[Sample]] = []
        self._strides: list[int] = []
        self.grow(islands)

    def grow(self, islands: int) -> None:
        more = islands - len(self.samples)
        self.samples += [[] for _ in range(more)]
        self._strides += [1] * more
        self._samples_each = min(256, max(2, MAX_SAMPLES // islands))
        if islands > MAX_TRAFFIC_ISLANDS:
            self.traffic.clear()

    def add_improvement(self, improvement: Improvement) -> None:
        if len(self.improvements) >= MAX_IMPROVEMENTS:
            del self.improvements[1::2]
        self.improvements.append(improvement)

    def add_migration(self, migration: Migration) -> None:
        self.migrations.append(migration)
        if len(self.samples) <= MAX_TRAFFIC_ISLANDS:
            self.traffic[migration.sender, migration.receiver] += 1

    def add_sample(self, island: int, epoch: int, sample: Sample) -> None:
        if epoch % self._strides[island] == 0:
            samples = self.samples[island]
            samples.append(sample)
            if len(samples) > self._samples_each:
                del samples[1::2]
                self._strides[island] *= 2

    def state(self) -> dict[str, Any]:
        return {
            "improvements": self.improvements,
            "migrations": list(self.migrations),
            "traffic": [[*pair, count] for pair, count in self.traffic.items()],
            "samples": self.samples,
            "strides": self._strides,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.improvements = _rows(Improvement, state["improvements"])
        self.migrations = deque(_rows(Migration, state["migrations"]), MAX_MIGRATIONS)
        last = len(self.samples) - 1
        for sender, receiver, count in state["traffic"]:
            pair = restored_int(sender, 0, last), restored_int(receiver, 0, last)
            self.traffic[pair] = restored_int(count)
        for island in range(len(self.samples)):
            self.samples[island] = _rows(Sample, state["samples"][island])
            self._strides[island] = restored_int(state["strides"][island], 1)


def thinned(items: Sequence[Item], most: int) -> list[Item]:
    """Evenly spaced items, the first and the last among them."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round()
    return [items[int(place)] for place in places]


def thinned_courses(samples: list[list[Sample]]) -> list[list[Sample]]:
    return [thinned(course, COURSE_POINTS) for course in samples[:MOST_COURSES]]


def _rows(kind: Any, saved: list[Any]) -> list[Any]:
    return [restored_record(kind, dict(zip(kind._fields, row, strict=True))) for row in saved]
