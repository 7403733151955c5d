"""`auto` for the generalized TSP: rounds that found a population and breed it to convergence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.core.deme import Deme, Plan, Setup, State, Stint
from islands.core.parameters import require_number, require_whole
from islands.core.states import restored_float, restored_int
from operators.arrays import Flags, Nodes
from operators.clusters.assembly import new_workspace
from operators.clusters.gaps import nearest_clusters
from operators.clusters.reinsertion import new_ruin
from operators.clusters.search import ClusterSearch
from operators.clusters.shortest_tour import Layers, new_layers, shortest_tour
from operators.clusters.space import Clusters, ClusterSpace
from operators.compiler import load
from operators.costs import Costs
from operators.space import Individual
from problems.errors import InputError

FOUNDING, BREEDING, FINAL = range(3)
STEPS_IN_A_GENERATION = 500
FEWEST_MEMBERS, MOST_MEMBERS, MOST_GENES = 4, 512, 2**21
GROWTH = 3
PATIENCE = 3
# Shortest Tour takes cubic time on three clusters.
MOST_NODES_IN_ONE_ORDER = 1500
# Shares of the budget that was left when the round began.
FOUNDING_ENDS, SHRINKING_BEGINS, FINAL_BEGINS = 0.2, 0.7, 0.95


@dataclass(frozen=True)
class ClusterSearchParameters:
    """`sweeps` is a founder's annealing steps for each cluster.

    Temperatures are in units of what an edge of the start tour costs above the least gap.
    """

    population: int = 16
    sweeps: float = 1.5
    hot: float = 1.2
    cold: float = 0.1
    strings: int = 3
    string_length: int = 12
    blink: float = 0.3
    neighbours: int = 8
    children: int = 20

    def __post_init__(self) -> None:
        require_whole("population", self.population, FEWEST_MEMBERS, MOST_MEMBERS)
        require_number("sweeps", self.sweeps, 0, 1e6)
        require_number("cold", self.cold, 1e-6, 1e6)
        require_number("hot", self.hot, self.cold, 1e6)
        require_whole("strings", self.strings, 1, 100)
        require_whole("string_length", self.string_length, 1, 1000)
        require_number("blink", self.blink, 0, 1)
        require_whole("neighbours", self.neighbours, 1, 200)
        require_whole("children", self.children, 1, 1000)


class Neighbours(NamedTuple):
    """Each cluster's nearest clusters, and the sum of the gaps to the very nearest."""

    near: Nodes
    floor: int


