"""One cooling: a solution is annealed from hot to cold, while breaking a rule gets ever dearer."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from islands.core.deme import Setup, State
from islands.core.states import restore_array, restored_float, restored_int, restored_record
from islands.demes.routes.parameters import AnnealingParameters
from islands.demes.routes.scales import Scales
from operators.arrays import Nodes
from operators.routed import RouteAnnealer, RoutedSpace
from operators.routes.anneal import ITERATIONS, AnnealSettings
from operators.routes.detours import LONG_ROUTE
from operators.routes.penalties import CYCLE_WEIGHT, HARD_WEIGHT, Penalties
from operators.space import Individual
from problems.errors import InputError

QUENCH = 0.1  # this last share of a cooling goes below the cold temperature
QUENCH_DEPTH = 0.1  # to this share of it
# Strings cannot change the course of a long route, so it gets more heat and more large moves.
MOST_HEAT = 2.0  # times the usual
MOST_TAILS = 0.5  # the share of iterations that swap tails
REVERSALS = 0.2  # and that reverse a stretch


@dataclass(frozen=True)
class CoolingSchedule:
    """A cooling of about `length` generations, from the temperature `hot` and the penalty `weight`.

    `lenience` is the share of the time that a route may be broken at first.
    """

    length: int = 1
    hot: float = 0.0
    weight: float = HARD_WEIGHT
    lenience: float = 0.0

    @classmethod
    def restored(cls, saved: Any) -> "CoolingSchedule":
        schedule = restored_record(cls, saved)
        restored_int(schedule.length, 1)
        restored_float(schedule.hot, 0, 1e40)
        restored_float(schedule.lenience, 0, 1)
        return schedule


def cycle_schedule(
    setup: Setup[RoutedSpace, AnnealingParameters], scales: Scales, length: int
) -> CoolingSchedule:
    """A short cycle starts cooler, since what has melted must have time to set again."""
    hot = setup.parameters.hot * scales.leg * min(1.0, length / setup.space.costs.size)
    hot *= min(MOST_HEAT, _lengthiness(setup.space, scales))
    return CoolingSchedule(length, hot, CYCLE_WEIGHT, setup.parameters.lenience)


def _lengthiness(space: RoutedSpace, scales: Scales) -> float:
    """How many long routes the mean route is, and 1 at least. It was tuned on capacity alone."""
    return max(1.0, scales.route / scales.leg / LONG_ROUTE) if space.cuts_routes else 1.0


class Cooling:
    """The solution that an island is annealing, with its schedule. `age` counts generations."""

    def __init__(
        self, setup: Setup[RoutedSpace, AnnealingParameters], annealer: RouteAnnealer
    ) -> None:
        self.space, self.parameters = setup.space, setup.parameters
        self.annealer = annealer
        self.seeds = setup.space.customers[:1]
        self.scales = Scales()
        self.schedule = CoolingSchedule()
        self.age = 0

    def compile(self) -> None:
        self.annealer.compile(self._settings(0.0))

    @property
    def penalties(self) -> Penalties:
        soft = bool(self.parameters.lenience)
        return Penalties(self.annealer.weights, self.scales.route, soft=soft)

    def begin(self, genes: Nodes, seeds: Nodes, schedule: CoolingSchedule) -> None:
        """Starts from `genes`, and will ruin around `seeds`.

        Routes beyond the fleet are dissolved, and missing customers inserted, heavy ones first.
        With no genes at all, the seeds are inserted in their order.
        """
        self.seeds, self.schedule, self.age = seeds, schedule, 0
        missing = self.annealer.read(genes)
        self.penalties.reset(schedule.weight if len(genes) else HARD_WEIGHT)
        self.annealer.insert(missing if len(genes) else seeds)
        self.penalties.reset(schedule.weight)

    def begin_region(self, region: Any, seeds: Nodes, schedule: CoolingSchedule) -> None:
        """Goes on with a cooling of the whole, so the routes keep their weights."""
        self.seeds, self.schedule, self.age = seeds, schedule, 0
        self.annealer.read_region(region)
        self.annealer.weights[:] = (
            region.weights.mean() if len(region.weights) else self.scales.route
        )
        self.annealer.weights[: len(region.weights)] = region.weights

    def advance(self, stage: float) -> None:
        """Runs one generation; `stage` goes from 0 to 1 over the cooling."""
        self.annealer.anneal(self._settings(stage), self.seeds, self.age)
        self.age += 1
        if self.annealer.broken:
            self.penalties.press(stage, self.schedule.length)

    def stage_by_age(self) -> tuple[float, bool]:
        """The stage of the next generation, and whether it is the schedule's last."""
        length = self.schedule.length
        return min(1.0, (self.age + 0.5) / length), self.age + 1 >= length

    def outcome(self) -> Individual:
        """The best feasible solution, or the current one if there was none."""
        best = self.annealer.incumbent()
        return self.space.evaluate(self.annealer.current() if best is None else best)

    def _settings(self, stage: float) -> AnnealSettings:
        parameters, schedule, scales = self.parameters, self.schedule, self.scales
        cold = parameters.cold * scales.inner_leg
        hot = max(cold, schedule.hot)
        quench = QUENCH_DEPTH ** max(0.0, 1 - (1 - stage) / QUENCH)
        routes = max(1.0, len(self.seeds) * scales.leg / scales.route)
        iterations, long = schedule.length * ITERATIONS, _lengthiness(self.space, scales)
        return AnnealSettings(
            temperature=hot * (cold / hot) ** stage * quench,
            removed=float(parameters.removed),
            longest=float(parameters.longest),
            tails=float(max(parameters.tails, min(MOST_TAILS, parameters.tails * long**2))),
            reversals=REVERSALS if long > 1 else 0.0,
            pricing=self.penalties.pricing(stage, schedule.lenience, routes, iterations),
        )

    def state(self) -> State:
        return {
            "genes": self.annealer.current(),
            "weights": self.annealer.weights.copy(),
            "record": None if self.annealer.incumbent() is None else self.outcome().genes,
            "seeds": self.seeds,
            "scales": asdict(self.scales),
            "course": asdict(self.schedule),
            "age": self.age,
        }

    def restore(self, state: State) -> None:
        space = self.space
        genes = space.validate(state["genes"])
        if space.count_routes(genes) > space.slots:
            raise InputError("a saved solution has more routes than there are vehicles")
        self.annealer.read(genes)
        restore_array(self.annealer.weights, state["weights"], 0, 1e100)
        if state["record"] is not None:
            self.annealer.set_incumbent(space.evaluate(space.validate(state["record"])).genes)
        self.seeds = np.zeros(max(1, np.size(state["seeds"])), np.int32)
        restore_array(self.seeds, state["seeds"], space.markers, space.costs.size - 1)
        self.scales = Scales.restored(state["scales"])
        self.schedule = CoolingSchedule.restored(state["course"])
        self.age = restored_int(state["age"], 0, 2**50)
