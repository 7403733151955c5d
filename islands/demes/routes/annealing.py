"""`auto` for routes on one island: cycles of annealed ruin and recreate, whose results are bred."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from islands.core.cooperation import Cooperator
from islands.core.deme import Deme, Plan, Setup, State, Stint
from islands.core.messages import Change, Task, Traits
from islands.core.parameters import require_choice
from islands.core.states import restored_int
from islands.demes.routes.breeding import Breeder
from islands.demes.routes.budget import DESCENT_END, Budget
from islands.demes.routes.cooling import Cooling, CoolingSchedule, cycle_schedule
from islands.demes.routes.dealer import route_dealer
from islands.demes.routes.elites import Elites
from islands.demes.routes.parameters import AnnealingParameters
from islands.demes.routes.scales import Scales
from islands.demes.routes.tasks import RegionCooling
from operators.arrays import Floats, Nodes
from operators.compiler import load
from operators.routed import RouteAnnealer, RoutedSpace
from operators.routes.annealer import Annealer
from operators.routes.exchange import compile_exchange
from operators.routes.neighbourhood import build_neighbourhood, measure_arcs
from operators.routes.savings import compile_savings, rank_savings, savings_routes
from operators.routes.space import RouteSpace
from operators.space import Individual

# What the present cooling is for. Checkpoints hold these words.
NEW = "new"  # none has begun
DESCENT = "descent"  # improves the first solution
CYCLE = "cycle"  # anneals a whole solution, as planned
RESTART = "restart"  # the same, because breeding has stalled
CROSSING = "crossing"  # anneals where a crossover changed a parent
REHEAT = "reheat"  # anneals a small area of a parent
STEPS = (NEW, DESCENT, CYCLE, RESTART, CROSSING, REHEAT)

FOUNDER = 1  # the tag of a solution that a whole cycle has made
INTAKE = 8  # migrants that an island takes in, or sends, in an epoch
FRESH_STARTS = 0.5  # the share of later cycles that start from a random solution
RESTART_AFTER = 40  # children lost in a row for each elite, before breeding has stalled


class Shared(NamedTuple):
    """What is worked out once for all islands."""

    neighbourhood: Any
    savings: Nodes
    places: Floats


class AnnealingDeme(Deme[RoutedSpace, AnnealingParameters], Cooperator):
    """An island that runs one cooling after another: a descent, the cycles, and then children.

    In a team it anneals the regions that it is dealt, in place of the descent and the cycles.
    """

    steps: tuple[str, ...] = STEPS
    region_cooling = RegionCooling

    def __init__(self, setup: Setup[RoutedSpace, AnnealingParameters]) -> None:
        super().__init__(setup)
        self.step = NEW
        self.budget = Budget(setup)
        self.cooling = Cooling(setup, self._new_annealer())
        self.breeder = Breeder(setup, self.rng)
        self.elites = Elites(self.space.marks, max(2, self.budget.elites))
        self.outbox: list[Individual] = []
        self.region: RegionCooling | None = None

    def _new_annealer(self) -> RouteAnnealer:
        assert isinstance(self.space, RouteSpace)
        return Annealer(self.space, self.setup.shared.neighbourhood, self.rng, self.setup.halt)

    def evolve(self, stint: Stint) -> int:
        if self.region is not None:
            return self.region.evolve(stint)
        if self.step == NEW:
            self._begin_descent()
        done = 0
        for spent in stint.fractions(self.setup.halt):
            done += 1
            self.budget.generations += 1
            stage, over = self._stage(spent)
            self.cooling.advance(stage)
            if over:
                self._select(self.cooling.outcome())
                self._begin_next(spent)
        if self.best is None or self.cooling.annealer.beats(self.best):
            self.record(self.cooling.outcome())
        return done

    def _stage(self, spent: float) -> tuple[float, bool]:
        """How far the cooling is, and whether it ends. A cycle follows the budget."""
        if self.step == CYCLE:
            return self.budget.cycle_stage(spent)
        stage, over = self.cooling.stage_by_age()
        return stage, over or (self.step == DESCENT and spent > DESCENT_END)

    def _select(self, result: Individual) -> None:
        """A cycle's result becomes an elite, and a child competes for a place."""
        self.record(result)
        if self.step == DESCENT:
            self.cooling.scales = Scales.of(self.space, result.genes)
            if self.setup.initial is not None:
                self.elites.found(result)
        elif self.step in (CYCLE, RESTART):
            self.breeder.failures = 0
            self._compete(replace(result, tag=FOUNDER))
        else:
            self.breeder.adapt(crossed=self.step == CROSSING, won=self._compete(result))

    def _begin_next(self, spent: float) -> None:
        budget, random = self.budget, self.generator()
        stalled = self.breeder.failures > RESTART_AFTER * len(self.elites)
        if budget.cycle_is_due(spent) or not self.elites:
            self._begin_cycle(CYCLE, budget.book_cycle(spent), random)
        elif stalled and budget.has_room_to_restart(spent):
            self._begin_cycle(RESTART, budget.book_restart(spent), random)
        else:
            self._begin_child(budget.breeding_left(spent), random)

    def _begin_descent(self) -> None:
        genes, schedule = self._first_genes(), CoolingSchedule(self.budget.descent_length())
        self.step, self.cooling.scales = DESCENT, Scales.of(self.space, genes)
        self.cooling.begin(genes, self.space.customers, schedule)

    def _first_genes(self) -> Nodes:
        space, initial = self.space, self.setup.initial
        assert isinstance(space, RouteSpace)
        if initial is None:
            return savings_routes(space.costs, space.rules, self.setup.shared.savings)
        return space.evaluate(initial.genes).genes

    def _cycle_start(self, random: np.random.Generator) -> tuple[Nodes, Nodes]:
        """Genes and seeds: the last solution melts, or a random one is made."""
        genes = self.cooling.annealer.current()
        seeds = genes[genes >= self.space.markers]
        if self.budget.cycles > 1 and random.random() < FRESH_STARTS:
            return genes[:0], random.permutation(seeds)
        return genes, seeds

    def _begin_cycle(self, step: str, length: int, random: np.random.Generator) -> None:
        genes, seeds = self._cycle_start(random)
        self.step = step
        self.cooling.begin(genes, seeds, cycle_schedule(self.setup, self.cooling.scales, length))

    def _begin_child(self, left: float, random: np.random.Generator) -> None:
        """Any elite may be the parent at first, and in the end only the best."""
        first, second = self.elites.parents(left, random)
        parent, donor = self.elites.members[first].genes, self.elites.members[second].genes
        differing = self.elites.differing(first, second)
        child = self.breeder.child(parent, donor, differing, self.cooling.scales, random)
        self.step = CROSSING if child.crossed else REHEAT
        self.cooling.begin(child.genes, child.seeds, child.schedule)

    def _compete(self, individual: Individual) -> bool:
        """An own result that takes a place among the elites is also sent to the other islands."""
        won = self._admit(individual)
        if won and self.setup.count > 1:
            self.outbox = [*self.outbox[1 - INTAKE :], individual]
            self.improved = True
        return won

    def _admit(self, individual: Individual) -> bool:
        if individual.tag == FOUNDER:
            return self.elites.found(individual)
        return self.elites.challenge(individual)

    def take_task(self, task: Task) -> None:
        if "construct" in task:
            self._begin_descent()
            self.record(self.cooling.outcome())
        elif "founders" in task:
            self._breed_from(task["founders"], restored_int(task["teams"], 1))
        else:
            # The coordinator holds the team's solution, so the island has none to save.
            self.step, self.best, self.outbox = NEW, None, []
            self.elites = Elites(self.space.marks, self.elites.capacity)
            self.region = self.region_cooling(self.cooling, task, self.generator())

    def hand_back(self) -> Change | None:
        region, self.region = self.region, None
        return None if region is None else region.change()

    def _breed_from(self, founders: list[Individual], teams: int) -> None:
        self.budget.follow_teams(teams)
        self.elites = Elites(self.space.marks, max(2, len(founders)))
        for founder in founders:
            self.elites.found(self._restored(founder.genes, FOUNDER))
        self.record(self.elites.members[0], own=False)
        self.cooling.scales = Scales.of(self.space, self.elites.members[0].genes)
        self._begin_child(1.0, self.generator())

    @classmethod
    def own_migration(cls, setup: Setup[RoutedSpace, AnnealingParameters], divided: bool) -> str:
        return "sends its new elites on this kind of problem, and admits them by its own rule"

    def emigrants(self) -> list[Individual]:
        """The newly won elites. A running cycle sends nothing, so that the islands stay apart."""
        leaving, self.outbox = self.outbox, []
        return leaving

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            individual = replace(self.space.evaluate(migrant.genes), tag=migrant.tag)
            self.record(individual, own=False)
            self._admit(individual)

    def traits(self) -> Traits:
        return self.breeder.traits()

    @classmethod
    def prepare(cls, space: RoutedSpace, parameters: AnnealingParameters) -> Shared:
        assert isinstance(space, RouteSpace)
        neighbourhood = build_neighbourhood(space.costs, space.rules)
        savings = rank_savings(space.costs, neighbourhood)
        return Shared(neighbourhood, savings, space.places())

    def compile(self) -> None:
        assert isinstance(self.space, RouteSpace)
        self.cooling.compile()
        compile_savings(self.space.costs, self.space.rules, self.setup.shared.savings)
        compile_exchange(self.rng)
        load(measure_arcs, self.space.costs, np.zeros((2, 1), np.int32), np.zeros(1, np.int64))

    def state(self) -> State:
        return {
            "status": {"kind": self.step} | self.budget.state() | self.breeder.state(),
            "spell": None if self.step == NEW else self.cooling.state(),
            "elites": [member.genes for member in self.elites.members],
            "outbox": [[leaving.genes, leaving.tag] for leaving in self.outbox],
        }

    def restore(self, state: State) -> None:
        self.step = state["status"]["kind"]
        require_choice("a saved step", self.step, self.steps)
        self.budget.restore(state["status"])
        self.breeder.restore(state["status"])
        if self.step != NEW:
            self.cooling.restore(state["spell"])
        self.elites = Elites(self.space.marks, max(self.elites.capacity, len(state["elites"])))
        for genes in state["elites"]:
            self.elites.found(self._restored(genes, FOUNDER))
        self.outbox = [self._restored(genes, tag) for genes, tag in state["outbox"]]

    def _restored(self, genes: object, tag: object) -> Individual:
        return replace(self.space.evaluate(self.space.validate(genes)), tag=restored_int(tag))


def plan(space: RoutedSpace) -> Plan:
    return Plan(
        deme=AnnealingDeme,
        parameters=AnnealingParameters(),
        migrate_every=20,
        time=min(60.0, max(0.5, space.costs.size / 50)),
        intake=INTAKE,
        dealer=route_dealer,
    )
