"""Iterated Lin-Kernighan, the baseline of the AMS paper."""

from collections.abc import Sequence
from dataclasses import dataclass

from islands.core.deme import Plan, Setup, State
from islands.core.parameters import require_whole
from islands.core.states import restored_int
from islands.demes.tours.base import StartParameters, TourDeme
from operators.space import Individual
from operators.tours.space import TourSpace


@dataclass(frozen=True, kw_only=True)
class IteratedParameters(StartParameters):
    """A generation is `kicks` double bridges. A run ends after `patience` kicks without a gain."""

    kicks: int = 100
    patience: int = 10_000

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("kicks", self.kicks, 1, 10**9)
        require_whole("patience", self.patience, 1)


class IteratedDeme(TourDeme[IteratedParameters]):
    """Under a limit of the user's, a run that has ended is followed by one from a new tour."""

    def __init__(self, setup: Setup[TourSpace, IteratedParameters]) -> None:
        super().__init__(setup)
        self.current: Individual | None = None
        self.idle_kicks = 0

    def compile(self) -> None:
        self.optimiser.compile(kicks=True)

    def step(self, spent: float) -> None:
        if self.current is None:
            tour, self.idle_kicks = self.local_optimum(self.parameters.construction), 0
        else:
            tour = self.current.genes.copy()
            gain = self.optimiser.kick(tour, self.parameters.kicks)
            self.idle_kicks = 0 if gain else self.idle_kicks + self.parameters.kicks
        self.current = self.space.evaluate(tour)
        self.record(self.current)
        if self.idle_kicks >= self.parameters.patience:
            self.current, self.stalled = None, self.setup.until_stalled

    @classmethod
    def own_migration(cls, setup: Setup[TourSpace, IteratedParameters], divided: bool) -> str:
        return "sends its best, and goes on from a migrant that is shorter than its own tour"

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            if self.current is not None and migrant.rank < self.current.rank:
                self.current, self.idle_kicks = migrant, 0
                self.record(migrant, own=False)

    def state(self) -> State:
        tour = None if self.current is None else self.current.genes
        return {"tour": tour, "idle_kicks": self.idle_kicks}

    def restore(self, state: State) -> None:
        tour = state["tour"]
        self.current = None if tour is None else self.space.evaluate(self.space.validate(tour))
        self.idle_kicks = restored_int(state["idle_kicks"])
        self.stalled &= self.setup.until_stalled


def plan(space: TourSpace) -> Plan:
    return Plan(deme=IteratedDeme, parameters=IteratedParameters(), islands=1, migrate_every=10)
