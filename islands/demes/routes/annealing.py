"""`auto` for routes: cycles of annealed ruin and recreate, whose results are then bred."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np

from islands.core.deme import Deme, Plan, Setup, State, Stint
from islands.core.parameters import require_choice
from islands.core.states import restored_float, restored_int, restored_record
from islands.demes.routes.cooling import Cooling, CoolingSchedule, Scales
from islands.demes.routes.elites import Elites
from islands.demes.routes.parameters import AnnealingParameters
from operators.arrays import Nodes
from operators.compiler import load
from operators.routes.anneal import ITERATIONS
from operators.routes.exchange import compile_exchange, exchange_routes
from operators.routes.neighbourhood import Neighbourhood, build_neighbourhood, measure_arcs
from operators.routes.rules import DEPOT
from operators.routes.savings import compile_savings, rank_savings, savings_routes
from operators.routes.space import RouteSpace
from operators.space import Individual

# The kinds of cooling, and the state before the first.
KINDS = ("new", "descent", "cycle", "restart", "crossing", "reheat")
NEW, DESCENT, CYCLE, RESTART, CROSSING, REHEAT = KINDS
FOUNDER = 1  # the tag of a migrant that a whole cycle has made
INTAKE = 8
GENERATIONS_A_SECOND = 700  # only sizes the plan under a time limit: cooling follows the clock
# One cycle for each CYCLE_EFFORT * size² iterations, since large instances gain more from length.
CYCLE_EFFORT, MAX_CYCLES = 20, 30
CYCLE_WEIGHT, CHILD_WEIGHT = 3.0, 10.0
CHILD_EFFORT = 35  # iterations for each customer of the changed region
MAX_EXCHANGED = 16
CROSSING_HEAT, REHEAT_HEAT = 0.2, 0.7
REHEAT_CUSTOMERS, REHEAT_GENERATIONS = 30, 10
MIN_P_C, MAX_P_C = 0.85, 0.98
WIN_STEP, LOSS_STEP = 0.04, -0.002
SWITCH_AFTER = 50  # children lost in a row
RESTART_AFTER = 40  # the same, for each elite


class Shared(NamedTuple):
    neighbourhood: Neighbourhood
    savings: Nodes


@dataclass
class Status:
    """A cycle runs from `start` to `end` of the budget. `failures` are children lost in a row."""

    kind: str = NEW
    generations: int = 0
    cycles: int = 0
    start: float = 0.0
    end: float = 0.0
    failures: int = 0
    switches: int = 0
    p_c: float = MAX_P_C


class AnnealingDeme(Deme[RouteSpace, AnnealingParameters]):
    """Runs one cooling after another: a short descent, the cycles, and then children."""

    def __init__(self, setup: Setup[RouteSpace, AnnealingParameters]) -> None:
        super().__init__(setup)
        self.size = self.space.costs.size
        self.budget = _expected_generations(setup)
        effort = self.budget * ITERATIONS / self.size**2
        fitting = min(MAX_CYCLES, max(1, round(effort / CYCLE_EFFORT)))
        self.cycles = self.parameters.cycles or fitting
        founders = self.cycles * min(setup.count, 4)
        breeding = self.parameters.breeding
        self.breeding = min(0.5, 0.11 * math.log2(founders)) if breeding is None else breeding
        self.cooling = Cooling(setup, self.rng)
        self.elites = Elites(self.size, max(2, founders))
        self.status = Status(p_c=MAX_P_C if self.parameters.p_c is None else self.parameters.p_c)
        self.outbox: list[Individual] = []

    @classmethod
    def prepare(cls, space: RouteSpace, parameters: AnnealingParameters) -> Shared:
        neighbourhood = build_neighbourhood(space.costs, space.rules)
        return Shared(neighbourhood, rank_savings(space.costs, neighbourhood))

    def compile(self) -> None:
        self.cooling.compile()
        compile_savings(self.space.costs, self.space.rules, self.setup.shared.savings)
        compile_exchange(self.rng)
        load(measure_arcs, self.space.costs, np.zeros((2, 1), np.int32), np.zeros(1, np.int64))

    def evolve(self, stint: Stint) -> int:
        if self.status.kind == NEW:
            self._begin_descent()
        done = 0
        while done < stint.generations and not self.setup.halt[0]:
            done += 1
            self.status.generations += 1
            spent = stint.start + (stint.end - stint.start) * done / stint.generations
            # Rounded, so that it does not depend on how the generations are cut into stints.
            self._generation(round(spent, 9))
        if self.best is None or self.cooling.beats(self.best):
            self.record(self.cooling.outcome())
        return done

    def _generation(self, spent: float) -> None:
        status, cooling = self.status, self.cooling
        if status.kind == CYCLE:
            status.start = min(status.start, spent)  # a resumed run may have a larger budget
            over = spent >= status.end
            span = max(1e-9, status.end - status.start)
            stage = 1.0 if over else max(0.0, spent - status.start) / span
        else:
            over = cooling.age + 1 >= cooling.schedule.length or (
                status.kind == DESCENT and spent > 0.1
            )
            stage = min(1.0, (cooling.age + 0.5) / cooling.schedule.length)
        cooling.advance(stage)
        if over:
            self._conclude(cooling.outcome())
            self._begin_next(spent)

    def _conclude(self, result: Individual) -> None:
        status = self.status
        self.record(result)
        if status.kind == DESCENT:
            self.cooling.scales = Scales.of(self.space, result.genes)
            if self.setup.initial is not None:
                self.elites.found(result)
            return
        if status.kind in (CYCLE, RESTART):
            result = replace(result, tag=FOUNDER)
            status.failures = 0
        won = self._admit(result)
        if result.tag != FOUNDER:
            self._adapt(won)
        if won and self.setup.count > 1:
            self.outbox = [*self.outbox[1 - INTAKE :], result]
            self.improved = True

    def _admit(self, individual: Individual) -> bool:
        if individual.tag == FOUNDER:
            return self.elites.found(individual)
        return self.elites.challenge(individual)

    def _adapt(self, won: bool) -> None:
        """Shifts p_c towards the kind of cooling that wins, and changes a crossover that loses."""
        status = self.status
        status.failures = 0 if won else status.failures + 1
        status.switches += status.failures % SWITCH_AFTER == SWITCH_AFTER - 1
        if self.parameters.p_c is None:
            step = (WIN_STEP if won else LOSS_STEP) * (1 if status.kind == CROSSING else -1)
            status.p_c = min(MAX_P_C, max(MIN_P_C, status.p_c + step))

    def _begin_descent(self) -> None:
        space, initial = self.space, self.setup.initial
        if initial is None:
            genes = savings_routes(space.costs, space.rules, self.setup.shared.savings)
        else:
            genes = space.evaluate(initial.genes).genes
        self.status.kind = DESCENT
        self.cooling.scales = Scales.of(space, genes)
        length = 1 + min(10 * self.size // ITERATIONS, self.budget // 20)
        self.cooling.begin(genes, np.arange(1, self.size, dtype=np.int32), CoolingSchedule(length))

    def _begin_next(self, spent: float) -> None:
        status, random = self.status, self.generator()
        stalled = status.failures > RESTART_AFTER * len(self.elites)
        usual_share = (1 - self.breeding) / self.cycles
        # After the planned cycles, only a resumed run with far more budget has time for another.
        latest = (1 - self.breeding) / (1 if status.cycles < self.cycles else 2)
        if spent < latest or not self.elites:
            share = max(0.0, 1 - self.breeding - spent) / max(1, self.cycles - status.cycles)
            status.kind, status.start, status.end = CYCLE, spent, round(spent + share, 9)
            self._begin_cycle(spent, share, random)
        elif stalled and self.cycles > 2 and spent <= min(0.85, 0.95 - usual_share):
            status.kind = RESTART
            self._begin_cycle(spent, usual_share, random)
        else:
            self._breed(spent, random)

    def _begin_cycle(self, spent: float, share: float, random: np.random.Generator) -> None:
        """Half of the later cycles melt the last solution, and half start from a random one."""
        genes = self.cooling.current()
        seeds = genes[genes != DEPOT]
        if self.status.cycles and random.random() < 0.5:
            genes, seeds = genes[:0], random.permutation(seeds)
        self.status.cycles += 1
        length = max(1, int(self._reachable_generations(spent) * share))
        # What has melted must have time to set again.
        hot = self.parameters.hot * self.cooling.scales.leg * min(1.0, length / self.size)
        self.cooling.begin(
            genes, seeds, CoolingSchedule(length, hot, CYCLE_WEIGHT, self.parameters.lenience)
        )

    def _reachable_generations(self, spent: float) -> float:
        """The plan, unless the clock shows far slower generations, as very long routes have."""
        if spent * (self.setup.seconds or 0.0) < 0.1:
            return self.budget
        return min(self.budget, 2 * self.status.generations / spent)

    def _breed(self, spent: float, random: np.random.Generator) -> None:
        """Any elite may be the parent at first, and in the end only the best."""
        elites, scales = self.elites, self.cooling.scales
        left = min(1.0, (1 - spent) / max(1e-9, self.breeding))
        first = int(random.random() * len(elites) * left)
        second = (first + 1 + int(random.random() * (len(elites) - 1))) % len(elites)
        parent, donor = elites.members[first].genes, elites.members[second].genes
        differing = elites.differing(first, second)
        if len(differing) and random.random() < self.status.p_c:
            most = min(MAX_EXCHANGED, int(np.count_nonzero(parent == DEPOT)) * 2 // 3)
            seed = int(differing[random.integers(len(differing))])
            count = 1 + int(random.integers(max(1, most)))
            genes, seeds, misfits = exchange_routes(
                self.crossover, parent, donor, seed, count, self.rng
            )
            self.status.kind, heat = CROSSING, CROSSING_HEAT
            length = math.ceil(CHILD_EFFORT * len(seeds) / ITERATIONS) if misfits else 1
        else:
            centre = random.integers(1, self.size)
            genes, seeds = parent, self.cooling.neighbourhood.near[centre, :REHEAT_CUSTOMERS]
            self.status.kind, heat, length = REHEAT, REHEAT_HEAT, REHEAT_GENERATIONS
        hot = heat * math.sqrt(scales.leg * scales.inner_leg)
        schedule = CoolingSchedule(length, hot, CHILD_WEIGHT)
        self.cooling.begin(genes, random.permutation(seeds).astype(np.int32), schedule)

    @property
    def crossover(self) -> str:
        names = self.parameters.crossovers
        return names[(self.setup.index + self.status.switches) % len(names)]

    def emigrants(self) -> list[Individual]:
        """The newly won elites. A running cycle sends nothing, so that the islands stay apart."""
        leaving, self.outbox = self.outbox, []
        return leaving

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            individual = replace(self.space.evaluate(migrant.genes), tag=migrant.tag)
            self.record(individual, own=False)
            self._admit(individual)

    def traits(self) -> dict[str, str | float]:
        status = self.status
        return {
            "crossover": self.crossover,
            "crossover_switches": status.switches,
            "p_c": status.p_c,
        }

    def state(self) -> State:
        return {
            "status": asdict(self.status),
            "spell": None if self.status.kind == NEW else self.cooling.state(),
            "elites": [member.genes for member in self.elites.members],
            "outbox": [[leaving.genes, leaving.tag] for leaving in self.outbox],
        }

    def restore(self, state: State) -> None:
        self.status = status = restored_record(Status, state["status"])
        require_choice("a saved spell", status.kind, KINDS)
        for count in (status.generations, status.cycles, status.failures, status.switches):
            restored_int(count)
        restored_float(status.p_c, 0, 1)
        restored_float(status.end, restored_float(status.start, 0))
        if status.kind != NEW:
            self.cooling.restore(state["spell"])
        self.elites = Elites(self.size, max(self.elites.capacity, len(state["elites"])))
        for genes in state["elites"]:
            self.elites.found(self._restored(genes, FOUNDER))
        self.outbox = [self._restored(genes, tag) for genes, tag in state["outbox"]]

    def _restored(self, genes: object, tag: object) -> Individual:
        return replace(self.space.evaluate(self.space.validate(genes)), tag=restored_int(tag))


def _expected_generations(setup: Setup[RouteSpace, AnnealingParameters]) -> int:
    by_time = math.inf if setup.seconds is None else setup.seconds * GENERATIONS_A_SECOND
    return max(1, int(min(by_time, setup.generations or math.inf, 2**50)))


def plan(space: RouteSpace) -> Plan:
    return Plan(
        deme=AnnealingDeme,
        parameters=AnnealingParameters(),
        migrate_every=20,
        time=min(60.0, max(0.5, space.costs.size / 50)),
        intake=INTAKE,
    )
