"""One spell of annealing: a solution that is cooled from some temperature down to the lowest."""

import math
from typing import NamedTuple

import numpy as np

from islands.deme import Setup, State
from islands.demes.annealing_parameters import AnnealingParameters
from islands.states import restore_array, restored_float, restored_int
from operators.arrays import Nodes, private_zeros
from operators.compiler import load
from operators.rng import Rng
from operators.routes.anneal import NO_COST, Climate, Record, anneal
from operators.routes.fleet import new_fleet, read_genes, write_genes
from operators.routes.recreate import insert_missing
from operators.routes.rules import DEPOT
from operators.routes.space import RouteSpace
from operators.routes.survey import HEAVY
from operators.space import Individual
from problems.errors import InputError

ITERATIONS = 1000  # in a generation


class Scales(NamedTuple):
    """Mean lengths in a good solution, in the kernels' units: all settings are relative to them."""

    leg: float
    inner_leg: float  # between two customers
    route: float


class Spell:
    """Holds the solution being annealed, and the best feasible one met since `begin`."""

    def __init__(self, setup: Setup[RouteSpace, AnnealingParameters], rng: Rng) -> None:
        self.setup, self.space, self.rng = setup, setup.space, rng
        self.survey = setup.shared.survey
        self.fleet = new_fleet(self.space.chart, self.space.rules)
        self.record = Record(np.zeros_like(self.fleet.genes), private_zeros(2, np.int64))
        self.seeds = np.ones(1, np.int32)
        self.scales = Scales(1.0, 1.0, 1.0)
        self.hot = self.cold = 1.0
        self.length = 1
        self.age = 0
        self.accepted = 0
        self.lenience = 0.0

    def compile(self) -> None:
        costs, rules, halt = self.space.costs, self.space.rules, self.setup.halt
        load(anneal, *self._arguments(0.0))
        load(insert_missing, costs, rules, self.survey, self.fleet, self.rng, self.seeds, halt)
        load(read_genes, costs, rules, self.fleet, self.seeds)
        load(write_genes, self.fleet, self.seeds)

    def begin(self, genes: Nodes, seeds: Nodes, scales: Scales, hot: float, length: int, weight: float, lenience: float) -> None:
        """Starts from `genes`, completed if need be, for about `length` generations."""
        costs, rules, fleet = self.space.costs, self.space.rules, self.fleet
        self.seeds, self.scales, self.length, self.age = seeds, scales, length, 0
        self.cold = self.setup.parameters.cold * scales.inner_leg
        self.hot = max(hot, self.cold)
        self.lenience = lenience
        self.record.tally[:] = NO_COST, 0
        fleet.routes["weight"] = weight * scales.route
        read_genes(costs, rules, fleet, genes)
        missing = np.flatnonzero(np.bincount(genes, minlength=costs.size)[1:] == 0) + 1
        missing = missing[np.argsort(self.survey.ranks[HEAVY, missing], kind="stable")]
        insert_missing(costs, rules, self.survey, fleet, self.rng, missing.astype(np.int32), self.setup.halt)

    def advance(self, stage: float) -> None:
        """Runs one generation; `stage` goes from 0 to 1 over the spell."""
        self.accepted = anneal(*self._arguments(stage))
        self.age += 1

    def current(self) -> Nodes:
        return self.fleet.genes[: write_genes(self.fleet, self.fleet.genes)].copy()

    def outcome(self) -> Individual:
        """The best feasible solution, or the current one if there was none."""
        length = self.record.tally[1]
        return self.space.evaluate(self.record.genes[:length] if length else self.current())

    def _arguments(self, stage: float) -> tuple:
        p, space = self.setup.parameters, self.space
        visits = self.length * ITERATIONS * space.costs.size / (len(self.seeds) * max(1, int(self.fleet.ledger["used"][0])))
        rate = min(0.1, max(p.rate, p.steps / visits))
        tolerance = self.lenience * max(0.0, 1 - stage / p.strict)
        climate = Climate(
            temperature=self.hot * (self.cold / self.hot) ** (stage ** p.shape),
            removed=p.removed, longest=p.longest, split=p.split, tails=p.tails,
            reach=min(p.reach, self.survey.near.shape[1] - 1), thorough=p.thorough, outward=p.outward, blink=p.blink,
            rise=math.exp(rate * (1 - tolerance)), fall=math.exp(-rate * tolerance),
            floor=p.floor * p.ramp ** stage * self.scales.route, ceiling=1e9 * self.scales.route, repeats=p.repeats,
        )
        return (space.costs, space.rules, self.survey, self.fleet, self.record, self.rng, climate,
                self.seeds, self.age * ITERATIONS, ITERATIONS, self.setup.halt, None if space.rules.capacity_only else True)