class ClusterSearchDeme(Deme[ClusterSpace, ClusterSearchParameters]):
    """The first `size` rows of `tours` are the population, which is founded until it has `goal`.

    The founder in the next row has had `steps` of annealing, which led to `walker`. The `elite`
    is the best tour of earlier rounds and other islands. It meets the population only in the
    round's final phase, since it would otherwise take it over.
    """

    def __init__(self, setup: Setup[ClusterSpace, ClusterSearchParameters]) -> None:
        super().__init__(setup)
        parameters, count = self.parameters, self.space.cluster_count
        room = min(max(MOST_GENES // count, FEWEST_MEMBERS), MOST_MEMBERS)
        self.tours, self.lengths = np.zeros((room, count), np.int32), np.zeros(room, np.int64)
        self.walker = np.zeros(count, np.int32)
        self.size, self.goal = 0, min(parameters.population, room)
        self.steps = self.idle = 0
        self.began = self.heat = 0.0
        self.phase = FOUNDING
        self.elite = None if setup.initial is None else setup.initial.genes
        self._total_steps = max(1, round(parameters.sweeps * count))
        ruin = new_ruin(parameters.strings, parameters.string_length, parameters.blink)
        workspace = new_workspace(count, room, parameters.children)
        self._shop = ClusterSearch(
            self.space, setup.shared.near, ruin, workspace, self.rng, setup.halt
        )

    @classmethod
    def prepare(cls, space: ClusterSpace, parameters: ClusterSearchParameters) -> Neighbours:
        near, least = nearest_clusters(space.costs, space.clusters, parameters.neighbours)
        return Neighbours(near, int(least.sum()))

    def compile(self) -> None:
        self._shop.compile()

    def evolve(self, stint: Stint) -> int:
        for done in range(stint.generations):
            # Rounded, so that it does not depend on how the generations are cut into stints.
            spent = round(stint.start + (stint.end - stint.start) * done / stint.generations, 9)
            self.began = min(self.began, spent)
            progress = (spent - self.began) / max(1 - self.began, 1e-9)
            if self.phase == FOUNDING:
                self._found(progress)
            elif not self._breed(progress):
                self._begin_round(spent)
            if self.setup.halt[0]:
                return done + 1
        return stint.generations

    @classmethod
    def own_migration(
        cls, setup: Setup[ClusterSpace, ClusterSearchParameters], divided: bool
    ) -> str:
        return "sends its best on this kind of problem, and keeps the best migrant to breed with"

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            self.record(migrant, own=False)
            self._offer_elite(migrant.genes)

    def traits(self) -> dict[str, str | float]:
        return {"population": self.goal}

    def state(self) -> State:
        founding = [self.tours[self.size], self.walker] if self.steps else []
        numbers = ("goal", "steps", "idle", "began", "heat", "phase")
        return {
            "tours": list(self.tours[: self.size].copy()),
            "founding": [tour.copy() for tour in founding],
            "elite": self.elite,
        } | {name: getattr(self, name) for name in numbers}

    def restore(self, state: State) -> None:
        self.goal = restored_int(state.get("goal"), FEWEST_MEMBERS, len(self.tours))
        self.steps = restored_int(state.get("steps"), 0, self._total_steps - 1)
        self.idle = restored_int(state.get("idle"))
        self.began = restored_float(state.get("began"), 0, 1)
        self.heat = restored_float(state.get("heat"), 0)
        self.phase = restored_int(state.get("phase"), FOUNDING, FINAL)
        self.elite = None if state.get("elite") is None else self.space.validate(state["elite"])
        tours = self.space.validate_all(state.get("tours"), self.goal)
        founding = self.space.validate_all(state.get("founding"), 2)
        self.size = len(tours)
        if self.phase == FOUNDING:
            fits = self.size < self.goal and len(founding) == (2 if self.steps else 0)
        else:
            fits = self.size >= FEWEST_MEMBERS and not founding and not self.steps
        if not fits:
            raise InputError("the saved population does not fit the phase of its round")
        for member, tour in enumerate(tours + founding[:1]):
            self._place(member, tour)
        if founding:
            self.walker[:] = founding[1]

    def _found(self, progress: float) -> None:
        """Anneals the next founder a little further. It cools faster if the budget runs out."""
        parameters, founder = self.parameters, self.tours[self.size]
        if not self.steps:
            self._start_founder(progress)
        steps = min(STEPS_IN_A_GENERATION, self._total_steps - self.steps)
        ratio = parameters.cold / parameters.hot
        hot = self.heat * ratio ** max(self.steps / self._total_steps, progress)
        cooling = ratio ** (1 / self._total_steps)
        self.lengths[self.size] = self._shop.anneal(self.walker, founder, steps, hot, cooling)
        self._note(self.size)
        self.steps += steps
        if self.steps == self._total_steps:
            self.size, self.steps = self.size + 1, 0
            if progress >= FOUNDING_ENDS:
                self.goal = max(self.size, FEWEST_MEMBERS)
            self.phase = FOUNDING if self.size < self.goal else BREEDING

    def _start_founder(self, progress: float) -> None:
        """With no budget left for a population of new tours, the best one is refined instead."""
        if progress >= FOUNDING_ENDS and self.size < FEWEST_MEMBERS and self.best is not None:
            self.walker[:], temperature = self.best.genes, self.parameters.cold
        else:
            self._shop.build(self.walker)
            temperature = self.parameters.hot
        self._place(self.size, self.walker)
        excess = max(int(self.lengths[self.size]) - self.setup.shared.floor, 0)
        self.heat = float(temperature * excess / len(self.walker))

    def _breed(self, progress: float) -> bool:
        """One generation. Says whether the round goes on."""
        if progress > SHRINKING_BEGINS:
            self._shrink(math.ceil(self.goal * (1 - progress) / (1 - SHRINKING_BEGINS)))
        tours, lengths = self.tours[: self.size], self.lengths[: self.size]
        self.idle = 0 if self._shop.breed(tours, lengths) else self.idle + 1
        self._note(int(lengths.argmin()))
        converged = self.idle >= PATIENCE or lengths.min() == lengths.max()
        due = converged or progress >= FINAL_BEGINS
        if due and self.phase == BREEDING and self.elite is not None:
            self._shrink(FEWEST_MEMBERS)
            for member in range(FEWEST_MEMBERS // 2, FEWEST_MEMBERS):
                self._place(member, self.elite)
            self.phase, self.idle = FINAL, 0
            return True
        return not converged

    def _begin_round(self, spent: float) -> None:
        self._offer_elite(self.tours[self.lengths[: self.size].argmin()].copy())
        self.goal = min(GROWTH * self.goal, len(self.tours))
        self.phase, self.size, self.idle, self.began = FOUNDING, 0, 0, spent

    def _shrink(self, size: int) -> None:
        kept = np.argsort(self.lengths[: self.size], kind="stable")[: max(size, FEWEST_MEMBERS)]
        self.size = len(kept)
        self.tours[: self.size], self.lengths[: self.size] = self.tours[kept], self.lengths[kept]

    def _place(self, member: int, tour: Nodes) -> None:
        self.tours[member] = tour
        self.lengths[member] = self.space.length(self.tours[member])

    def _offer_elite(self, tour: Nodes) -> None:
        if self.elite is None or self.space.length(tour) < self.space.length(self.elite):
            self.elite = tour

    def _note(self, member: int) -> None:
        cost = int(self.lengths[member]) / self.space.scale
        self.record(Individual(self.tours[member].copy(), cost))


class SingleOrder(Deme[ClusterSpace, object]):
    """Where all orders of the clusters are the same tour, Shortest Tour alone is exact."""

    exhaustive = True

    def compile(self) -> None:
        load(shortest_tour, *self._arguments())

    def evolve(self, stint: Stint) -> int:
        costs, clusters, layers, tour, halt = self._arguments()
        shortest_tour(costs, clusters, layers, tour, halt)
        self.record(self.space.evaluate(tour))
        self.stalled = not halt[0]
        return 1

    def _arguments(self) -> tuple[Costs, Clusters, Layers, Nodes, Flags]:
        costs, clusters = self.space.costs, self.space.clusters
        return costs, clusters, new_layers(clusters), clusters.first[:-1].copy(), self.setup.halt


def plan(space: ClusterSpace) -> Plan:
    count, symmetric = space.cluster_count, space.costs.symmetric
    # Breeding takes longer for each cluster as tours grow, and founding keeps in step with it.
    parameters = ClusterSearchParameters(
        population=min(max(16, count // 8), MOST_MEMBERS),
        sweeps=max(1.5, count / 500),
        neighbours=8 if symmetric else 40,
    )
    seconds = min(max(0.5, count / 50, space.costs.size / 500), 60.0)
    small = space.costs.size <= MOST_NODES_IN_ONE_ORDER
    if count <= 2 or (count == 3 and symmetric and small):
        return Plan(deme=SingleOrder, parameters=parameters, islands=1, time=seconds)
    return Plan(deme=ClusterSearchDeme, parameters=parameters, migrate_every=50, time=seconds)
