"""What the demes that are built on Lin-Kernighan share."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TypeVar

from islands.core.deme import Deme, Setup, Stint
from islands.core.parameters import require_choice, require_whole
from operators.arrays import Nodes
from operators.tours.candidates import candidate_lists
from operators.tours.optimiser import CONSTRUCTIONS, Optimiser
from operators.tours.space import TourSpace


@dataclass(frozen=True, kw_only=True)
class SearchParameters:
    """Lin-Kernighan's candidates for a node, first steps that it tries, and steps in a move."""

    candidates: int = 8
    breadth: int = 8
    depth: int = 25

    def __post_init__(self) -> None:
        require_whole("candidates", self.candidates, 5, 50)
        require_whole("breadth", self.breadth, 1, 100)
        require_whole("depth", self.depth, 1, 100)


@dataclass(frozen=True, kw_only=True)
class StartParameters(SearchParameters):
    construction: str = "random"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("construction", self.construction, CONSTRUCTIONS)


SearchT = TypeVar("SearchT", bound=SearchParameters)


class TourDeme(Deme[TourSpace, SearchT]):
    """A deme with a Lin-Kernighan search, which evolves one generation at a time."""

    def __init__(self, setup: Setup[TourSpace, SearchT]) -> None:
        super().__init__(setup)
        breadth, depth = self.parameters.breadth, self.parameters.depth
        self.optimiser = Optimiser(self.space, setup.shared, self.rng, setup.halt, breadth, depth)

    @classmethod
    def prepare(cls, space: TourSpace, parameters: SearchT) -> Nodes:
        return candidate_lists(space.costs, parameters.candidates)

    def compile(self) -> None:
        self.optimiser.compile()

    def evolve(self, stint: Stint) -> int:
        for done in range(stint.generations):
            if self.best is not None and (self.stalled or self.setup.halt[0]):
                return done
            self.step(stint.start + (stint.end - stint.start) * done / stint.generations)
        return stint.generations

    @abstractmethod
    def step(self, spent: float) -> None:
        """One generation, after this fraction of the budget. The first one sets `best`."""

    def local_optimum(self, construction: str) -> Nodes:
        """From the user's start solution the first time, and after that from a new tour."""
        if self.setup.initial is not None and self.best is None:
            return self.optimiser.descend(self.setup.initial.genes.copy())
        tour = self.optimiser.descend(self.optimiser.build(construction))
        if self.best is None and self.setup.halt[0]:
            # A search that was cut short may have left the tour nearly as random as it began.
            return min(tour, self.optimiser.common_start(), key=self.optimiser.cost)
        return tour
