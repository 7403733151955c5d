"""What it takes to bring a service back: its last snapshot, and the requests since."""

from time import perf_counter
from typing import Generic, TypeVar

Entry = TypeVar("Entry")

# Snapshots wait until they cost no more than this share of the time.
SNAPSHOT_SHARE = 1 / 300
MAX_JOURNAL = 1000


class Recovery(Generic[Entry]):
    def __init__(self, interval: float) -> None:
        self.snapshot: bytes | None = None
        self.journal: list[Entry] = []
        self._interval = interval
        self._due_at = perf_counter() + interval / 2

    def snapshot_due(self) -> bool:
        return perf_counter() >= self._due_at or len(self.journal) >= MAX_JOURNAL

    def keep(self, snapshot: bytes, took: float = 0.0) -> None:
        self.snapshot, self.journal = snapshot, []
        self._due_at = perf_counter() + max(self._interval, took / SNAPSHOT_SHARE)
