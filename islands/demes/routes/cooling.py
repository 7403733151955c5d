"""One cooling of annealing: a solution is cooled, while breaking a rule gets ever dearer."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from islands.core.deme import Setup, State
from islands.core.states import restore_array, restored_float, restored_int, restored_record
from islands.demes.routes.parameters import AnnealingParameters
from operators.arrays import Nodes, private_zeros
from operators.compiler import load
from operators.rng import Rng
from operators.routes.anneal import ITERATIONS, NO_COST, AnnealSettings, Incumbent, anneal
from operators.routes.neighbourhood import HEAVY, arc_lengths
from operators.routes.recreate import insert_missing
from operators.routes.rules import DEPOT
from operators.routes.solution import new_solution, read_genes, write_genes
from operators.routes.space import RouteSpace
from operators.space import Individual
from problems.errors import InputError

# The last tenth of a cooling cools ten times further.
QUENCH = 0.1
# Weights, in mean route lengths for a unit of excess. The floor rises RAMP-fold over a cooling.
HARD_WEIGHT, MAX_WEIGHT = 1e3, 1e9
FLOOR, RAMP = 0.6, 50.0
# From this stage on no weight falls, and all rise while any route is broken: by PRESSURE factors
# of e over the length of a cooling. Else an overload just moves on to the next route.
STRICT, PRESSURE = 0.6, 20.0
# Over a cooling, the weight of a route that stays broken grows by a factor of e this often.
STEPS = 30.0
MIN_RATE, MAX_RATE = 0.002, 0.1
# A leg this much longer than most, such as a forbidden one, says nothing about the scale.
OUTLIER = 100


@dataclass(frozen=True)
class Scales:
    """Mean lengths in a good solution, in the kernels' units. All settings are relative to them."""

    leg: float = 1.0
    inner_leg: float = 1.0  # between two customers
    route: float = 1.0

    @classmethod
    def of(cls, space: RouteSpace, genes: Nodes) -> "Scales":
        heads = np.roll(genes, -1)
        legs = arc_lengths(space.costs, genes, heads).astype(float)
        at_depot = (genes == DEPOT) | (heads == DEPOT)
        limit = OUTLIER * np.quantile(legs, 0.9, method="lower") or math.inf
        remote = OUTLIER * np.quantile(legs[at_depot], 0.5, method="lower")
        usual = legs <= np.where(at_depot, max(limit, remote), limit)
        legs, inner = legs[usual], legs[usual & ~at_depot]
        total = max(1.0, float(legs.sum()))
        leg = total / max(1, len(legs))
        inner_leg = max(float(inner.sum()) / max(1, len(inner)), leg / 100)
        return cls(leg, inner_leg, total / max(1, int(np.count_nonzero(genes == DEPOT))))


@dataclass(frozen=True)
class CoolingSchedule:
    """A cooling of about `length` generations. `lenience` is how often a route may be broken."""

    length: int = 1
    hot: float = 0.0
    weight: float = HARD_WEIGHT
    lenience: float = 0.0


