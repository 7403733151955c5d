"""Migrants on their way. A broadcast is stored once, and an island takes in only the best few."""

from dataclasses import dataclass
from typing import Any

from islands.states import restored_int, restored_record
from operators.space import Individual


@dataclass
class Letter:
    """`outdone` counts the later broadcasts that were at least as good."""

    sender: int
    migrant: Individual
    number: int = 0
    outdone: int = 0


class Mail:
    """Posting to all, and collecting, cost the same for any number of islands."""

    def __init__(self, islands: int, intake: int) -> None:
        self._intake = intake
        self._board: list[Letter] = []
        self._posted = 0
        self._read_up_to = [0] * islands
        self._boxes: list[list[Letter]] = [[] for _ in range(islands)]

    def post(self, sender: int, receiver: int, migrant: Individual) -> None:
        self._boxes[receiver] = self._best([*self._boxes[receiver], Letter(sender, migrant)])

    def broadcast(self, sender: int, migrant: Individual) -> None:
        """Whoever has not read a letter has not read the later ones, so an outdone one can go."""
        rank = migrant.rank
        for letter in self._board:
            letter.outdone += rank <= letter.migrant.rank
        self._posted += 1
        read_by_all = min(self._read_up_to) if self._posted % len(self._read_up_to) == 0 else 0
        # Twice the intake, since a reader skips its own letters.
        self._board = [
            letter
            for letter in self._board[-32 * self._intake :]
            if letter.outdone < 2 * self._intake and letter.number > read_by_all
        ]
        self._board.append(Letter(sender, migrant, self._posted))

    def collect(self, island: int) -> list[Letter]:
        """The best letters since the island's last call, best first."""
        read_up_to, self._read_up_to[island] = self._read_up_to[island], self._posted
        letters, self._boxes[island] = self._boxes[island], []
        letters += [new for new in self._board if new.number > read_up_to and new.sender != island]
        return self._best(letters)

    def state(self) -> dict[str, Any]:
        return {
            "posted": self._posted,
            "read_up_to": self._read_up_to,
            "board": [vars(letter) for letter in self._board],
            "boxes": [[vars(letter) for letter in box] for box in self._boxes],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._posted = restored_int(state["posted"])
        self._board = self._restored(state["board"])
        for island in range(len(self._boxes)):
            self._read_up_to[island] = restored_int(state["read_up_to"][island])
            self._boxes[island] = self._restored(state["boxes"][island])

    def _restored(self, saved: list[Any]) -> list[Letter]:
        letters = [restored_record(Letter, letter) for letter in saved]
        for letter in letters:
            restored_int(letter.sender, 0, len(self._boxes) - 1)
        return letters

    def _best(self, letters: list[Letter]) -> list[Letter]:
        return sorted(letters, key=lambda letter: letter.migrant.rank)[: self._intake]
