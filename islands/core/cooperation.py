"""How islands divide one search: a dealer in the coordinator gives each a task for an epoch."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from islands.core.messages import Change, Task
from islands.core.states import State
from operators.arrays import Nodes
from operators.space import Individual


class Turn(NamedTuple):
    """An island asks for work, when the fraction `spent` of the budget is gone.

    `best` is the best solution so far. Where the clock ends epochs, `seconds` is the island's whole
    budget, and an epoch gets at least the share `shortest` of it. Where the user has fixed the
    length of all epochs, that is `generations`.
    """

    island: int
    now: float
    spent: float
    best: Individual | None
    seconds: float | None = None
    shortest: float = 0.0
    generations: int | None = None


class Work(NamedTuple):
    """Where an island works: for which `team`, on how many `stops`, and `around` which of them."""

    team: int
    stops: int
    around: int


class Deal(NamedTuple):
    """One epoch of work. Without a `task`, the deme goes on with its own search.

    The epoch lasts that `share` of the budget, or else as long as usual. With a share of 0, a task
    is only taken and handed back, and the deme's own search runs one generation.
    """

    task: Task | None = None
    share: float | None = None
    work: Work | None = None


class Joined(NamedTuple):
    """The `solution` of a team's `members` after a round, and what each took off its cost."""

    solution: Individual
    members: Sequence[int]
    gains: dict[int, float]


class Dealer(ABC):
    """Deals tasks and joins what comes back. Like the coordinator, it is deterministic."""

    @abstractmethod
    def deal(self, turn: Turn) -> Deal | None:
        """None makes the island wait until `settle` next gives a solution of its team."""

    @abstractmethod
    def collect(self, island: int, now: float, change: Change | None) -> None:
        """Takes an island's answer to its last deal, which may have come too late to count."""

    @abstractmethod
    def settle(self, now: float | None) -> list[Joined]:
        """Ends the rounds that are over. `now` is None where every island has been waited for."""

    @abstractmethod
    def conclude(self) -> list[Joined]:
        """Ends all rounds, with the changes that have come."""

    @abstractmethod
    def grow(self, turn: Turn, islands: int) -> list[Joined]:
        """From the time of `turn` on there are so many islands. This may end rounds early."""

    @abstractmethod
    def deadline(self) -> float:
        """When `settle` will give up on an island that is late; infinite if none is."""

    @abstractmethod
    def regions(self) -> dict[int, Nodes]:
        """The nodes that each island of the best team had in its last round."""

    @abstractmethod
    def state(self) -> State: ...

    @abstractmethod
    def restore(self, state: State) -> None:
        """Takes over a state, which may come from a damaged file."""


class Cooperator(ABC):
    """A deme that takes tasks. Between the two calls, `evolve` works on the task."""

    @abstractmethod
    def take_task(self, task: Task) -> None:
        """The task may come from a damaged file, so it is checked before a kernel sees it."""

    @abstractmethod
    def hand_back(self) -> Change | None: ...
