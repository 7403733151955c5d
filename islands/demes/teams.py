"""Teams of islands, each of which improves one solution in rounds.

In a round the team's solution is cut into regions, which its islands take one after another. Once
all have come back, or those that are missing are late, the changes are joined.
"""

import math
from abc import ABC, abstractmethod
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from islands.core.cooperation import Deal, Dealer, Joined, Turn, Work
from islands.core.deme import Setup
from islands.core.messages import Change, Task
from islands.core.states import State, restore_array, restored_int, restored_nodes, restored_record
from operators.arrays import Nodes
from operators.rng import new_rng, numpy_generator
from operators.space import Individual
from problems.errors import InputError

# An idle team waits for the rest of its round this share of an epoch, and at least so many seconds.
PATIENCE, PATIENCE_SECONDS = 0.3, 0.03


class Cut(NamedTuple):
    """A round's `tasks`, one at least, each of which gets that `share` of an island's budget.

    A task holds the `nodes` of its region. No task may depend on what becomes of another.
    """

    tasks: list[Task]
    share: float


class Trajectory(ABC):
    """The one solution of a team, as it changes from round to round."""

    solution: Individual

    @abstractmethod
    def cut(self, turn: Turn, islands: int, random: np.random.Generator) -> Cut | None:
        """A round for so many islands, best a multiple of their number. None ends the rounds."""

    @abstractmethod
    def join(self, tasks: list[Task], changes: list[Change | None]) -> list[float]:
        """Updates `solution`, and returns each task's gain. A change is None if none came."""

    @abstractmethod
    def state(self) -> State: ...

    @abstractmethod
    def restore(self, state: State) -> None: ...


TrajectoryT = TypeVar("TrajectoryT", bound=Trajectory)


@dataclass
class Round:
    """`holders` names the island that each task went to, and `out` those that still have theirs.

    The longest that a task takes is `seconds`, so the last is due that long after it began.
    """

    tasks: list[Task]
    share: float
    changes: list[Change | None] = field(default_factory=list)
    holders: list[int] = field(default_factory=list)
    out: dict[int, int] = field(default_factory=dict)  # from an island to its task's number
    began_at: list[float] = field(default_factory=list)
    seconds: float = 0.0
    idle_since: float | None = None

    @property
    def all_dealt(self) -> bool:
        return len(self.holders) == len(self.tasks)

    def deal(self, turn: Turn) -> Task:
        number = self.out[turn.island] = len(self.holders)
        self.holders.append(turn.island)
        self.changes.append(None)
        self.began_at.append(turn.now)
        self.seconds = max(self.seconds, (turn.seconds or 0.0) * max(self.share, turn.shortest))
        return self.tasks[number]

    def collect(self, island: int, now: float, change: Change | None) -> None:
        if island in self.out:
            number = self.out.pop(island)
            self.changes[number] = change
            self.seconds = max(self.seconds, now - self.began_at[number])

    def deadline(self) -> float:
        """Nobody is given up while all islands have work."""
        if self.idle_since is None or not self.seconds:
            return math.inf
        due = max(self.idle_since, self.began_at[-1] + self.seconds)
        return due + max(PATIENCE_SECONDS, PATIENCE * self.seconds)


class Team(Generic[TrajectoryT]):
    """`present` are the members that have asked for work since the last cut, and were not late."""

    def __init__(self, trajectory: TrajectoryT, members: range) -> None:
        self.trajectory, self.members = trajectory, members
        self.present = set(members)
        self.round: Round | None = None
        self.regions: dict[int, Nodes] = {}

    def open_round(self, turn: Turn, random: np.random.Generator) -> None:
        cut = self.trajectory.cut(turn, len(self.present | {turn.island}), random)
        if cut is not None:
            self.round, self.present = Round(*cut), set()

    def close_round(self) -> Joined:
        assert self.round is not None
        closed, self.round = self.round, None
        tasks = closed.tasks[: len(closed.holders)]
        gains = dict.fromkeys(closed.holders, 0.0)
        for island, gain in zip(
            closed.holders, self.trajectory.join(tasks, closed.changes), strict=True
        ):
            gains[island] += gain
        self.present -= set(closed.out)
        self.regions |= {i: task["nodes"] for i, task in zip(closed.holders, tasks, strict=True)}
        return Joined(self.trajectory.solution, self.members, gains)


