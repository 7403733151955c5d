"""`auto` for routes on many islands: each team anneals one solution, a region on each island.

A team runs one descent and one cycle. Then the teams' results are bred, as one island's would be.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from islands.core.cooperation import Deal, Turn
from islands.core.deme import Setup
from islands.core.messages import Change, Task
from islands.core.states import State, restore_array, restored_float, restored_int
from islands.demes.routes.budget import DESCENT_END
from islands.demes.routes.cooling import CoolingSchedule, cycle_schedule
from islands.demes.routes.division import FEWEST_STOPS, Division
from islands.demes.routes.parameters import AnnealingParameters
from islands.demes.routes.scales import Scales
from islands.demes.routes.tasks import improved_of, region_of, region_task
from islands.demes.teams import Cut, TeamDealer, Trajectory
from operators.arrays import Floats, Nodes
from operators.routed import RoutedSpace
from operators.routes.penalties import CYCLE_WEIGHT, HARD_WEIGHT
from operators.routes.regions import Improved, cut, join, label_by_place, label_by_route
from operators.routes.space import RouteSpace
from operators.space import Individual

MOST_FOUNDERS = 16  # that an island breeds from

RouteSetup = Setup[RoutedSpace, AnnealingParameters]


class RouteTrajectory(Trajectory):
    """A team's solution with a penalty weight for each route. The cycle began at `start`."""

    def __init__(self, setup: RouteSetup, first: Individual, teams: int) -> None:
        self.setup, self.space, self.teams = setup, setup.space, teams
        self.solution = first
        self.scales = Scales.of(self.space, first.genes)
        self.weights = np.full(
            self.space.count_routes(first.genes), HARD_WEIGHT * self.scales.route
        )
        self.rounds = 0
        self.start = 0.0

    def cut(self, turn: Turn, islands: int, random: np.random.Generator) -> Cut | None:
        division = Division(self.setup, len(self.weights))
        end = division.cycle_end(self.teams)
        if self.rounds == 0 and (turn.generations or 0) > DESCENT_END * division.generations:
            self.rounds = 1  # one of the user's epochs is too long to spend on the descent
        if self.rounds == 1:
            self._begin_cycle(turn.spent)
        elif self.rounds and end < 1 and turn.spent + 0.5 / division.generations >= end:
            return None
        start = self.start = min(self.start, turn.spent)  # a resumed run may have a larger budget
        left = max(end - turn.spent, 1 / division.generations)
        count, share = division.next_round(turn, islands, end - start, left)
        length = max(1, int(division.generations * islands * (end - start)))
        schedule = cycle_schedule(self.setup, self.scales, length)
        if self.rounds == 0:
            span = division.descent_share(islands)
            start, end, share = turn.spent, turn.spent + span, span * islands / max(islands, count)
            schedule = CoolingSchedule(max(1, int(division.generations * islands * span)))
        self.rounds += 1
        regions = self._regions(division, count, random)
        course = schedule, self.scales, start, end
        return Cut([region_task(part, division.customers, *course) for part in regions], share)

    def join(self, tasks: list[Task], changes: list[Change | None]) -> list[float]:
        done = [(task, change) for task, change in zip(tasks, changes, strict=True) if change]
        if done:
            improved = [improved_of(change) for _, change in done]
            genes, self.weights = self._joined([task for task, _ in done], improved)
            self.solution = self.space.evaluate(self.space.validate(genes))
        return [change["gain"] if change else 0.0 for change in changes]

    def _regions(self, division: Division, count: int, random: np.random.Generator) -> list[Any]:
        assert isinstance(self.space, RouteSpace)
        genes, places = self.solution.genes, self.setup.shared.places
        label = label_by_place if division.cuts_through_routes(count, random) else label_by_route
        labels = label(genes, places, count, random)
        return cut(self.space.rules, genes, self.weights, labels, random)

    def _joined(self, tasks: list[Task], improved: list[Improved]) -> tuple[Nodes, Floats]:
        return join(self.solution.genes, self.weights, list(map(region_of, tasks)), improved)

    def _begin_cycle(self, spent: float) -> None:
        self.start, self.scales = spent, Scales.of(self.space, self.solution.genes)
        self.weights[:] = CYCLE_WEIGHT * self.scales.route

    def state(self) -> State:
        plain = {"weights": self.weights, "rounds": self.rounds, "start": self.start}
        return plain | {"scales": asdict(self.scales)}

    def restore(self, state: State) -> None:
        self.solution = self.space.evaluate(self.solution.genes)
        self.weights = np.zeros(self.space.count_routes(self.solution.genes))
        restore_array(self.weights, state["weights"], 0, 1e100)
        self.rounds, self.start = (
            restored_int(state["rounds"]),
            restored_float(state["start"], 0, 1),
        )
        self.scales = Scales.restored(state["scales"])


class RouteDealer(TeamDealer[RouteTrajectory]):
    """`breeding` are the islands that have been given the teams' results."""

    def __init__(self, setup: RouteSetup) -> None:
        super().__init__(setup)
        self.breeding: set[int] = set()

    def count_teams(self, first: Individual) -> int:
        return Division(self.setup, self.setup.space.count_routes(first.genes)).teams()

    def new_trajectory(self, first: Individual, teams: int) -> RouteTrajectory:
        return RouteTrajectory(self.setup, first, teams)

    def deal(self, turn: Turn) -> Deal | None:
        if turn.best is None:  # on very long routes even one generation of the whole is slow
            return Deal({"construct": True}, share=0.0)
        deal = super().deal(turn)
        if deal is not None and deal.work is not None:
            self.breeding.discard(turn.island)
        return deal

    def warm_up(self, first: Individual) -> Deal | None:
        """A region cannot change an arc that leaves it, and gets only a few idle vehicles."""
        space, routes = self.setup.space, self.setup.space.count_routes(first.genes)
        division = Division(self.setup, routes)
        tangled = self.setup.initial is not None and division.may_cut
        too_few = isinstance(space, RouteSpace) and routes < space.rules.min_routes
        return Deal(share=division.descent_share(1)) if tangled or too_few else None

    def after_rounds(self, turn: Turn) -> Deal:
        if turn.island in self.breeding:
            return Deal()
        self.breeding.add(turn.island)
        results = [team.trajectory.solution for team in self.teams or ()]
        founders = sorted(results, key=lambda result: result.rank)[:MOST_FOUNDERS]
        return Deal({"founders": founders, "teams": len(results)})

    def state(self) -> State:
        return super().state() | {"breeding": sorted(self.breeding)}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.breeding = set(map(restored_int, state["breeding"]))


def route_dealer(setup: RouteSetup) -> RouteDealer | None:
    """A number of `cycles` is one for each island, so with that each has its own solutions."""
    large = setup.space.costs.size > 2 * FEWEST_STOPS
    return RouteDealer(setup) if large and setup.parameters.cycles is None else None
