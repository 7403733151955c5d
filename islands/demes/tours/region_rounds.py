"""Rounds in which each region of a tour is improved with the rest of the tour fixed."""

import math
from typing import Any

import numpy as np

from islands.core.deme import Setup
from islands.core.messages import Change
from islands.demes.teams import Cut
from islands.demes.tours.effort import Budget, member_cost
from operators.arrays import Nodes
from operators.partition import partition, places_of
from operators.tours.changes import SharedTour, checked_change
from operators.tours.regions import cut_out
from operators.tours.space import TourSpace

SMALLEST_REGION = 300  # below it, nearly all of a region is border
# A region has this many nodes for each unit of work that the run has for a node, within limits.
NODES_PER_UNIT, SIZES = 120, (2400, 12_000)
# Its population has this many members for the root of those units, and the usual number at least.
MEMBERS_PER_ROOT, USUAL_MEMBERS = 1.25, 12
LONGEST_ROUND = 0.8  # of the budget, so that there is time to mend its borders


class RegionRounds:
    def __init__(self, setup: Setup[TourSpace, Any]) -> None:
        costs = setup.space.costs
        self._scale, self._places = setup.space.scale, places_of(costs)
        # The free node of an open tour is in every region, so that the ends can move.
        self._everywhere = np.arange(len(self._places), costs.size, dtype=np.int32)
        self._shared = SharedTour(costs, setup.shared)

    def cut(self, tour: Nodes, budget: Budget, islands: int, random: np.random.Generator) -> Cut:
        each, share = budget.epochs_in(*_plan_round(budget, islands))
        count = min(each * islands, budget.nodes // (SMALLEST_REGION // 2))
        self._shared.load(tour)
        tasks = []
        for cell in partition(self._places, count, random):
            region = cut_out(tour, self._shared.position, np.concatenate([cell, self._everywhere]))
            tasks.append({"nodes": cell} | region._asdict() | budget.limits(share))
        return Cut(tasks, share)

    def join(self, tour: Nodes, changes: list[Change | None]) -> tuple[Nodes, list[float]]:
        """The tour with the changes, and the gain of each."""
        shared = self._shared
        shared.load(tour)
        gains = [
            shared.join(checked_change(change["cycles"], len(tour))) if change else 0
            for change in changes
        ]
        return shared.tour, [gain / self._scale for gain in gains]


def _plan_round(budget: Budget, islands: int) -> tuple[float, int]:
    """The share of the budget for the next round, and the regions for each island.

    Larger regions and populations find more, and more rounds move the borders.
    """
    units = budget.work * islands / budget.nodes
    each = math.ceil(budget.nodes / islands / np.clip(NODES_PER_UNIT * units, *SIZES))
    if islands * each == 1:
        return budget.left, each
    members = max(USUAL_MEMBERS, MEMBERS_PER_ROOT * math.sqrt(units))
    rounds = round(budget.left * units / members / member_cost(budget.nodes // (islands * each)))
    return min(budget.left / max(1, rounds), LONGEST_ROUND), each
