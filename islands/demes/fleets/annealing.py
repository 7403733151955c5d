"""`auto` for real fleets: that for routes, with other kernels and a step that sheds vehicles."""

from dataclasses import replace

import numpy as np

from islands.core.deme import Plan, Setup, State
from islands.core.states import restore_array, restored_float, restored_int
from islands.demes.fleets.dealer import FleetRegionCooling, fleet_dealer
from islands.demes.routes import annealing
from islands.demes.routes.annealing import DESCENT, FOUNDER, STEPS, AnnealingDeme, Shared
from islands.demes.routes.cooling import CoolingSchedule
from islands.demes.routes.parameters import AnnealingParameters
from operators.arrays import Nodes
from operators.fleets.annealer import FleetAnnealer
from operators.fleets.neighbourhood import build_neighbourhood
from operators.fleets.rules import VEHICLES
from operators.fleets.space import FleetSpace
from operators.routes.exchange import compile_exchange
from operators.space import Individual

SHEDDING = "shedding"  # tries to serve everyone with one vehicle less
SHEDDING_PATIENCE = 0.3  # it ends when this share of the budget has brought no success
SHEDDING_END = 0.65  # and here at the latest
SHEDDING_HEAT = 2.0  # its temperature, in mean legs
ABSENCE = 0.5  # the first price of leaving a required request out, in mean routes


class FleetDeme(AnnealingDeme):
    """Under the objective `vehicles`, shedding follows the descent, until the budget's `until`."""

    space: FleetSpace
    steps = (*STEPS, SHEDDING)
    region_cooling = FleetRegionCooling

    def __init__(self, setup: Setup[FleetSpace, AnnealingParameters]) -> None:
        super().__init__(setup)  # type: ignore[arg-type]
        self.until = 0.0

    def _new_annealer(self) -> FleetAnnealer:
        setup = self.setup
        self.annealer = FleetAnnealer(self.space, setup.shared.neighbourhood, self.rng, setup.halt)
        return self.annealer

    def _first_genes(self) -> Nodes:
        initial = self.setup.initial
        return self.annealer.construct(None if initial is None else initial.genes)

    def _stage(self, spent: float) -> tuple[float, bool]:
        if self.step != SHEDDING:
            return super()._stage(spent)
        if self.annealer.has_shed:
            self.until = min(SHEDDING_END, spent + SHEDDING_PATIENCE)
            if not self.annealer.shed_route(ABSENCE * self.cooling.scales.route):
                return 0.0, True
        return 0.0, spent >= self.until

    def _select(self, result: Individual) -> None:
        if self.step == SHEDDING:
            self.record(result)
            self._compete(replace(result, tag=FOUNDER))
        else:
            super()._select(result)

    def _begin_next(self, spent: float) -> None:
        if self.step == DESCENT and self.space.rules.objective == VEHICLES:
            assert self.best is not None
            self.step, hot = SHEDDING, SHEDDING_HEAT * self.cooling.scales.inner_leg
            self.cooling.begin(self.best.genes, self.space.customers, CoolingSchedule(2**30, hot))
            self.annealer.set_incumbent(self.best.genes)
        else:
            super()._begin_next(spent)

    def _cycle_start(self, random: np.random.Generator) -> tuple[Nodes, Nodes]:
        """The fewest vehicles are too hard to find again."""
        if self.space.rules.objective != VEHICLES or self.best is None:
            return super()._cycle_start(random)
        return self.best.genes, self.best.genes[self.best.genes >= self.space.markers]

    @classmethod
    def prepare(cls, space: FleetSpace, parameters: AnnealingParameters) -> Shared:  # type: ignore[override]
        neighbourhood = build_neighbourhood(space.rules, space.doubtful())
        return Shared(neighbourhood, np.zeros(0, np.int32), space.places())

    def compile(self) -> None:
        self.cooling.compile()
        compile_exchange(self.rng)

    def state(self) -> State:
        shedding = {"absences": self.annealer.absences.copy(), "until": self.until}
        return super().state() | shedding | {"most_driving": self.annealer.most_driving}

    def restore(self, state: State) -> None:
        super().restore(state)
        restore_array(self.annealer.absences, state["absences"], 0, 1e100)
        self.annealer.most_driving = restored_int(state["most_driving"])
        self.until = restored_float(state["until"], 0, 1)


def plan(space: FleetSpace) -> Plan:
    return replace(
        annealing.plan(space),
        deme=FleetDeme,
        parameters=AnnealingParameters(hot=1.5),
        migrate_every=10,
        time=min(60.0, max(0.5, space.costs.size / 25)),
        dealer=fleet_dealer,
    )
