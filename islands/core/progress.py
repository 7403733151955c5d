"""What a run shows while it goes."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class IslandStatus:
    """`traits` is the deme's adaptive state, like `crossover`, `crossover_switches` and `p_c`.

    Once the island has worked on regions, they include its `team`, the `stops` of its last region,
    the id of a stop that this lies `around`, and the cost that it has `gained` in all.
    """

    best: float | None
    generations: int
    sent: int
    received: int
    host: str | None
    pid: int | None
    restarts: int
    traits: dict[str, str | float]

    def to_dict(self) -> dict[str, Any]:
        own = {name: value for name, value in vars(self).items() if name != "traits"}
        return own | {name: value for name, value in self.traits.items() if name not in own}


@dataclass(frozen=True, kw_only=True)
class CoordinatorStatus:
    """Without an actor of its own, the coordinator is in the calling process."""

    host: str
    pid: int
    restarts: int


@dataclass(frozen=True, kw_only=True)
class Progress:
    """`cost` is None until there is a solution, and `fraction` where the budget is open."""

    seconds: float
    fraction: float | None
    cost: float | None
    feasible: bool
    islands: list[IslandStatus]
    coordinator: CoordinatorStatus
