"""An island on its own: rounds of edge assembly, or iterated Lin-Kernighan where time is too short.

Islands breed apart, since copies of one good tour would cost each population its diversity. Only
once a population has converged do the best tours of other islands and earlier rounds join it.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from importlib import import_module

from islands.core.deme import Setup, State
from islands.core.parameters import require_choice, require_whole
from islands.core.states import restored_float, restored_int, restored_record
from islands.demes.tours.base import SearchParameters, TourDeme
from islands.demes.tours.pacing import LEAST_SUCCESS, Pace, affordable, capacity_for
from operators.arrays import Nodes
from operators.space import Individual
from operators.tours.edge_assembly import BLOCK, SINGLE
from operators.tours.population import Population
from operators.tours.space import TourSpace
from problems.errors import InputError

STAGES = ("starting", "building", "single", "block", "merging", "kicking")
BREEDING = ("single", "block", "merging")
MOST_GUESTS = 16
ASSIGNMENT_LIMIT = 1000
PATIENCE = 12
LAST_CALL = 0.95


@dataclass(frozen=True, kw_only=True)
class EdgeAssemblyParameters(SearchParameters):
    """`children` is the most AB-cycles that are tried for a pair of parents."""

    candidates: int = 10
    breadth: int = 1
    children: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("children", self.children, 1, 10_000)


class EdgeAssemblyDeme(TourDeme[EdgeAssemblyParameters]):
    """A generation builds one start tour, crosses each member once, or kicks one range of nodes.

    `guests` holds the best tour from each other island, which is named by a migrant's tag.
    """

    def __init__(self, setup: Setup[TourSpace, EdgeAssemblyParameters]) -> None:
        super().__init__(setup)
        self.nodes = self.space.costs.size
        capacity = capacity_for(self.nodes)
        self.population = Population(self.optimiser, capacity, self.parameters.children)
        self.stage, self.pace = "starting", Pace()
        self.guests: dict[int, Individual] = {}
        self.success, self.idle, self.generations = 1.0, 0, 0
        self._assigns = not self.space.costs.symmetric and self.nodes <= ASSIGNMENT_LIMIT

    def compile(self) -> None:
        self.optimiser.compile(kicks=True)
        self.population.compile()
        if self._assigns:
            import_module("scipy.optimize")

    def step(self, spent: float) -> None:
        clock = None if self.setup.seconds is None else spent
        if self.stage == "starting":
            initial = self.setup.initial
            self._offer(
                self.first_tour()
                if initial is None
                else self.optimiser.descend(initial.genes.copy())
            )
            self._begin_round(Pace(began=clock or 0.0))
        elif self.stage == "building":
            self._build(clock)
        elif self.stage == "kicking":
            self._kick()
            # A resumed run may have been given the time for a population.
            self._begin_round(replace(self.pace, began=clock or 0.0))
        else:
            self._breed(clock)
        self.generations += 1

    def first_tour(self) -> Nodes:
        """The same on every island."""
        return self.optimiser.descend(self.optimiser.common_start())

    def emigrants(self) -> list[Individual]:
        leaving = super().emigrants()
        if self.stage in BREEDING:
            rows = self.setup.policy.leaving(self.population.costs, self.rng)
            leaving = [self.space.evaluate(self.population.tours[row]) for row in rows]
        return [replace(individual, tag=self.setup.index) for individual in leaving]

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            if migrant.excess or self.setup.halt[0]:
                continue
            if self.stage == "kicking":
                self._graft(migrant)
            elif self.stage == "merging":
                self._admit(migrant)
            elif migrant.rank <= self.guests.get(migrant.tag, migrant).rank:
                self.guests[migrant.tag] = migrant
            self.record(migrant, own=False)
        ranked = sorted(self.guests.items(), key=lambda guest: guest[1].rank)
        self.guests = dict(ranked[:MOST_GUESTS])

    def traits(self) -> dict[str, str | float]:
        return {"stage": self.stage, "population": self.population.size}

    def state(self) -> State:
        return {
            "stage": self.stage,
            "pace": asdict(self.pace),
            "tours": list(self.population.tours.copy()),
            "guests": [guest.genes for guest in self.guests.values()],
            "senders": list(self.guests),
            "success": self.success,
            "idle": self.idle,
            "generations": self.generations,
        }

    def restore(self, state: State) -> None:
        require_choice("the saved stage", state["stage"], STAGES)
        self.stage, self.pace = state["stage"], restored_record(Pace, state["pace"])
        room = self.population.capacity - (self.stage == "building")
        self.population.clear()
        for tour in self.space.validate_all(state["tours"], room):
            self.population.add(tour)
        guests = map(self.space.evaluate, self.space.validate_all(state["guests"], MOST_GUESTS))
        self.guests = dict(zip(map(restored_int, state["senders"]), guests, strict=False))
        self.success = restored_float(state["success"], 0, 1)
        self.idle, self.generations = map(restored_int, (state["idle"], state["generations"]))
        barren = self.stage in BREEDING and self.population.size < 2
        if barren or (self.best is None and self.stage != "starting"):
            raise InputError(f"the saved tours are too few for the stage {self.stage}")

    def _begin_round(self, pace: Pace) -> None:
        seconds, generations = self.setup.seconds, self.setup.generations
        seconds = None if seconds is None else seconds * (1 - pace.began)
        generations = None if generations is None else generations - self.generations
        self.stage = "building" if affordable(self.nodes, seconds, generations) else "kicking"
        self.pace = pace
        self.population.clear()

    def _build(self, clock: float | None) -> None:
        optimiser, turn = self.optimiser, self.population.size % 4
        if turn == 0 and self._assigns:
            tour = optimiser.descend(optimiser.build("nearest", optimiser.assigned_edges()))
        else:
            tour = optimiser.varied_start(turn)
        self.population.add(tour)
        self._offer(tour)
        if self.pace.has_enough(self.population.size, self.nodes, clock):
            self.stage, self.success, self.pace.bred_from = "single", 1.0, clock or 0.0

    def _breed(self, clock: float | None) -> None:
        population, shortest = self.population, self.population.costs.min()
        improved, differences = population.breed(SINGLE if self.stage == "single" else BLOCK)
        self.success = 0.7 * self.success + 0.3 * improved / population.size
        self.idle += 1
        if population.costs.min() < shortest:
            # Even a tour that is longer than another island's may have parts that are better.
            self.idle, self.improved = 0, True
            self._offer(population.tours[population.costs.argmin()])
        if clock is not None:
            staying = self.pace.sustainable(population.size, differences, clock)
            self.pace.pairings += population.size
            while population.size > staying:
                population.remove(int(population.costs.argmax()))
        self._advance(clock or 0.0)

    def _advance(self, spent: float) -> None:
        converged = self.stage != "single" and self.idle >= PATIENCE
        if self.stage == "merging":
            if converged:
                self._begin_round(self.pace.following(spent))
        elif converged or (spent >= LAST_CALL and self.success < 0.5):
            self.stage = "merging"
            for guest in (self.best, *self.guests.values()):
                if guest is not None:
                    self._admit(guest)
            self.guests = {}
        elif self.stage == "single" and self.success < LEAST_SUCCESS:
            self.stage, self.idle = "block", 0

    def _admit(self, guest: Individual) -> None:
        population = self.population
        if self.optimiser.cost(guest.genes.copy()) not in population.costs:
            population.remove(self.setup.policy.replaced(population.costs, self.rng))
            population.add(guest.genes)
            self.idle = 0

    def _kick(self) -> None:
        """The islands sweep through the nodes at even distances, each in a region of its own."""
        span, setup = min(self.nodes, max(100, self.nodes // 32)), self.setup
        first = (setup.index * self.nodes // setup.count + self.generations * span) % self.nodes
        tour = self._best_tour().copy()
        if self.optimiser.kick(tour, span, first, span):
            self._offer(tour)

    def _graft(self, migrant: Individual) -> None:
        self.population.clear()
        self.population.add(self._best_tour())
        self.population.add(migrant.genes)
        self.population.graft(0, 1, regions=min(64, 4 * self.setup.count))
        grafted = self.space.evaluate(self.population.tours[0])
        self.record(grafted, own=grafted.rank < migrant.rank)
        self.population.clear()

    def _offer(self, tour: Nodes) -> None:
        self.record(self.space.evaluate(tour))

    def _best_tour(self) -> Nodes:
        assert self.best is not None
        return self.best.genes
