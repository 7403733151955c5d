"""The memetic algorithm of Bontoux, Artigues and Feillet (2010) for the generalized TSP."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.core.deme import Deme, Plan, Setup, State, Stint
from islands.core.parameters import require_choice, require_number, require_whole
from islands.core.states import restored_int
from operators.arrays import Longs, Nodes
from operators.clusters.chosen import ChosenSearch
from operators.clusters.crossover import LargeNeighbourhood, one_point
from operators.clusters.exchange import Ranking, exchange_edges, rank_clusters
from operators.clusters.gaps import gap_matrix
from operators.clusters.labels import store_bytes
from operators.clusters.links import new_links
from operators.clusters.move import move_clusters
from operators.clusters.shortest_tour import new_layers, shortest_tour
from operators.clusters.space import ClusterSpace
from operators.compiler import load
from operators.space import Individual
from problems.errors import InputError

CROSSOVERS = ("neighbourhood", "one_point")
GENERATIONS = 100
MOST_CLUSTERS, MOST_NODES, MOST_LABEL_BYTES = 3000, 15_000, 2**31


@dataclass(frozen=True)
class MemeticParameters:
    """In the paper's terms: N, k, μ, N2, the size of a label list and ρ."""

    population: int = 50
    pairs: int = 15
    mutation: float = 0.05
    patience: int = 10
    labels: int = 100
    reduction: float = 0.8
    crossover: str = "neighbourhood"

    def __post_init__(self) -> None:
        require_whole("population", self.population, 2, 10_000)
        require_whole("pairs", self.pairs, 1, 10_000)
        require_number("mutation", self.mutation, 0, 1)
        require_whole("patience", self.patience, 1)
        require_whole("labels", self.labels, 1, 100_000)
        require_number("reduction", self.reduction, 0, 1)
        require_choice("crossover", self.crossover, CROSSOVERS)


class Member(NamedTuple):
    """The genes are never changed in place."""

    cost: int
    genes: Nodes


