"""How islands divide the search for one tour: into regions, or into groups of one population.

A population over the whole tour finds the shortest tours, but its cost grows with the square of
the nodes. So islands share one where their budgets together afford it, and take regions otherwise.
"""

import math
from typing import Any

import numpy as np

from islands.core.cooperation import Deal, Turn
from islands.core.deme import Setup
from islands.core.messages import Change, Task
from islands.core.states import State
from islands.demes.teams import Cut, TeamDealer, Trajectory
from islands.demes.tours.effort import Budget, member_cost, work_in
from islands.demes.tours.pacing import affordable, capacity_for
from islands.demes.tours.region_rounds import SMALLEST_REGION, RegionRounds
from islands.demes.tours.shared_population import SMALLEST_GROUP, SharedPopulation
from operators.space import Individual
from operators.tours.changes import compile_changes
from operators.tours.regions import has_regions
from operators.tours.space import TourSpace

FEWEST_DIVIDED = 2000  # nodes
AMPLE = 150  # members with which an island does as well on its own
FEWEST_SHARED = 30  # members with which one population beats regions


def members_for(nodes: int, work: float) -> float:
    return min(capacity_for(nodes), work / nodes / member_cost(nodes))


def can_share(nodes: int, work: float, islands: int) -> bool:
    """Whether so many islands, each with this much `work`, afford one population."""
    return members_for(nodes, work * islands) >= max(FEWEST_SHARED, SMALLEST_GROUP * islands)


def teams_for(setup: Setup[TourSpace, Any]) -> int:
    """None at all where the islands do best on their own."""
    costs = setup.space.costs
    nodes, budget = costs.size, (setup.seconds, setup.generations)
    work = work_in(nodes, *budget)
    enough = AMPLE if setup.count > 1 else FEWEST_SHARED
    if affordable(nodes, *budget) and members_for(nodes, work) >= enough:
        return 0
    teams = math.ceil(setup.count * SMALLEST_GROUP / capacity_for(nodes))
    if teams <= setup.count and can_share(nodes, work, setup.count // teams):
        return teams
    return math.ceil(setup.count * SMALLEST_REGION / nodes) if has_regions(costs) else 0


class TourTrajectory(Trajectory):
    """Whenever no population is under way, it chooses anew by the budget that is left."""

    def __init__(self, setup: Setup[TourSpace, Any], first: Individual) -> None:
        self.solution, self._setup, self._space = first, setup, setup.space
        self._regions = RegionRounds(setup) if has_regions(setup.space.costs) else None
        self._population = SharedPopulation(setup.space)

    def cut(self, turn: Turn, islands: int, random: np.random.Generator) -> Cut:
        budget = Budget(self._setup, turn)
        if not self._population.under_way:
            if turn.best is not None and turn.best.rank < self.solution.rank:
                self.solution = turn.best
            if self._regions and not can_share(budget.nodes, budget.work_left, islands):
                return self._regions.cut(self.solution.genes, budget, islands, random)
            self._population.begin(self.solution.genes, budget, islands)
        return self._population.cut(budget, islands, random)

    def join(self, tasks: list[Task], changes: list[Change | None]) -> list[float]:
        if self._regions and not self._population.under_way:
            tour, gains = self._regions.join(self.solution.genes, changes)
            self.solution = self._space.evaluate(tour) if any(gains) else self.solution
            return gains
        gains = [0.0] * len(tasks)
        if shortest := self._population.join(tasks, changes):
            finder, found = shortest[0], self._space.evaluate(self._space.unpacked(shortest[1]))
            if found.rank < self.solution.rank:
                gains[finder], self.solution = self.solution.cost - found.cost, found
        return gains

    def state(self) -> State:
        return self._population.state()

    def restore(self, state: State) -> None:
        self._population.restore(state)


class TourDealer(TeamDealer[TourTrajectory]):
    """Islands too many for one population, or for one tour's regions, form several teams."""

    def __init__(self, setup: Setup[TourSpace, Any]) -> None:
        super().__init__(setup)
        compile_changes(setup.space.costs, setup.shared, self.rng)

    def count_teams(self, first: Individual) -> int:
        return teams_for(self.setup)

    def warm_up(self, first: Individual) -> Deal | None:
        """In a user's tour most edges may leave their region, and those are fixed."""
        return None if self.setup.initial is None else Deal(share=0.0)

    def new_trajectory(self, first: Individual, teams: int) -> TourTrajectory:
        return TourTrajectory(self.setup, first)
