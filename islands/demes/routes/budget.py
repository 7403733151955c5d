"""How an island's budget is shared between cycles and breeding.

Points in the budget are the fractions of it that are spent.
"""

import math

from islands.core.deme import Setup, State
from islands.core.states import restored_float, restored_int
from islands.demes.routes.parameters import AnnealingParameters
from operators.routed import RoutedSpace
from operators.routes.anneal import ITERATIONS

CYCLE_EFFORT = 20  # a cycle gets this many times n² iterations: large instances gain from length
MAX_CYCLES = 30  # on one island
SHARING_ISLANDS = 4  # an island keeps as many elites as this many islands make
BREEDING_STEP = 0.11  # breeding gets this much more of the budget for twice the elites
MAX_BREEDING = 0.5  # and at most this much
DESCENT_EFFORT = 10  # iterations for each customer in the first descent
DESCENT_SHARE = 20  # the descent is planned for one part in this many of the budget at most
DESCENT_END = 0.1  # and ends here, however slow its generations are
LAST_RESTART = 0.85  # no further cycle begins after this
RESTART_END = 0.95  # or would end after this
PACE_SECONDS = 0.1  # after this long, the clock shows how fast generations are


def expected_generations(setup: Setup[RoutedSpace, AnnealingParameters]) -> int:
    pace = setup.space.generations_a_second
    by_time = math.inf if setup.seconds is None else setup.seconds * pace
    return max(1, int(min(by_time, setup.generations or math.inf, 2**50)))


def fitting_cycles(generations: int, size: int) -> int:
    return max(1, round(generations * ITERATIONS / size**2 / CYCLE_EFFORT))


def breeding_share(parameters: AnnealingParameters, elites: int) -> float:
    fitting = min(MAX_BREEDING, BREEDING_STEP * math.log2(elites))
    return fitting if parameters.breeding is None else parameters.breeding


class Budget:
    """The plan of one island's cycles. The present one runs from `start` to `end`."""

    def __init__(self, setup: Setup[RoutedSpace, AnnealingParameters]) -> None:
        self._size, self._seconds = setup.space.costs.size, setup.seconds or 0.0
        self.planned_generations = expected_generations(setup)
        fitting = min(MAX_CYCLES, fitting_cycles(self.planned_generations, self._size))
        self.planned_cycles = setup.parameters.cycles or fitting
        self.elites = self.planned_cycles * min(setup.count, SHARING_ISLANDS)
        self.breeding = breeding_share(setup.parameters, self.elites)
        self.generations = self.cycles = 0
        self.start = self.end = 0.0
        self.teams = 0
        self._parameters = setup.parameters

    def follow_teams(self, teams: int) -> None:
        """So many teams have run the cycles, which leaves the island only breeding."""
        self.teams, self.breeding = teams, breeding_share(self._parameters, teams)

    def descent_length(self) -> int:
        effort = DESCENT_EFFORT * self._size // ITERATIONS
        return 1 + min(effort, self.planned_generations // DESCENT_SHARE)

    def cycle_is_due(self, spent: float) -> bool:
        """Beyond the plan, only a resumed run with far more budget has time for a cycle."""
        planned = self.cycles < self.planned_cycles
        return not self.teams and spent < (1 - self.breeding) / (1 if planned else 2)

    def book_cycle(self, spent: float) -> int:
        """Gives the next cycle an even part of what is left, and returns its generations."""
        share = max(0.0, 1 - self.breeding - spent) / max(1, self.planned_cycles - self.cycles)
        self.start, self.end = spent, round(spent + share, 9)
        return self._book(spent, share)

    def has_room_to_restart(self, spent: float) -> bool:
        return self.planned_cycles > 2 and spent <= min(LAST_RESTART, RESTART_END - self._usual)

    def book_restart(self, spent: float) -> int:
        return self._book(spent, self._usual)

    def cycle_stage(self, spent: float) -> tuple[float, bool]:
        """The stage of the present cycle, and whether it is over."""
        self.start = min(self.start, spent)  # a resumed run may have a larger budget
        if spent >= self.end:
            return 1.0, True
        return (spent - self.start) / max(1e-9, self.end - self.start), False

    def breeding_left(self, spent: float) -> float:
        return min(1.0, (1 - spent) / max(1e-9, self.breeding))

    @property
    def _usual(self) -> float:
        return (1 - self.breeding) / self.planned_cycles

    def _book(self, spent: float, share: float) -> int:
        """Follows the plan, unless the clock shows far slower generations, as long routes have."""
        self.cycles += 1
        reachable: float = self.planned_generations
        if spent * self._seconds >= PACE_SECONDS:
            reachable = min(reachable, 2 * self.generations / spent)
        return max(1, int(reachable * share))

    def state(self) -> State:
        names = "generations", "cycles", "start", "end", "teams"
        return {name: getattr(self, name) for name in names}

    def restore(self, state: State) -> None:
        self.generations = restored_int(state["generations"])
        self.cycles = restored_int(state["cycles"])
        self.start = restored_float(state["start"], 0)
        self.end = restored_float(state["end"], self.start)
        if teams := restored_int(state.get("teams", 0)):
            self.follow_teams(teams)
