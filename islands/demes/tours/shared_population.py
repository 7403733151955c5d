"""One population on several islands, which breed groups of it that are drawn anew each round.

After Honda, Nagata and Ono (2013). Time is a fraction of the budget throughout.
"""

import math
from dataclasses import asdict, dataclass

import numpy as np

from islands.core.messages import Change, Task
from islands.core.states import State, restored_record
from islands.demes.teams import Cut
from islands.demes.tours.effort import Budget, generations_to_converge, member_cost
from islands.demes.tours.pacing import capacity_for
from operators.arrays import Nodes, frozen
from operators.costs import cycle_cost
from operators.tours.space import TourSpace
from problems.errors import InputError

SMALLEST_GROUP = 4
ROUNDS = 16  # in which a population is planned to converge
SHRINK = 0.8  # the least part of a late population that stays after a round


@dataclass
class Schedule:
    """Tours are built until `bred_from`, and then bred in rounds that each last `round_share`.

    The last round made `pairings` in the time `share`, between parents with so many `differences`.
    """

    bred_from: float = 0.0
    round_share: float = 0.0
    share: float = 0.0
    pairings: int = 0
    differences: float = 0.0

    def sustainable(self, members: int, left: float) -> int:
        """How many members can still converge in time."""
        if not (self.pairings and self.share):
            return members
        fitting = self.pairings * left / self.share / generations_to_converge(self.differences)
        return min(members, math.ceil(max(fitting, SHRINK * members)))


class SharedPopulation:
    """While a round of breeding runs, the members are in its tasks alone, and so are saved once."""

    def __init__(self, space: TourSpace) -> None:
        self._space = space
        self._nodes = frozen(np.arange(len(space.nodes), dtype=np.int32))  # tasks then share it
        self._capacity = capacity_for(space.costs.size)
        self._schedule: Schedule | None = None
        self._members: list[tuple[int, Nodes]] = []

    @property
    def under_way(self) -> bool:
        return self._schedule is not None

    def begin(self, tour: Nodes, budget: Budget, islands: int) -> None:
        cost = member_cost(budget.nodes)
        building = min(budget.left / cost, self._capacity / islands * budget.nodes / budget.work)
        self._schedule = Schedule(1 - budget.left + building, building * (cost - 1) / ROUNDS)
        self._members = [(cycle_cost(self._space.costs, tour), self._space.packed(tour))]

    def cut(self, budget: Budget, islands: int, random: np.random.Generator) -> Cut:
        schedule = self._schedule
        assert schedule is not None
        building = schedule.bred_from - (1 - budget.left)
        room = (self._capacity - len(self._members)) // islands
        if len(self._members) < 2 or (room > 0 and building > schedule.round_share):
            _, share = budget.epochs_in(building, 1)
            tasks: list[Task] = [{"wanted": max(1, room)}] * islands
        else:
            tasks = self._groups(
                schedule.sustainable(len(self._members), budget.left), islands, random
            )
            _, share = budget.epochs_in(min(schedule.round_share, budget.left), 1)
            schedule.share = share
        return Cut([task | {"nodes": self._nodes} | budget.limits(share) for task in tasks], share)

    def join(self, tasks: list[Task], changes: list[Change | None]) -> tuple[int, Nodes] | None:
        """The shortest tour that came back, with the number of its task."""
        found = []
        for number, (task, change) in enumerate(zip(tasks, changes, strict=True)):
            members = _members_in(change or task)
            self._members += members
            found += [(cost, number, tour) for cost, tour in members]
        if bred := [change for change in changes if change and change.get("pairings")]:
            self._note_breeding(bred, sum(sum(task["costs"]) for task in tasks))
        return min(found, key=lambda member: member[0])[1:] if found else None

    def state(self) -> State:
        return {
            "schedule": self._schedule and asdict(self._schedule),
            "costs": [cost for cost, _ in self._members],
            "tours": [tour for _, tour in self._members],
        }

    def restore(self, state: State) -> None:
        saved = state["schedule"]
        self._schedule = None if saved is None else restored_record(Schedule, saved)
        self._members = _members_in(state)
        for _, tour in self._members:
            self._space.unpacked(tour)

    def _groups(self, staying: int, islands: int, random: np.random.Generator) -> list[Task]:
        ranked, self._members = sorted(self._members, key=lambda member: member[0]), []
        staying = min(len(ranked), self._capacity, max(staying, SMALLEST_GROUP * islands))
        return [
            {"costs": [ranked[row][0] for row in rows], "tours": [ranked[row][1] for row in rows]}
            for rows in np.array_split(random.permutation(staying), min(islands, staying // 2))
        ]

    def _note_breeding(self, changes: list[Change], costs_before: int) -> None:
        """The population has converged once a round improves no member."""
        assert self._schedule is not None
        self._schedule.pairings = sum(change["pairings"] for change in changes)
        self._schedule.differences = sum(change["differences"] for change in changes) / len(changes)
        if sum(cost for cost, _ in self._members) == costs_before:
            self._schedule, self._members = None, []


def _members_in(message: State) -> list[tuple[int, Nodes]]:
    costs, tours = message.get("costs", []), message.get("tours", [])
    if len(costs) != len(tours) or any(type(cost) is not int for cost in costs):
        raise InputError("the saved members do not match their costs")
    return list(zip(costs, tours, strict=True))
