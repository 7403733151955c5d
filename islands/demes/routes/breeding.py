"""How an island makes children, with its own crossover and adaptive crossover probability."""

import math
from typing import NamedTuple

import numpy as np

from islands.core.deme import Setup, State
from islands.core.messages import Traits
from islands.core.states import restored_float, restored_int
from islands.demes.routes.cooling import CoolingSchedule
from islands.demes.routes.parameters import AnnealingParameters
from islands.demes.routes.scales import Scales
from operators.arrays import Nodes
from operators.rng import Rng
from operators.routed import RoutedSpace
from operators.routes.anneal import ITERATIONS
from operators.routes.penalties import CHILD_WEIGHT

MAX_EXCHANGED = 16  # routes that a child takes from the donor
CHILD_EFFORT = 35  # iterations for each customer on the routes that a crossover changed
CROSSING_HEAT = 0.2  # the temperature after a crossover, in mean legs
REHEAT_HEAT = 0.7  # the temperature of a reheat, in mean legs
REHEAT_CUSTOMERS = 30  # in the reheated area
REHEAT_GENERATIONS = 10  # to cool it again
MIN_P_C = 0.85  # the least probability of crossover
MAX_P_C = 0.98  # the greatest, and the first
WIN_STEP = 0.04  # p_c moves this far towards the kind of child that has won
LOSS_STEP = -0.002  # and this far towards the kind that has lost
SWITCH_AFTER = 50  # children lost in a row, before the crossover changes


class Child(NamedTuple):
    """A child before it is annealed. It comes from a crossover, or else from a reheat."""

    genes: Nodes
    seeds: Nodes
    schedule: CoolingSchedule
    crossed: bool


class Breeder:
    """An island's crossover and its probability `p_c`. `failures` are children lost in a row."""

    def __init__(self, setup: Setup[RoutedSpace, AnnealingParameters], rng: Rng) -> None:
        self._setup, self._rng = setup, rng
        self.p_c = MAX_P_C if setup.parameters.p_c is None else setup.parameters.p_c
        self.failures = self.switches = 0

    @property
    def crossover(self) -> str:
        names = self._setup.parameters.crossovers
        return names[(self._setup.index + self.switches) % len(names)]

    def child(
        self,
        parent: Nodes,
        donor: Nodes,
        differing: Nodes,
        scales: Scales,
        random: np.random.Generator,
    ) -> Child:
        """With probability p_c, exchanges routes at one of the `differing` customers."""
        space = self._setup.space
        crossed = bool(len(differing) and random.random() < self.p_c)
        if crossed:
            most = min(MAX_EXCHANGED, space.count_routes(parent) * 2 // 3)
            seed = int(differing[random.integers(len(differing))])
            count = 1 + int(random.integers(max(1, most)))
            genes, seeds, misfits = space.exchange(
                self.crossover, parent, donor, seed, count, self._rng
            )
            heat = CROSSING_HEAT
            length = math.ceil(CHILD_EFFORT * len(seeds) / ITERATIONS) if misfits else 1
        else:
            centre = random.integers(space.markers, space.costs.size)
            genes, seeds = parent, self._setup.shared.neighbourhood.near[centre, :REHEAT_CUSTOMERS]
            heat, length = REHEAT_HEAT, REHEAT_GENERATIONS
        hot = heat * math.sqrt(scales.leg * scales.inner_leg)
        seeds = random.permutation(seeds).astype(np.int32)
        return Child(genes, seeds, CoolingSchedule(length, hot, CHILD_WEIGHT), crossed)

    def adapt(self, *, crossed: bool, won: bool) -> None:
        """Shifts p_c towards the kind of child that wins, and changes a crossover that loses."""
        self.failures = 0 if won else self.failures + 1
        self.switches += self.failures % SWITCH_AFTER == SWITCH_AFTER - 1
        if self._setup.parameters.p_c is None:
            step = (WIN_STEP if won else LOSS_STEP) * (1 if crossed else -1)
            self.p_c = min(MAX_P_C, max(MIN_P_C, self.p_c + step))

    def traits(self) -> Traits:
        return {"crossover": self.crossover, "crossover_switches": self.switches, "p_c": self.p_c}

    def state(self) -> State:
        return {"failures": self.failures, "switches": self.switches, "p_c": self.p_c}

    def restore(self, state: State) -> None:
        self.failures = restored_int(state["failures"])
        self.switches = restored_int(state["switches"])
        self.p_c = restored_float(state["p_c"], 0, 1)
