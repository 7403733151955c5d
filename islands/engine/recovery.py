"""What it takes to bring a service back: its last snapshot, and the requests since."""

from time import perf_counter
from typing import Generic, TypeVar

Snapshot = TypeVar("Snapshot")
Entry = TypeVar("Entry")

# Snapshots wait until they cost no more than this share of the time.
SNAPSHOT_SHARE = 1 / 300
MAX_JOURNAL = 1000
# All islands together send snapshots at this rate at most, and this much may be under way.
BYTES_PER_SECOND = 24e6
BYTES_UNDER_WAY = 128e6


class Recovery(Generic[Snapshot, Entry]):
    def __init__(self, interval: float) -> None:
        self.snapshot: Snapshot | None = None
        self.journal: list[Entry] = []
        self._interval = interval
        self._due_at = perf_counter() + interval / 2

    def snapshot_due(self) -> bool:
        return perf_counter() >= self._due_at or len(self.journal) >= MAX_JOURNAL

    def keep(self, snapshot: Snapshot, took: float = 0.0, pause: float = 0.0) -> None:
        """The next is due after `pause` seconds at the earliest."""
        self.snapshot, self.journal = snapshot, []
        self._due_at = perf_counter() + max(self._interval, took / SNAPSHOT_SHARE, pause)


class SnapshotRate:
    """Rations the snapshots of all islands, which would otherwise flood the driver."""

    def __init__(self) -> None:
        self.expected_bytes = 0.0
        self._paid_until = 0.0

    def admit(self, islands: int) -> float:
        """How large a snapshot one of so many islands may send with its next report.

        Snapshots can all grow at once. An island whose own has outgrown this tells only its size.
        """
        now = perf_counter()
        if (self._paid_until - now) * BYTES_PER_SECOND >= BYTES_UNDER_WAY:
            return 0.0
        self._paid_until = max(now, self._paid_until) + self.expected_bytes / BYTES_PER_SECOND
        return max(2 * self.expected_bytes, BYTES_UNDER_WAY / islands)

    def note(self, size: int) -> None:
        """One small snapshot, as from a new island, does not open the gate."""
        self.expected_bytes = max(size, 0.9 * self.expected_bytes)

    def pause(self, islands: int) -> float:
        """The seconds in which each of so many islands gets one turn."""
        return islands * self.expected_bytes / BYTES_PER_SECOND
