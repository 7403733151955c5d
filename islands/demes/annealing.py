"""`auto` for routes: annealed ruin and recreate, whose results are then bred with one another."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.deme import Deme, Plan, Setup, State, Stint
from islands.demes.annealing_parameters import AnnealingParameters
from islands.demes.annealing_spell import ITERATIONS, Scales, Spell
from operators.arrays import Nodes
from operators.rng import numpy_generator
from operators.routes.exchange import compile_exchange, differing, exchange_routes, route_numbers
from operators.routes.rules import DEPOT
from operators.routes.savings import compile_savings, rank_savings, savings_routes
from operators.routes.space import RouteSpace
from operators.routes.survey import Survey, arc_lengths, build_survey
from operators.space import Individual

NOMINAL_SPEED = 1000  # generations a second


class Shared(NamedTuple):
    survey: Survey
    savings: Nodes


class AnnealingDeme(Deme[RouteSpace, AnnealingParameters]):
    def __init__(self, setup: Setup[RouteSpace, AnnealingParameters]) -> None:
        super().__init__(setup)
        self.spell = Spell(setup, self.rng)
        self.elites: list[Individual] = []
        self.outbox: list[Individual] = []
        self.phase = "new"
        self.span = (0.0, 0.0)
        self.parent = 0
        p = self.parameters
        self.size = self.space.costs.size
        self.budget = setup.generations or (setup.seconds or 10) * NOMINAL_SPEED
        self.cycles = p.cycles or max(1, min(30, round(self.budget * ITERATIONS / self.size / p.cycle)))
        self.capacity = self.cycles * min(setup.count, 4)
        self.share = 1 - p.breeding if self.capacity > 1 else 1.0
        self.cycle = 0
        self.log = []

    @classmethod
    def prepare(cls, space: RouteSpace, parameters: AnnealingParameters) -> Shared:
        survey = build_survey(space.costs, space.rules)
        return Shared(survey, rank_savings(space.costs, survey))

    def compile(self) -> None:
        self.spell.compile()
        compile_savings(self.space.costs, self.space.rules, self.setup.shared.savings)
        compile_exchange(self.rng)

    def evolve(self, stint: Stint) -> int:
        done = 0
        if self.phase == "new":
            self._construct()
        while done < stint.generations and not self.setup.halt[0]:
            done += 1
            self._generation(round(stint.start + (stint.end - stint.start) * done / stint.generations, 9))
        if self.best is None or self.best.excess or self.spell.record.tally[0] / self.space.scale < self.best.cost:
            self.record(self.spell.outcome())
        return done

    def _construct(self) -> None:
        genes = savings_routes(self.space.costs, self.space.rules, self.setup.shared.savings)
        if self.setup.initial is not None:
            genes = self.setup.initial.genes.copy()
        self.phase = "descent"
        everyone = np.arange(1, self.size, dtype=np.int32)
        length = 1 + min(10 * self.size // ITERATIONS, int(self.budget / 20))
        self.spell.begin(genes, everyone, self._scales(genes), 0.0, length, 1000.0, 0.0)

    def _scales(self, genes):
        heads = np.roll(genes, -1)
        legs = arc_lengths(self.space.costs, genes, heads)
        inner = legs[(genes != DEPOT) & (heads != DEPOT)]
        total = max(1.0, float(legs.sum()))
        leg = total / max(1, len(legs))
        return Scales(leg, max(float(inner.sum()) / max(1, len(inner)), leg / 100), total / max(1, len(legs) - len(inner)) * 2)

    def _generation(self, progress: float) -> None:
        spell = self.spell
        if self.phase == "cycle":
            stage = min(1.0, max(0.0, (progress - self.span[0]) / max(1e-9, self.span[1] - self.span[0])))
        else:
            stage = (spell.age + 1) / spell.length
        spell.advance(stage if self.phase == "cycle" else stage - 0.5 / spell.length)
        if stage >= 1:
            self._conclude(spell.outcome(), progress)
            self._begin(progress)

    def _conclude(self, result, progress):
        self.record(result)
        if self.phase == "cycle":
            self._admit(result)
            self.outbox.append(result)
            self.improved = True
            self.log.append(("cycle", progress, result.cost, self.best.cost))
        elif self.phase != "descent":
            won = result.rank < self.elites[self.parent].rank and all(e.rank != result.rank for e in self.elites)
            self.log.append((self.phase, progress, result.cost - self.elites[self.parent].cost if not result.excess else 1e9, self.best.cost, won, self.spell.length, self.info))
            if won:
                self.elites[self.parent] = result

    def _admit(self, result):
        if any(e.rank == result.rank for e in self.elites):
            return
        if len(self.elites) < self.capacity:
            self.elites.append(result)
            return
        nearest = int(np.argmin([len(differing(e.genes, result.genes, self.size)) for e in self.elites]))
        if result.rank < self.elites[nearest].rank:
            self.elites[nearest] = result

    def _begin(self, progress):
        p, spell = self.parameters, self.spell
        if self.cycle < self.cycles:
            scales = self._scales(self.best.genes)
            self.span = (progress, progress + (self.share - progress) / (self.cycles - self.cycle))
            self.cycle += 1
            self.phase = "cycle"
            genes = spell.current()
            length = max(1, int(self.budget * (self.span[1] - progress)))
            spell.begin(genes, genes[genes != DEPOT], scales, p.hot * scales.leg, length, p.weight, p.tolerance)
            return
        random = numpy_generator(self.rng)
        scales = spell.scales
        order = sorted(range(len(self.elites)), key=lambda i: self.elites[i].rank)
        late = min(1.0, (progress - self.share) / max(1e-9, 1 - self.share))
        self.parent = order[int(random.random() * len(order) * (1 - late))]
        parent = self.elites[self.parent].genes.copy()
        donor = self.elites[(self.parent + 1 + int(random.random() * (len(order) - 1))) % len(order)].genes
        apart = differing(parent, donor, self.size)
        if len(apart) and random.random() < p.p_c:
            routes = int(np.count_nonzero(parent == DEPOT))
            count = int(random.integers(1, 1 + max(1, min(p.exchanged, routes * 2 // 3))))
            keep = random.random() < 0.5
            child = exchange_routes(parent, donor, self.size, int(random.choice(apart)), count, keep, self.rng)
            self.phase = "cross"
            seeds = random.permutation(np.concatenate([child.region, child.changed, child.changed]))
            length = math.ceil(p.child * len(seeds) / ITERATIONS) if len(child.changed) else 1
            self.info = (count, len(child.changed), keep)
            spell.begin(child.genes, seeds, scales, p.warm * math.sqrt(scales.leg * scales.inner_leg), length, p.child_weight, p.child_tolerance)
        else:
            self.phase = "reheat"
            seeds = spell.survey.near[random.integers(1, self.size), :30].astype(np.int32)
            self.info = (0, 0, 0)
            spell.begin(parent, seeds, scales, p.reheat * math.sqrt(scales.leg * scales.inner_leg), 10, p.child_weight, p.child_tolerance)

    def emigrants(self) -> list[Individual]:
        leaving, self.outbox = self.outbox, []
        return leaving or ([self.best] if self.cycle == self.cycles and self.phase != "cycle" else [])

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            self.record(migrant, own=False)
            self._admit(migrant)


def plan(space: RouteSpace) -> Plan:
    return Plan(deme=AnnealingDeme, parameters=AnnealingParameters(), migrate_every=20,
                time=min(60.0, max(0.5, space.costs.size / 50)))
