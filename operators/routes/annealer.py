"""A working solution and the kernels that change it, behind plain methods."""

from typing import Any

import numpy as np

from operators.arrays import Flags, Floats, Longs, Nodes, private_zeros
from operators.compiler import load
from operators.rng import Rng
from operators.routes.anneal import NO_COST, AnnealSettings, Incumbent, anneal
from operators.routes.neighbourhood import HEAVY, Neighbourhood, arc_lengths
from operators.routes.recreate import insert_missing
from operators.routes.regions import Region
from operators.routes.rules import DEPOT
from operators.routes.solution import forget_visits, new_solution, read_genes, write_genes
from operators.routes.space import RouteSpace
from operators.space import Individual

NO_GAPS = np.zeros(0, np.uint8)


class Annealer:
    """One island's solution under ruin and recreate, and the best feasible one since `read`."""

    def __init__(
        self, space: RouteSpace, neighbourhood: Neighbourhood, rng: Rng, halt: Flags
    ) -> None:
        self.space, self.neighbourhood, self.rng, self.halt = space, neighbourhood, rng, halt
        self.solution = new_solution(space.costs.size, space.rules, space.coordinates)
        self._whole = self.solution
        self._incumbent = Incumbent(np.zeros_like(self.solution.genes), private_zeros(2, np.int64))

    def compile(self, settings: AnnealSettings) -> None:
        costs, rules, nodes = self.space.costs, self.space.rules, np.ones(1, np.int32)
        load(anneal, *self._arguments(settings, nodes, 0))
        load(insert_missing, costs, rules, self.neighbourhood, self.solution, nodes, self.halt)
        load(forget_visits, self.solution)
        load(read_genes, costs, rules, self.solution, nodes, NO_GAPS)
        load(write_genes, self.solution, nodes)

    @property
    def weights(self) -> Floats:
        """The penalty weight of each route, to read and to set."""
        return self.solution.routes["weight"]

    @property
    def broken(self) -> bool:
        return bool(self.solution.counters["broken"][0])

    def read(self, genes: Nodes) -> Nodes:
        """Takes the routes that there are vehicles for, and returns who is missing, heavy first."""
        costs, rules = self.space.costs, self.space.rules
        genes = genes[np.cumsum(genes == DEPOT) <= rules.max_routes]
        self._load(genes, NO_GAPS, np.zeros(0, np.int64), costs.size - 1, rules.max_routes)
        missing = np.flatnonzero(np.bincount(genes, minlength=costs.size)[1:] == 0) + 1
        order = np.argsort(self.neighbourhood.ranks[HEAVY, missing], kind="stable")
        return missing[order].astype(np.int32)

    def read_region(self, region: Region) -> None:
        """The other methods then see this region alone."""
        genes, gaps = region.genes_and_gaps()
        slots = len(region.sizes) + region.spare
        self._load(genes, gaps, region.reserved, len(region.nodes), slots)

    def _load(self, genes: Nodes, gaps: Flags, reserved: Longs, customers: int, slots: int) -> None:
        forget_visits(self.solution)
        whole = self._whole
        self.solution = whole._replace(
            routes=whole.routes[:slots], genes=whole.genes[: customers + 1 + slots]
        )
        self.solution.routes["reserved"] = 0
        self.solution.routes["reserved"][: len(reserved)] = reserved
        self.solution.counters["customers"] = customers
        self._incumbent.tally[:] = NO_COST, 0
        read_genes(self.space.costs, self.space.rules, self.solution, genes, gaps)

    def insert(self, customers: Nodes) -> None:
        costs, rules = self.space.costs, self.space.rules
        insert_missing(costs, rules, self.neighbourhood, self.solution, customers, self.halt)

    def anneal(self, settings: AnnealSettings, seeds: Nodes, generation: int) -> None:
        anneal(*self._arguments(settings, seeds, generation))

    def current(self) -> Nodes:
        genes = self.solution.genes
        return genes[: write_genes(self.solution, genes)].copy()

    def length(self, *, of_incumbent: bool = False) -> int:
        """In the kernels' units. Gaps count too, so for a region only a difference has meaning."""
        return int(
            (self._incumbent.tally if of_incumbent else self.solution.counters["distance"])[0]
        )

    def incumbent(self) -> Nodes | None:
        length = self._incumbent.tally[1]
        return self._incumbent.genes[:length].copy() if length else None

    def beats(self, rival: Individual) -> bool:
        """Whether the incumbent may be better."""
        return bool(rival.excess or self._incumbent.tally[0] / self.space.scale < rival.cost)

    def set_incumbent(self, genes: Nodes) -> None:
        self._incumbent.genes[: len(genes)] = genes
        cost = arc_lengths(self.space.costs, genes, np.roll(genes, -1)).sum()
        self._incumbent.tally[:] = cost, len(genes)

    def _arguments(
        self, settings: AnnealSettings, seeds: Nodes, generation: int
    ) -> tuple[Any, ...]:
        costs, rules = self.space.costs, self.space.rules
        state = self.neighbourhood, self.solution, self._incumbent, self.rng
        other_rules = None if rules.capacity_only else True
        return costs, rules, *state, settings, seeds, generation, self.halt, other_rules
