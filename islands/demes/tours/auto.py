"""`auto` for tours: an island that breeds on its own, or does the tasks of a divided search."""

import math
from collections.abc import Iterator

import numpy as np

from islands.core.cooperation import Cooperator
from islands.core.deme import Plan, Setup, Stint
from islands.core.messages import Change, Task
from islands.core.states import restore_array, restored_float, restored_int, restored_nodes
from islands.demes.tours.dealer import FEWEST_DIVIDED, TourDealer, teams_for
from islands.demes.tours.edge_assembly import MOST_GUESTS, EdgeAssemblyDeme, EdgeAssemblyParameters
from islands.demes.tours.effort import Allowance
from islands.demes.tours.pacing import affordable
from islands.demes.tours.searches import Breeding, Building, RegionSearch, TaskSearch
from operators.arrays import Nodes
from operators.rng import Rng, new_rng
from operators.tours.candidates import candidate_lists, compile_candidates
from operators.tours.changes import SharedTour, compile_changes
from operators.tours.optimiser import Optimiser
from operators.tours.population import Population
from operators.tours.regions import Region, RegionSpace, cut_out, ends_of_long_edges, has_regions
from operators.tours.space import TourSpace
from problems.errors import InputError

# A divided search is short of time, so it takes this share of `children` and of a region's `depth`.
THRIFT = 0.3
# Larger regions try more children, and from this many nodes on all of them.
ALL_CHILDREN_FROM = 10_000
# The first tour has one long edge for so many nodes, within limits, and each end gets this work.
NODES_PER_LONG_EDGE, LONG_EDGES, MENDING_WORK = 50, (200, 1000), 14


class AutoDeme(EdgeAssemblyDeme, Cooperator):
    """Nothing of a task outlasts its epoch, so tasks add nothing to the saved state."""

    def __init__(self, setup: Setup[TourSpace, EdgeAssemblyParameters]) -> None:
        super().__init__(setup)
        self._search: TaskSearch | None = None
        self._steps: Iterator[float] | None = None
        self._allowance = Allowance(None, None)
        self._mends = self.nodes >= FEWEST_DIVIDED and has_regions(self.space.costs)

    @classmethod
    def own_migration(
        cls, setup: Setup[TourSpace, EdgeAssemblyParameters], divided: bool
    ) -> str | None:
        if divided and teams_for(setup):
            return "divides the work among the islands here"
        if not affordable(setup.space.costs.size, setup.seconds, setup.generations):
            return "keeps no population under so small a budget, and sends its best"
        return None

    def compile(self) -> None:
        super().compile()
        if self.nodes >= FEWEST_DIVIDED:
            compile_changes(self.space.costs, self.setup.shared, self.rng)
        if self._mends:
            compile_candidates(self.space.costs)

    def first_tour(self) -> Nodes:
        """No compact region could change the order in which distant clusters are visited."""
        if not self._mends:
            return super().first_tour()
        tour = self.optimiser.common_start()
        shared = SharedTour(self.space.costs, self.setup.shared)
        for everywhere in (True, False):
            if not self.setup.halt[0]:
                shared.load(tour)
                ends = self._mend_long_edges(shared)
                tour = self.optimiser.descend(shared.tour.copy(), None if everywhere else ends)
        return tour

    def take_task(self, task: Task) -> None:
        seconds, generations = task["seconds"], task["generations"]
        self._allowance = Allowance(
            None if seconds is None else restored_float(seconds, 0, 1e9),
            None if generations is None else restored_int(generations, 1) * self.nodes,
        )
        self._search = self._region_search(task) if "exits" in task else self._group_search(task)
        self._steps = self._search.steps()

    def evolve(self, stint: Stint) -> int:
        if self._steps is None:
            self._search = None
            return super().evolve(stint)
        for done in range(stint.generations):
            if self.stalled or self.setup.halt[0]:
                return done
            self._generation(self._steps)
        return stint.generations

    def hand_back(self) -> Change | None:
        assert self._search is not None
        self._steps = None
        return self._search.change()

    def traits(self) -> dict[str, str | float]:
        if self._search is None:
            return super().traits()
        return {"stage": self._search.stage, "population": self._search.members}

    def _generation(self, steps: Iterator[float]) -> None:
        """One step; or, where generations are counted out, the work of one whole start tour."""
        allowance = self._allowance
        until = (allowance.done // self.nodes + 1) * self.nodes if allowance.work else 0
        for work in steps:
            allowance.done += work
            if allowance.done >= until or allowance.spent >= 1 or self.setup.halt[0]:
                return
        self.stalled = True

    def _region_search(self, task: Task) -> TaskSearch:
        nodes = restored_nodes(task["order"], self.nodes)
        exits = np.zeros(np.size(task["exits"]), np.int32)
        if len(exits):
            restore_array(exits, task["exits"], 0, len(nodes) - 1)
        if not has_regions(self.space.costs) or not 8 <= len(np.unique(nodes)) == len(nodes):
            raise InputError("a saved region is not a part of this tour")
        region = RegionSpace(self.space, self.setup.shared, Region(nodes, exits))
        return self._search_in(region, self.rng, self._allowance)

    def _search_in(self, region: RegionSpace, rng: Rng, allowance: Allowance) -> RegionSearch:
        search = self.parameters.breadth, math.ceil(THRIFT * self.parameters.depth)
        optimiser = Optimiser(region, region.candidates, rng, self.setup.halt, *search)
        children = self._children(min(1.0, max(THRIFT, len(region.nodes) / ALL_CHILDREN_FROM)))
        return RegionSearch(region, optimiser, children, allowance)

    def _mend_long_edges(self, shared: SharedTour) -> Nodes:
        """Improves the region that the ends of the longest edges form, and returns its nodes."""
        costs, count = (
            self.space.costs,
            int(np.clip(self.nodes // NODES_PER_LONG_EDGE, *LONG_EDGES)),
        )
        ends = ends_of_long_edges(costs, shared.tour, count)
        region = RegionSpace(
            self.space, self.setup.shared, cut_out(shared.tour, shared.position, ends)
        )
        region.candidates = candidate_lists(
            region.costs._replace(bonus=0), self.parameters.candidates
        )
        allowance = Allowance(None, MENDING_WORK * len(ends))
        search = self._search_in(region, new_rng(0), allowance)
        for work in search.steps():
            allowance.done += work
            if allowance.spent >= 1:
                break
        shared.join(search.change()["cycles"])
        return ends

    def _group_search(self, task: Task) -> TaskSearch:
        capacity = self.population.capacity
        population = Population(self.optimiser, capacity, self._children(THRIFT))
        if "wanted" in task:
            most = restored_int(task["wanted"], 1, capacity)
            return Building(self.space, population, self.optimiser, most)
        if not 2 <= len(task["tours"]) <= capacity:
            raise InputError("a saved group has too few tours, or too many")
        return Breeding(self.space, population, task["tours"])

    def _children(self, share: float) -> int:
        return math.ceil(share * self.parameters.children)


def plan(space: TourSpace) -> Plan:
    return Plan(
        deme=AutoDeme,
        parameters=EdgeAssemblyParameters(),
        migrate_every=10,
        time=min(60.0, round(0.5 + space.costs.size / 500, 1)),
        intake=MOST_GUESTS,
        dealer=TourDealer if space.costs.size >= FEWEST_DIVIDED else None,
    )
