"""What the engine asks of a sub-population."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from islands.core.cooperation import Dealer
from islands.core.migration import MigrationPolicy
from islands.core.states import State as State
from operators.arrays import Flags
from operators.halt import new_halt
from operators.rng import new_rng, numpy_generator
from operators.space import Individual, Space

SpaceT = TypeVar("SpaceT", bound=Space)
ParametersT = TypeVar("ParametersT")


@dataclass(frozen=True, kw_only=True)
class Setup(Generic[SpaceT, ParametersT]):
    """All that a deme is made from. It is island `index` of `count`.

    `seconds` is this island's share of processor time and `generations` its budget, where known.
    With `until_stalled` the user set no limit, so the algorithm's own rule ends the run.
    With `may_end_early` a target or a time limit can end it before its generations are done.
    `shared` is what `Deme.prepare` returned. `halt[0]` turns 1 when the run must end at once.
    """

    space: SpaceT
    parameters: ParametersT
    shared: Any = None
    index: int = 0
    count: int = 1
    seed: int = 0
    policy: MigrationPolicy = field(default_factory=MigrationPolicy)
    seconds: float | None = None
    generations: int | None = None
    until_stalled: bool = False
    initial: Individual | None = None
    halt: Flags = field(default_factory=new_halt)
    may_end_early: bool = False


@dataclass(frozen=True)
class Stint:
    """Some generations to run, and the fractions of the budget that are spent before and after."""

    generations: int
    start: float = 0.0
    end: float = 0.0

    def fractions(self, halt: Flags) -> Iterator[float]:
        """The fraction that is spent after each generation, until the deme is halted."""
        for done in range(1, self.generations + 1):
            if halt[0]:
                return
            # Rounded, so that it does not depend on how the generations are cut into stints.
            yield round(self.start + (self.end - self.start) * done / self.generations, 9)


class Deme(ABC, Generic[SpaceT, ParametersT]):
    """A population with its random and adaptive state. It knows nothing of threads or Ray.

    The constructor only allocates: all search, the first solution included, belongs in `evolve`.
    Without a time limit, what a deme does depends on its setup and its calls alone.
    """

    def __init__(self, setup: Setup[SpaceT, ParametersT]) -> None:
        self.setup = setup
        self.space = setup.space
        self.parameters = setup.parameters
        self.rng = new_rng(setup.seed, setup.index)
        self.best: Individual | None = None
        # Set by `record`, and cleared by the engine after each epoch. Broadcast sends only then.
        self.improved = False
        # The run ends once every deme has set this.
        self.stalled = False

    @classmethod
    def prepare(cls, space: SpaceT, parameters: ParametersT) -> Any:
        """Read-only arrays, or tuples of them, that are computed once for all islands."""
        return None

    @classmethod
    def own_migration(cls, setup: Setup[SpaceT, ParametersT], divided: bool) -> str | None:
        """If it ignores `setup.policy`, what it does instead, in words that follow its name."""
        return None

    def compile(self) -> None:
        """Loads every kernel that the deme may call, so that none compiles on the clock."""

    @abstractmethod
    def evolve(self, stint: Stint) -> int:
        """Runs the generations and returns how many were done: fewer only if stalled or halted.

        Afterwards `best` holds a solution, even if the deme was halted from the start.
        """

    def emigrants(self) -> list[Individual]:
        """What leaves if the topology sends now."""
        return [] if self.best is None else [self.best]

    def receive(self, migrants: Sequence[Individual]) -> None:
        """Takes in migrants, best first. They never count as the deme's own improvement."""

    def traits(self) -> dict[str, str | float]:
        """Adaptive state to show and report, such as `crossover` and `p_c`."""
        return {}

    def state(self) -> State:
        """Numbers, text, arrays, lists and dicts, besides the attributes of this base class."""
        return {}

    def restore(self, state: State) -> None:
        """Takes over a state, which may come from a damaged file: see `islands.core.states`."""

    def generator(self) -> np.random.Generator:
        """Random numbers for Python code. Ask anew each time: only `rng` is saved."""
        return numpy_generator(self.rng)

    def record(self, individual: Individual, *, own: bool = True) -> bool:
        """Keeps `individual` if it is the best so far, and says whether it was."""
        better = self.best is None or individual.rank < self.best.rank
        if better:
            self.best = individual
            self.improved |= own
        return better


@dataclass(frozen=True)
class NoParameters:
    pass


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How an algorithm runs on a problem, wherever the user does not say otherwise.

    `islands` of None is one for each worker, or four where the result must not depend on the
    workers. `migrate_every` is the generations in a synchronous epoch. With no limit from the user
    the run ends after `time` or `generations`, or once all demes have stalled. A deme takes in at
    most `intake` migrants an epoch. `parameters` is a frozen dataclass. `dealer` makes what
    divides the work among the islands, or None if the problem is too small for that.
    """

    deme: type[Deme[Any, Any]]
    parameters: Any = field(default_factory=NoParameters)
    islands: int | None = None
    topology: str = "broadcast"
    migrate_every: int = 1
    time: float | None = None
    generations: int | None = None
    intake: int = 4
    dealer: Callable[[Setup[Any, Any]], Dealer | None] | None = None