class Cooling:
    """Holds the solution being annealed, and the best feasible one met since `begin`."""

    def __init__(self, setup: Setup[RouteSpace, AnnealingParameters], rng: Rng) -> None:
        self.setup, self.space, self.rng = setup, setup.space, rng
        self.neighbourhood = setup.shared.neighbourhood
        self.solution = new_solution(
            self.space.costs.size, self.space.rules, self.space.coordinates
        )
        self.record = Incumbent(np.zeros_like(self.solution.genes), private_zeros(2, np.int64))
        self.seeds = np.ones(1, np.int32)
        self.scales = Scales()
        self.schedule = CoolingSchedule()
        self.age = 0

    def compile(self) -> None:
        costs, rules, halt = self.space.costs, self.space.rules, self.setup.halt
        load(anneal, *self._arguments(0.0))
        load(insert_missing, costs, rules, self.neighbourhood, self.solution, self.seeds, halt)
        load(read_genes, costs, rules, self.solution, self.seeds)
        load(write_genes, self.solution, self.seeds)

    def begin(self, genes: Nodes, seeds: Nodes, schedule: CoolingSchedule) -> None:
        """Starts from `genes`, and will ruin around `seeds`.

        Routes beyond the fleet are dissolved, and missing customers inserted, heavy ones first.
        With no genes at all, the seeds are inserted in their order.
        """
        costs, rules, solution = self.space.costs, self.space.rules, self.solution
        self.seeds, self.schedule, self.age = seeds, schedule, 0
        self.record.tally[:] = NO_COST, 0
        genes = genes[np.cumsum(genes == DEPOT) <= rules.max_routes]
        read_genes(costs, rules, solution, genes)
        missing = np.flatnonzero(np.bincount(genes, minlength=costs.size)[1:] == 0) + 1
        missing = missing[np.argsort(self.neighbourhood.ranks[HEAVY, missing], kind="stable")]
        order = missing.astype(np.int32) if len(genes) else seeds
        solution.routes["weight"] = (
            schedule.weight if len(genes) else HARD_WEIGHT
        ) * self.scales.route
        insert_missing(costs, rules, self.neighbourhood, solution, order, self.setup.halt)
        solution.routes["weight"] = schedule.weight * self.scales.route

    def advance(self, stage: float) -> None:
        """Runs one generation; `stage` goes from 0 to 1 over the cooling."""
        anneal(*self._arguments(stage))
        self.age += 1
        if stage > STRICT and self.solution.counters["broken"][0]:
            weights = self.solution.routes["weight"]
            rise = math.exp(min(1.0, PRESSURE / self.schedule.length))
            np.minimum(weights * rise, MAX_WEIGHT * self.scales.route, out=weights)

    def beats(self, rival: Individual) -> bool:
        return bool(rival.excess or self.record.tally[0] / self.space.scale < rival.cost)

    def current(self) -> Nodes:
        return self.solution.genes[: write_genes(self.solution, self.solution.genes)].copy()

    def outcome(self) -> Individual:
        """The best feasible solution, or the current one if there was none."""
        length = self.record.tally[1]
        return self.space.evaluate(self.record.genes[:length] if length else self.current())

    def state(self) -> State:
        return {
            "genes": self.current(),
            "weights": self.solution.routes["weight"].copy(),
            "record": self.outcome().genes if self.record.tally[1] else None,
            "seeds": self.seeds,
            "scales": asdict(self.scales),
            "course": asdict(self.schedule),
            "age": self.age,
        }

    def restore(self, state: State) -> None:
        space = self.space
        genes = space.validate(state["genes"])
        if np.count_nonzero(genes == DEPOT) > space.rules.max_routes:
            raise InputError("a saved solution has more routes than there are vehicles")
        read_genes(space.costs, space.rules, self.solution, genes)
        restore_array(self.solution.routes["weight"], state["weights"], 0, 1e100)
        self.record.tally[:] = NO_COST, 0
        if state["record"] is not None:
            kept = space.evaluate(space.validate(state["record"])).genes
            self.record.genes[: len(kept)] = kept
            self.record.tally[:] = (
                arc_lengths(space.costs, kept, np.roll(kept, -1)).sum(),
                len(kept),
            )
        self.seeds = np.zeros(max(1, np.size(state["seeds"])), np.int32)
        restore_array(self.seeds, state["seeds"], 1, space.costs.size - 1)
        self.scales = restored_record(Scales, state["scales"])
        for scale in asdict(self.scales).values():
            restored_float(scale, 1e-30, 1e30)
        self.schedule = schedule = restored_record(CoolingSchedule, state["course"])
        restored_int(schedule.length, 1)
        restored_float(schedule.hot, 0, 1e40)
        restored_float(schedule.lenience, 0, 1)
        self.age = restored_int(state["age"], 0, 2**50)

    def _arguments(self, stage: float) -> tuple[Any, ...]:
        space = self.space
        return (
            space.costs,
            space.rules,
            self.neighbourhood,
            self.solution,
            self.record,
            self.rng,
            self._settings(stage),
            self.seeds,
            self.age,
            self.setup.halt,
            None if space.rules.capacity_only else True,
        )

    def _settings(self, stage: float) -> AnnealSettings:
        parameters, schedule, scales = self.setup.parameters, self.schedule, self.scales
        cold = parameters.cold * scales.inner_leg
        hot = max(cold, schedule.hot)
        quench = 0.1 ** max(0.0, 1 - (1 - stage) / QUENCH)
        routes = max(1.0, len(self.seeds) * scales.leg / scales.route)
        rate = min(MAX_RATE, max(MIN_RATE, STEPS * routes / (schedule.length * ITERATIONS)))
        # The weight of a route is steady if the route is broken for this share of the time.
        tolerance = schedule.lenience * max(0.0, 1 - stage / STRICT)
        return AnnealSettings(
            temperature=hot * (cold / hot) ** stage * quench,
            removed=float(parameters.removed),
            longest=float(parameters.longest),
            tails=float(parameters.tails),
            rise=math.exp(rate * (1 - tolerance)),
            fall=math.exp(-rate * tolerance),
            floor=scales.route * (FLOOR * RAMP**stage if parameters.lenience else HARD_WEIGHT),
            ceiling=scales.route * MAX_WEIGHT,
        )