class TeamDealer(Dealer, Generic[TrajectoryT]):
    """Deals regions to teams. Island i belongs to team i modulo the number of teams.

    The first epoch is one generation of the demes' own search, which constructs a solution.
    `warmed_up` are the islands that have been told to search a rough first solution as a whole.
    """

    def __init__(self, setup: Setup[Any, Any]) -> None:
        self.setup = setup
        self.rng = new_rng(setup.seed, setup.index)
        self.teams: list[Team[TrajectoryT]] | None = None
        self.warmed_up: set[int] = set()

    @abstractmethod
    def count_teams(self, first: Individual) -> int:
        """How many teams start from the `first` solution. With none, each deme searches alone."""

    @abstractmethod
    def new_trajectory(self, first: Individual, teams: int) -> TrajectoryT: ...

    def warm_up(self, first: Individual) -> Deal | None:
        """An epoch on the whole, if regions may be unable to mend the `first` solution."""
        return None

    def after_rounds(self, turn: Turn) -> Deal:
        """The work for an island whose team has no more rounds to run."""
        return Deal()

    def deal(self, turn: Turn) -> Deal | None:
        if self.teams is None:
            if turn.best is None:
                return Deal(share=0.0)
            count = self.count_teams(turn.best)
            if count and turn.island not in self.warmed_up and (deal := self.warm_up(turn.best)):
                self.warmed_up.add(turn.island)
                return deal
            self._form_teams(turn.best, count)
        if not self.teams:
            return Deal()
        number = turn.island % len(self.teams)
        team = self.teams[number]
        if team.round is None:
            team.open_round(turn, numpy_generator(self.rng))
        if team.round is None:
            return self.after_rounds(turn)
        team.present.add(turn.island)
        if team.round.all_dealt:
            if team.round.idle_since is None:
                team.round.idle_since = turn.now
            return None
        task = team.round.deal(turn)
        nodes = task["nodes"]
        return Deal(task, team.round.share, Work(number, len(nodes), int(nodes[len(nodes) // 2])))

    def collect(self, island: int, now: float, change: Change | None) -> None:
        if self.teams and (current := self.teams[island % len(self.teams)].round):
            current.collect(island, now, change)

    def settle(self, now: float | None) -> list[Joined]:
        return [
            team.close_round()
            for team in self.teams or ()
            if (current := team.round)
            and current.all_dealt
            and (now is None or not current.out or now >= current.deadline())
        ]

    def conclude(self) -> list[Joined]:
        return [team.close_round() for team in self.teams or () if team.round]

    def grow(self, turn: Turn, islands: int) -> list[Joined]:
        """Islands that the teams have no room for form new ones, from copies of the best."""
        self.setup = replace(self.setup, count=islands)
        if self.teams is None or turn.best is None:
            return []
        count = self.count_teams(turn.best)
        if count <= len(self.teams):
            for number, team in enumerate(self.teams):
                team.members = range(number, islands, len(self.teams))
            return []
        ended = self.conclude()
        earlier = sorted((team.trajectory for team in self.teams), key=lambda t: t.solution.rank)
        self._form_teams(turn.best, count)
        for team, source in zip(self.teams, cycle(earlier)):
            team.trajectory.solution = source.solution
            team.trajectory.restore(deepcopy(source.state()))
        return ended

    def deadline(self) -> float:
        deadlines = (team.round.deadline() for team in self.teams or () if team.round)
        return min(deadlines, default=math.inf)

    def regions(self) -> dict[int, Nodes]:
        if not self.teams:
            return {}
        return min(self.teams, key=lambda team: team.trajectory.solution.rank).regions

    def state(self) -> State:
        teams = [
            {
                "solution": team.trajectory.solution,
                "trajectory": team.trajectory.state(),
                "present": sorted(team.present),
                "round": team.round and vars(team.round),
                "regions": team.regions,
            }
            for team in self.teams or ()
        ]
        plain = {"rng": self.rng, "warmed_up": sorted(self.warmed_up)}
        return plain | {"teams": None if self.teams is None else teams}

    def restore(self, state: State) -> None:
        restore_array(self.rng, state["rng"])
        self.warmed_up = set(map(restored_int, state.get("warmed_up", ())))
        self.teams = None if state["teams"] is None else []
        if state["teams"]:
            count = restored_int(len(state["teams"]), 1, self.setup.count)
            self._form_teams(state["teams"][0]["solution"], count)
        for team, saved in zip(self.teams or (), state["teams"] or (), strict=True):
            self._restore_team(team, saved)

    def _form_teams(self, first: Individual, count: int) -> None:
        self.teams = [
            Team(self.new_trajectory(first, count), range(number, self.setup.count, count))
            for number in range(count)
        ]

    def _restore_team(self, team: Team[TrajectoryT], saved: State) -> None:
        if not isinstance(saved["solution"], Individual):
            raise InputError("a saved team has no solution")
        team.trajectory.solution = saved["solution"]
        team.trajectory.restore(saved["trajectory"])
        team.present = set(map(restored_int, saved["present"]))
        team.regions = {
            restored_int(island): restored_nodes(nodes, len(self.setup.space.nodes))
            for island, nodes in saved["regions"].items()
        }
        if saved["round"] is not None:
            team.round = current = restored_record(Round, saved["round"])
            dealt = len(current.holders)
            if not (
                len(current.changes) == len(current.began_at) == dealt <= len(current.tasks)
                and set(current.holders) <= set(team.members)
                and set(current.out.values()) <= set(range(dealt))
            ):
                raise InputError("a saved round does not add up")
