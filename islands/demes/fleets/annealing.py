"""`auto` for real fleets: that for routes, with other kernels and steps for a tight fleet."""

from dataclasses import replace

import numpy as np

from islands.core.deme import Plan, Setup, State
from islands.core.states import restore_array, restored_float, restored_int
from islands.demes.fleets.dealer import FleetRegionCooling, fleet_dealer
from islands.demes.routes import annealing
from islands.demes.routes.annealing import CYCLE, DESCENT, RESTART, STEPS, AnnealingDeme, Shared
from islands.demes.routes.cooling import CoolingSchedule, cycle_schedule
from islands.demes.routes.parameters import AnnealingParameters
from operators.arrays import Nodes
from operators.fleets.annealer import FleetAnnealer
from operators.fleets.neighbourhood import build_neighbourhood
from operators.fleets.rules import VEHICLES
from operators.fleets.space import FleetSpace
from operators.routes.exchange import compile_exchange
from operators.space import Individual

# Two more steps, both of which count absences.
FITTING = "fitting"  # looks for room for the required stops that are left out
SHEDDING = "shedding"  # tries to serve everyone with one vehicle less
FITTING_SHARE = 0.15  # of the budget, at most
SHEDDING_PATIENCE = 0.3  # shedding ends when this share of the budget has brought no success
SHEDDING_END = 0.65  # and here at the latest
SHEDDING_HEAT = 2.0  # the temperature of both, in mean legs
HOT = 1.2  # windows and loads make higher barriers than a CVRP has
HOT_WITH_PRIZES = 0.45  # more heat melts whole routes of optional stops, which seldom form again
ABSENCE = 0.5  # the first price of leaving a required request out, in mean routes


class FleetDeme(AnnealingDeme):
    """Where they are needed, fitting and shedding follow the descent, each at most `until` then.

    An island is `cautious` once it has seen that a cycle may not find room for all again.
    """

    space: FleetSpace
    steps = (*STEPS, FITTING, SHEDDING)
    region_cooling = FleetRegionCooling

    def __init__(self, setup: Setup[FleetSpace, AnnealingParameters]) -> None:
        super().__init__(setup)  # type: ignore[arg-type]
        self.until, self.cautious = 0.0, False

    def _new_annealer(self) -> FleetAnnealer:
        setup = self.setup
        self.annealer = FleetAnnealer(self.space, setup.shared.neighbourhood, self.rng, setup.halt)
        return self.annealer

    def _first_genes(self) -> Nodes:
        initial = self.setup.initial
        return self.annealer.construct(None if initial is None else initial.genes)

    def _stage(self, spent: float) -> tuple[float, bool]:
        if self.step == FITTING:
            return 0.0, spent >= self.until or not self.annealer.lacks_room
        if self.step != SHEDDING:
            return super()._stage(spent)
        if self.annealer.has_shed:
            self.until = min(SHEDDING_END, spent + SHEDDING_PATIENCE)
            if not self.annealer.shed_route():
                return 0.0, True
        return 0.0, spent >= self.until

    def _select(self, result: Individual) -> None:
        if self.step in (FITTING, SHEDDING):
            self.record(result)
            self.cautious |= self.step == FITTING and self.annealer.lacks_room
            return
        if self.step in (CYCLE, RESTART) and self.best is not None:
            self.cautious |= result.excess > self.best.excess
        super()._select(result)

    def _begin_next(self, spent: float) -> None:
        if self.step == DESCENT and self.annealer.lacks_room:
            self._begin_counting(FITTING, spent + FITTING_SHARE)
        elif self.step in (DESCENT, FITTING) and self.space.rules.objective == VEHICLES:
            self._begin_counting(SHEDDING, spent)
        else:
            if self.step in (FITTING, SHEDDING):
                self.budget.breeding *= 1 - spent
            super()._begin_next(spent)

    def _begin_counting(self, step: str, until: float) -> None:
        assert self.best is not None
        self.step, self.until, scales = step, min(1.0, until), self.cooling.scales
        schedule = CoolingSchedule(2**30, SHEDDING_HEAT * scales.inner_leg)
        self.cooling.begin(self.best.genes, self.space.customers, schedule)
        self.annealer.set_incumbent(self.best.genes)
        self.annealer.count_absences(ABSENCE * scales.route)

    def _begin_cycle(self, step: str, length: int, random: np.random.Generator) -> None:
        """What was hard to find, such as the fewest vehicles, is annealed without breaking it."""
        if self.best is None or not (self.cautious or self.space.rules.objective == VEHICLES):
            super()._begin_cycle(step, length, random)
            return
        self.step, genes = step, self.best.genes
        hot = cycle_schedule(self.setup, self.cooling.scales, length).hot
        self.cooling.begin(genes, genes[genes >= self.space.markers], CoolingSchedule(length, hot))

    @classmethod
    def prepare(cls, space: FleetSpace, parameters: AnnealingParameters) -> Shared:  # type: ignore[override]
        neighbourhood = build_neighbourhood(space.rules, space.doubtful())
        return Shared(neighbourhood, np.zeros(0, np.int32), space.places())

    def compile(self) -> None:
        self.cooling.compile()
        compile_exchange(self.rng)

    def state(self) -> State:
        shedding = {"absences": self.annealer.absences.copy(), "until": self.until}
        shedding |= {"cautious": self.cautious, "breeding": self.budget.breeding}
        return super().state() | shedding | {"most_driving": self.annealer.most_driving}

    def restore(self, state: State) -> None:
        super().restore(state)
        restore_array(self.annealer.absences, state["absences"], 0, 1e100)
        self.annealer.most_driving = restored_int(state["most_driving"])
        self.until = restored_float(state["until"], 0, 1)
        self.cautious = bool(state["cautious"])
        if self.until:
            self.budget.breeding = restored_float(state["breeding"], 0, 1)


def plan(space: FleetSpace) -> Plan:
    required = space.rules.nodes["required"][space.markers :].mean() > 0.5
    return replace(
        annealing.plan(space),
        deme=FleetDeme,
        parameters=AnnealingParameters(hot=HOT if required else HOT_WITH_PRIZES),
        migrate_every=10,
        time=min(60.0, max(0.5, space.costs.size / 25)),
        dealer=fleet_dealer,
    )
