"""The three tasks of a divided search: improve a region, build start tours, or breed a group."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from islands.core.messages import Change
from islands.demes.tours.effort import (
    KICK,
    PAIRING_PER_NODE,
    Allowance,
    generations_to_converge,
    member_cost,
)
from islands.demes.tours.pacing import LEAST_SUCCESS, capacity_for
from operators.arrays import Nodes
from operators.tours.changes import difference
from operators.tours.edge_assembly import BLOCK, SINGLE
from operators.tours.optimiser import Optimiser
from operators.tours.population import Population
from operators.tours.regions import RegionSpace
from operators.tours.space import TourSpace

FEWEST = 5  # members for which breeding beats kicking
PATIENCE = 5  # generations of blocks without a shorter tour
KICKS_A_STEP = 50
GROUP_SUCCESS = 0.2  # a group takes blocks after a generation in which fewer members improve


class TaskSearch(ABC):
    stage: str
    members = 0

    @abstractmethod
    def steps(self) -> Iterator[float]:
        """Searches, and yields the work of each step."""

    @abstractmethod
    def change(self) -> Change:
        """What the steps so far have come to."""


class RegionSearch(TaskSearch):
    """Breeds the region's tour with a population of its own, and kicks it in the time left."""

    def __init__(
        self, region: RegionSpace, optimiser: Optimiser, children: int, allowance: Allowance
    ) -> None:
        self._region, self._optimiser, self._allowance = region, optimiser, allowance
        self._size, self._children = len(region.nodes), children
        self._tour, self.stage = region.tour.copy(), "kicking"

    def steps(self) -> Iterator[float]:
        size = self._size
        if self._allowance.expected_work >= FEWEST * size * member_cost(size):
            self.stage = "region"
            population = Population(self._optimiser, capacity_for(size), self._children)
            population.add(self._tour)
            yield from self._build(population)
            yield from self._breed(population)
        kicks = max(KICKS_A_STEP, size // 100)
        while True:
            self._optimiser.kick(self._tour, kicks)
            yield kicks * KICK

    def change(self) -> Change:
        cycles = difference(self._region.tour, self._tour, self._optimiser.rng)
        cycles[:, :2] = self._region.nodes[cycles[:, :2]]
        return {"cycles": cycles}

    def _build(self, population: Population) -> Iterator[float]:
        """Stops before the tour that would leave too little time for breeding."""
        for built in range(1, population.capacity):
            population.add(self._optimiser.varied_start(built))
            self.members = population.size
            yield self._size
            if self._allowance.spent * (built + 1) / built > 1 / member_cost(self._size):
                return

    def _breed(self, population: Population) -> Iterator[float]:
        """Drops the longest tours whenever the rest could not converge in time."""
        strategy, success, idle = SINGLE, 1.0, 0
        began, pairings = self._allowance.spent, 0
        while idle < PATIENCE:
            shortest = population.costs.min()
            improved, differences = population.breed(strategy)
            self._tour = population.tours[population.costs.argmin()].copy()
            yield population.size * self._size * PAIRING_PER_NODE
            success = 0.7 * success + 0.3 * improved / population.size
            pairings += population.size
            if strategy == BLOCK:
                idle = 0 if population.costs.min() < shortest else idle + 1
            elif success < LEAST_SUCCESS or differences < 1:
                strategy = BLOCK
            needed = population.size * generations_to_converge(differences)
            if population.size > FEWEST and self._is_late(began, needed / pairings):
                population.remove(int(population.costs.argmax()))

    def _is_late(self, began: float, ahead: float) -> bool:
        """`ahead` is the pairings to come for each one made. The first are too slow to judge by."""
        used, left = self._allowance.spent - began, 1 - self._allowance.spent
        return 2 * used > left and ahead * used > left


class GroupSearch(TaskSearch):
    """Works on some members of a shared population, and hands them all back."""

    def __init__(self, space: TourSpace, population: Population) -> None:
        self._space, self._population = space, population

    def change(self) -> Change:
        tours, costs = self._population.tours, self._population.costs
        return {"tours": [self._space.packed(tour) for tour in tours], "costs": costs.tolist()}


class Building(GroupSearch):
    """Up to `most` start tours for a shared population."""

    stage = "building"

    def __init__(
        self, space: TourSpace, population: Population, optimiser: Optimiser, most: int
    ) -> None:
        super().__init__(space, population)
        self._optimiser, self._most = optimiser, most

    def steps(self) -> Iterator[float]:
        population = self._population
        while population.size < self._most:
            population.add(self._optimiser.varied_start(population.size))
            self.members = population.size
            yield self._optimiser.costs.size


class Breeding(GroupSearch):
    """Crosses some members of a shared population among themselves."""

    def __init__(self, space: TourSpace, population: Population, tours: list[Nodes]) -> None:
        super().__init__(space, population)
        self.stage, self.members = "single", len(tours)
        self._pairings, self._differences = 0, 0.0
        for tour in tours:
            population.add(space.unpacked(tour))

    def steps(self) -> Iterator[float]:
        while True:
            improved, differences = self._population.breed(
                BLOCK if self.stage == "block" else SINGLE
            )
            self.stage = "block" if improved < GROUP_SUCCESS * self.members else "single"
            if not self._pairings:
                # Later pairs have grown alike, and say less about the whole population.
                self._differences = differences
            self._pairings += self.members
            yield self._population.tours.size * PAIRING_PER_NODE

    def change(self) -> Change:
        return super().change() | {
            "pairings": self._pairings,
            "differences": self._differences,
        }
