"""Migrants on their way. A broadcast is stored once, and an island takes in only the best few."""

from dataclasses import dataclass
from typing import Any

from islands.core.migration import BOARD_INTAKES
from islands.core.states import restored_int, restored_record
from operators.space import Individual


@dataclass
class PendingMigrant:
    """`outdone` counts the later broadcasts that were at least as good."""

    sender: int
    migrant: Individual
    number: int = 0
    outdone: int = 0


class MigrantBuffer:
    """Posting to all, and collecting, cost the same for any number of islands."""

    def __init__(self, islands: int, intake: int) -> None:
        self._intake = intake
        self._board: list[PendingMigrant] = []
        self._posted = 0
        self._read_up_to = [0] * islands
        self._boxes: list[list[PendingMigrant]] = [[] for _ in range(islands)]

    def grow(self, islands: int) -> None:
        more = islands - len(self._boxes)
        self._read_up_to += [self._posted] * more
        self._boxes += [[] for _ in range(more)]

    def post(self, sender: int, receiver: int, migrant: Individual) -> None:
        self._boxes[receiver] = self._best(
            [*self._boxes[receiver], PendingMigrant(sender, migrant)]
        )

    def broadcast(self, sender: int, migrant: Individual) -> None:
        """Who has missed a migrant has missed the later ones, so an outdone one can go."""
        rank = migrant.rank
        for pending in self._board:
            pending.outdone += rank <= pending.migrant.rank
        self._posted += 1
        read_by_all = min(self._read_up_to) if self._posted % len(self._read_up_to) == 0 else 0
        # Twice the intake, since a reader skips its own migrants.
        self._board = [
            pending
            for pending in self._board[-BOARD_INTAKES * self._intake :]
            if pending.outdone < 2 * self._intake and pending.number > read_by_all
        ]
        self._board.append(PendingMigrant(sender, migrant, self._posted))

    def collect(self, island: int) -> list[PendingMigrant]:
        """The best migrants since the island's last call, best first."""
        read_up_to, self._read_up_to[island] = self._read_up_to[island], self._posted
        waiting, self._boxes[island] = self._boxes[island], []
        waiting += [new for new in self._board if new.number > read_up_to and new.sender != island]
        return self._best(waiting)

    def state(self) -> dict[str, Any]:
        return {
            "posted": self._posted,
            "read_up_to": self._read_up_to,
            "board": [vars(pending) for pending in self._board],
            "boxes": [[vars(pending) for pending in box] for box in self._boxes],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._posted = restored_int(state["posted"])
        self._board = self._restored(state["board"])
        for island in range(len(self._boxes)):
            self._read_up_to[island] = restored_int(state["read_up_to"][island])
            self._boxes[island] = self._restored(state["boxes"][island])

    def _restored(self, saved: list[Any]) -> list[PendingMigrant]:
        waiting = [restored_record(PendingMigrant, pending) for pending in saved]
        for pending in waiting:
            restored_int(pending.sender, 0, len(self._boxes) - 1)
        return waiting

    def _best(self, waiting: list[PendingMigrant]) -> list[PendingMigrant]:
        return sorted(waiting, key=lambda pending: pending.migrant.rank)[: self._intake]
