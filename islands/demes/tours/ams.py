"""Adaptive multi-start (Bonachea, Ingerman, Levy and McPeak), with parallel child generation.

Each island is a replica of one population. It breeds children from it and sends out those that it
accepts, and all replicas apply the same rule to a child, whoever bred it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from islands.core.deme import Plan, Setup, State
from islands.core.parameters import require_choice, require_number, require_whole
from islands.core.states import restore_array, restored_float, restored_int
from islands.demes.tours.base import StartParameters, TourDeme
from operators.space import Individual
from operators.tours.edge_pool import EdgePool, Fitness
from operators.tours.optimiser import CONSTRUCTIONS
from operators.tours.space import TourSpace

MOST_TOURS = 200


@dataclass(frozen=True, kw_only=True)
class AmsParameters(StartParameters):
    """A population has converged when all its tours are equally long, or after `patience`
    children in a row that it did not accept."""

    population: int = 15
    alpha: float = 0.05
    beta: float = 1.0
    popularity: str = "fraction"
    completion: str = "nearest"
    patience: int = 300

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("population", self.population, 2, MOST_TOURS)
        require_number("alpha", self.alpha, 0, 1)
        require_number("beta", self.beta, 0, 100)
        require_choice("popularity", self.popularity, ("fraction", "count"))
        require_choice("completion", self.completion, CONSTRUCTIONS)
        require_whole("patience", self.patience, 1)


class AmsDeme(TourDeme[AmsParameters]):
    """A generation makes one tour: a start tour until the population is full, then a child."""

    def __init__(self, setup: Setup[TourSpace, AmsParameters]) -> None:
        super().__init__(setup)
        parameters, costs = self.parameters, self.space.costs
        fitness = Fitness(parameters.alpha, parameters.beta, parameters.popularity == "fraction")
        self.tours = np.zeros((parameters.population, costs.size), np.int32)
        self.lengths = np.zeros(parameters.population)
        self.unsent = np.zeros(parameters.population, np.uint8)
        self.size = self.rejected = 0
        self.last_child = 0.0
        self._pool, self._pool_is_stale = EdgePool(costs, parameters.population, fitness), True

    def compile(self) -> None:
        super().compile()
        self._pool.compile()

    @property
    def pool(self) -> EdgePool:
        if self._pool_is_stale:
            self._pool.fill(self.tours[: self.size], self.lengths[: self.size])
            self._pool_is_stale = False
        return self._pool

    def step(self, spent: float) -> None:
        if self.size < len(self.tours):
            tour = self.local_optimum(self.parameters.construction)
        else:
            tour = self.optimiser.build(self.parameters.completion, self.pool.draw(self.rng))
            self.optimiser.descend(tour, self.pool.unpopular(tour))
        child = self.space.evaluate(tour)
        self.last_child = child.cost
        self.rejected += 1
        self._offer(child, own=True)

    @classmethod
    def own_migration(cls, setup: Setup[TourSpace, AmsParameters], divided: bool) -> str:
        return "sends every child that it accepts, and each replaces the longest tour"

    def emigrants(self) -> list[Individual]:
        rows = np.flatnonzero(self.unsent)
        self.unsent[:] = 0
        return [Individual(self.tours[row].copy(), float(self.lengths[row])) for row in rows]

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            self._offer(migrant, own=False)

    def traits(self) -> dict[str, str | float]:
        if not self.size:
            return {}
        worst = float(self.lengths[: self.size].max())
        return {"worst": worst, "child": self.last_child, "diversity": self.pool.diversity}

    def state(self) -> State:
        return {
            "tours": list(self.tours[: self.size].copy()),
            "unsent": self.unsent.copy(),
            "rejected": self.rejected,
            "child": self.last_child,
        }

    def restore(self, state: State) -> None:
        tours = self.space.validate_all(state["tours"], len(self.tours))
        for row, tour in enumerate(tours):
            self.tours[row], self.lengths[row] = tour, self.space.evaluate(tour).cost
        restore_array(self.unsent, state["unsent"], 0, 1)
        self.size, self._pool_is_stale = len(tours), True
        self.unsent[self.size :] = 0
        self.rejected = restored_int(state["rejected"])
        self.last_child = restored_float(state["child"])

    def _offer(self, child: Individual, *, own: bool) -> None:
        """The child takes a free place, or that of the longest tour if it is shorter."""
        self.record(child, own=own)
        full = self.size == len(self.tours)
        row = int(self.lengths.argmax()) if full else self.size
        if not child.excess and (not full or child.cost < self.lengths[row]):
            self.tours[row], self.lengths[row], self.unsent[row] = child.genes, child.cost, own
            self.size += not full
            self.rejected, self._pool_is_stale = 0, True
            self.improved |= own
        level = self.size == len(self.tours) and self.lengths.min() == self.lengths.max()
        self.stalled = bool(level) or self.rejected >= self.parameters.patience


def plan(space: TourSpace) -> Plan:
    return Plan(deme=AmsDeme, parameters=AmsParameters(), migrate_every=4, intake=MOST_TOURS)
