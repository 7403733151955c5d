"""One island as the driver knows it."""

from dataclasses import dataclass
from enum import Enum, auto

from islands.backends.base import Host
from islands.checkpoints.saved_run import SavedIsland
from islands.checkpoints.spool import Piece
from islands.core.messages import Order
from islands.engine.recovery import Recovery


class Phase(Enum):
    ABSENT = auto()
    STARTING = auto()
    RESTORING = auto()
    IDLE = auto()
    WORKING = auto()


@dataclass(eq=False)
class IslandHandle:
    """`order` is the one that the coordinator still awaits a report on.

    `since` is when the phase began. `failures` count since the last snapshot, and `failed_starts`
    since the last start that worked.
    """

    host: Host
    recovery: Recovery[Piece, Piece]
    restarts: int = 0
    phase: Phase = Phase.ABSENT
    since: float = 0.0
    order: Order | None = None
    failures: int = 0
    failed_starts: int = 0
    machine: str | None = None
    pid: int | None = None

    @classmethod
    def of(cls, index: int, saved: SavedIsland, interval: float) -> "IslandHandle":
        """`interval` is the least time between two of its snapshots."""
        recovery = Recovery[Piece, Piece](interval)
        recovery.snapshot, recovery.journal = saved.snapshot, list(saved.journal)
        return cls(Host(index), recovery, saved.restarts)

    def saved(self) -> SavedIsland:
        return SavedIsland(self.recovery.snapshot, list(self.recovery.journal), self.restarts)

    def past(self) -> list[Piece]:
        """What brings a new host up to date: the snapshot, which may be empty, and the journal."""
        snapshot, journal = self.recovery.snapshot, self.recovery.journal
        return [] if snapshot is None and not journal else [snapshot or b"", *journal]
