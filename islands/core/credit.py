"""Which migrants led to an improvement.

A migrant did if it became its receiver's best, and the receiver then found something better
itself, before another migrant became its best.
"""

from collections import Counter
from typing import Any, NamedTuple

from islands.core.states import restored_int, restored_row

MAX_USEFUL_MIGRATIONS = 2000


class UsefulMigration(NamedTuple):
    """A migrant that `receiver` took in at the start of its `epoch`, after so many `generations`.

    `improved_to` is the receiver's best at the end of the epoch in which it first beat the migrant.
    """

    seconds: float
    epoch: int
    sender: int
    receiver: int
    cost: float
    generations: int
    improved_to: float


# The fields of a `UsefulMigration` that are known on arrival.
Arrival = tuple[float, int, int, int, float, int]


class Credit:
    """`useful` is thinned the more the older, while `counts` has all of each receiver's."""

    def __init__(self) -> None:
        self.useful: list[UsefulMigration] = []
        self.counts: Counter[int] = Counter()
        self._offered: dict[int, Arrival] = {}
        self._adopted: dict[int, Arrival] = {}

    def offer(self, island: int, arrival: Arrival) -> None:
        """The best migrant that the island gets for its next epoch."""
        self._offered[island] = arrival

    def adopt(self, island: int) -> None:
        if island in self._offered:
            self._adopted[island] = self._offered.pop(island)

    def improve(self, island: int, cost: float) -> UsefulMigration | None:
        """The migrant that gets the credit, if any."""
        if island not in self._adopted:
            return None
        if len(self.useful) >= MAX_USEFUL_MIGRATIONS:
            del self.useful[1::2]
        self.useful.append(UsefulMigration(*self._adopted.pop(island), cost))
        self.counts[island] += 1
        return self.useful[-1]

    def state(self) -> dict[str, Any]:
        return {
            "useful": self.useful,
            "counts": list(self.counts.items()),
            "offered": list(self._offered.values()),
            "adopted": list(self._adopted.values()),
        }

    def restore(self, state: dict[str, Any], islands: int) -> None:
        def migration(row: list[Any]) -> UsefulMigration:
            restored = restored_row(UsefulMigration, row)
            for island in (restored.sender, restored.receiver):
                restored_int(island, 0, islands - 1)
            return restored

        def arrivals(rows: list[Any]) -> dict[int, Arrival]:
            return {one.receiver: one[:-1] for one in (migration([*row, 0]) for row in rows)}

        self.useful = list(map(migration, state["useful"]))
        self.counts = Counter({restored_int(one): restored_int(n) for one, n in state["counts"]})
        self._offered, self._adopted = arrivals(state["offered"]), arrivals(state["adopted"])