class MemeticDeme(Deme[ClusterSpace, MemeticParameters]):
    def __init__(self, setup: Setup[ClusterSpace, MemeticParameters]) -> None:
        super().__init__(setup)
        space, halt, ranking = self.space, setup.halt, setup.shared
        self.members: list[Member] = []
        self.idle_generations = 0
        layers = new_layers(space.clusters)
        self._shortest = (space.costs, space.clusters, layers)
        self._exchange = (space.costs, space.clusters, ranking, new_links(space.cluster_count))
        self._move = (space.costs, space.clusters, ranking.gaps, layers)
        self._all_clusters = np.arange(space.cluster_count, dtype=np.int32)
        self._lin_kernighan = ChosenSearch(space, ranking.near, space.cluster_count, self.rng, halt)
        self._neighbourhood = LargeNeighbourhood(
            space, ranking.gaps, self.parameters.labels, self.parameters.reduction, halt
        )

    @classmethod
    def prepare(cls, space: ClusterSpace, parameters: MemeticParameters) -> Ranking:
        nodes, clusters = space.costs.size, space.cluster_count
        if clusters > MOST_CLUSTERS or nodes > MOST_NODES:
            raise InputError(
                f"memetic takes up to {MOST_CLUSTERS:,} clusters and {MOST_NODES:,} nodes, "
                f"not {clusters:,} and {nodes:,}; use auto"
            )
        if store_bytes(nodes, clusters, parameters.labels) > MOST_LABEL_BYTES:
            raise InputError(
                f"{parameters.labels:,} labels at each of {nodes:,} nodes are too many"
            )
        return rank_clusters(gap_matrix(space.costs, space.clusters))

    def compile(self) -> None:
        tour, halt = self._all_clusters, self.setup.halt
        load(shortest_tour, *self._shortest, tour, halt)
        load(exchange_edges, *self._exchange, tour, 2, halt)
        load(move_clusters, *self._move, tour, tour, halt)
        self._lin_kernighan.compile()
        if self.parameters.crossover == "neighbourhood":
            self._neighbourhood.compile()

    def evolve(self, stint: Stint) -> int:
        if not self.members:
            self._populate(self.generator())
        done = 0
        while done < stint.generations and not self.stalled and not self.setup.halt[0]:
            self._renew(self.generator())
            done += 1
            exhausted = self.idle_generations >= self.parameters.patience
            self.stalled = exhausted and self.setup.until_stalled
        return done

    def emigrants(self) -> list[Individual]:
        if not self.members:
            return []
        places = self.setup.policy.leaving(self._costs(), self.rng)
        leaving = [self.space.evaluate(self.members[place].genes) for place in places]
        # Mutation may have struck the best in the generation that found it.
        if self.setup.policy.emigrants == "best" and self.best and self.best.cost < leaving[0].cost:
            leaving = [self.best, *leaving[:-1]]
        return leaving

    def receive(self, migrants: Sequence[Individual]) -> None:
        for migrant in migrants:
            if self.record(migrant, own=False):
                self.idle_generations, self.stalled = 0, False
            member = self._decode(migrant.genes.copy())
            if not self.members or _holds(self.members, member):
                continue
            if len(self.members) < self.parameters.population:
                self.members.append(member)
            else:
                self.members[self.setup.policy.replaced(self._costs(), self.rng)] = member

    def traits(self) -> dict[str, str | float]:
        return {"crossover": self.parameters.crossover}

    def state(self) -> State:
        return {"tours": [member.genes for member in self.members], "idle": self.idle_generations}

    def restore(self, state: State) -> None:
        tours = self.space.validate_all(state.get("tours"), self.parameters.population)
        self.members = [Member(self.space.length(tour), tour) for tour in tours]
        self.idle_generations = restored_int(state.get("idle"))
        self.stalled &= self.setup.until_stalled

    def _populate(self, random: np.random.Generator) -> None:
        """A halted start leaves fewer members; the first generations then fill the places."""
        first, initial = self.space.clusters.first, self.setup.initial
        for index in range(self.parameters.population):
            tour = first[random.permutation(self.space.cluster_count)]
            if initial is not None and index == 0:
                tour = initial.genes.copy()
            self._descend(tour, self._two_opt, self._three_opt, self._lin_kernighan.improve)
            self._admit(self.members, tour)
            if self.setup.halt[0]:
                break

    def _renew(self, random: np.random.Generator) -> None:
        """One round of the loop in the paper's Algorithm 1."""
        self.idle_generations += 1
        members = list(self.members)
        for father, mother in self._couples(random):
            if self.setup.halt[0]:
                break
            child = self._cross(father, mother, random)
            self._educate(child, random)
            self._admit(members, child)
        self.members = sorted(members, key=lambda member: member.cost)[: self.parameters.population]
        for place in np.flatnonzero(random.random(len(self.members)) < self.parameters.mutation):
            tour, pair = (
                self.members[place].genes.copy(),
                random.permutation(self._all_clusters)[:2],
            )
            tour[pair] = tour[pair[::-1]]
            self.members[place] = self._note(self._decode(tour))

    def _couples(self, random: np.random.Generator) -> list[tuple[Nodes, Nodes]]:
        """Roulette wheel selection, with fitness the inverse of cost. Each pair comes twice."""
        costs, couples = self._costs(), []
        for _ in range(self.parameters.pairs):
            # The earliest two of exponential clocks are two spins without replacement.
            places = np.argsort(random.exponential(costs), kind="stable")[:2]
            one, other = self.members[places[0]].genes, self.members[places[-1]].genes
            couples += [(one, other), (other, one)]
        return couples

    def _cross(self, father: Nodes, mother: Nodes, random: np.random.Generator) -> Nodes:
        if self.parameters.crossover == "neighbourhood":
            return self._neighbourhood.cross(father, mother)
        cut = int(random.integers(1, len(father)))
        return one_point(self.space.clusters.of, father, mother, cut)

    def _educate(self, child: Nodes, random: np.random.Generator) -> None:
        if random.random() < 0.5:
            self._descend(child, self._lin_kernighan.improve)
        else:
            self._descend(child, self._two_opt, self._three_opt)
            move_clusters(*self._move, child, self._all_clusters, self.setup.halt)

    def _descend(self, tour: Nodes, *searches: Callable[[Nodes], None]) -> None:
        """Each search takes turns with Shortest Tour, for as long as that gains."""
        cost = self._decode(tour).cost
        for search in searches:
            before = cost + 1
            while cost < before and not self.setup.halt[0]:
                search(tour)
                before, cost = cost, self._decode(tour).cost

    def _two_opt(self, tour: Nodes) -> None:
        exchange_edges(*self._exchange, tour, 2, self.setup.halt)

    def _three_opt(self, tour: Nodes) -> None:
        exchange_edges(*self._exchange, tour, 3, self.setup.halt)

    def _decode(self, tour: Nodes) -> Member:
        """Applies Shortest Tour in place."""
        return Member(shortest_tour(*self._shortest, tour, self.setup.halt), tour)

    def _admit(self, members: list[Member], tour: Nodes) -> None:
        member = self._note(self._decode(tour))
        if not _holds(members, member):
            members.append(member)

    def _note(self, member: Member) -> Member:
        if self.record(Individual(member.genes, member.cost / self.space.scale)):
            self.idle_generations = 0
        return member

    def _costs(self) -> Longs:
        return np.array([member.cost for member in self.members])


def _holds(members: list[Member], member: Member) -> bool:
    """Tours of equal cost count as one."""
    return any(cost == member.cost for cost, _ in members)


def plan(space: ClusterSpace) -> Plan:
    return Plan(
        deme=MemeticDeme, parameters=MemeticParameters(), islands=1, generations=GENERATIONS
    )
