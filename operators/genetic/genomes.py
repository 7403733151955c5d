"""For each kind of space: its genes in the generation kernel, and the operators that fit them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from operators.arrays import Nodes, frozen, private_zeros
from operators.clusters.space import ClusterSpace
from operators.compiler import load
from operators.genetic.route_crossovers import longest_routes, random_routes, shortest_routes
from operators.genetic.route_genes import add_routes, route_fitness
from operators.genetic.route_mutations import vertex_insertion
from operators.genetic.tools import RUNNING_PLACES, RouteTools, Tools, TourTools
from operators.genetic.tour_crossovers import (
    half_crossover,
    modified_order_crossover,
    order_based_crossover,
    order_crossover,
)
from operators.genetic.tour_mutations import insertion, tour_fitness, two_opt, two_opt_or_node
from operators.permutations.space import PermutationSpace
from operators.rng import Rng, numpy_generator
from operators.routes.space import RouteSpace
from operators.space import Space
from operators.tours.space import TourSpace

Operator = Callable[..., Any]
SpaceT = TypeVar("SpaceT", bound=Space)


class Genome(ABC, Generic[SpaceT]):
    """Genes here have a fixed `length`. The first of the `mutations` is the default."""

    crossovers: Mapping[str, Operator] = {
        "ox": order_crossover,
        "hx": half_crossover,
        "mox": modified_order_crossover,
        "obx": order_based_crossover,
    }
    mutations: Mapping[str, Operator] = {"2-opt": two_opt, "insertion": insertion}
    # Whether the cost is a sum of distances, so that a move can tell its change.
    additive = True

    def __init__(self, space: SpaceT) -> None:
        self.space = space

    @property
    def length(self) -> int:
        return self.space.costs.size

    @property
    def neighbourhood(self) -> int:
        """The number of moves that the default mutation chooses from: the papers' NMF."""
        size = self.space.costs.size
        return max(1, size * (size - 1) // 2)

    @property
    def fitness(self) -> Operator:
        return tour_fitness

    def new_tools(self, rng: Rng) -> Tools:
        return TourTools(*self._scratch(rng), self.space.costs, frozen(self._cluster_of()))

    def compile(self, tools: Tools) -> None:
        """Loads what `random` needs."""

    @abstractmethod
    def random(self, tools: Tools) -> Nodes: ...

    def padded(self, genes: Nodes) -> Nodes:
        """The space's genes in the kernel's form, which the space can evaluate as well."""
        return genes

    def _cluster_of(self) -> Nodes:
        return np.arange(self.length, dtype=np.int32)

    def _scratch(self, rng: Rng) -> tuple[Rng, Any, Any, Any]:
        marks = private_zeros(self.space.costs.size, np.uint8)
        running = private_zeros(len(RUNNING_PLACES), np.int64)
        return rng, marks, private_zeros(self.length, np.int32), running


class TourGenome(Genome[TourSpace]):
    def random(self, tools: Tools) -> Nodes:
        """Chains of fixed edges stay whole, so the tour is feasible."""
        generator = numpy_generator(tools.rng)
        if not len(self.space.fixed_edges):
            return generator.permutation(self.length).astype(np.int32)
        head, position = self._chains
        return np.lexsort((position, generator.permutation(self.length)[head])).astype(np.int32)

    @cached_property
    def _chains(self) -> tuple[Nodes, Nodes]:
        """For each node, the first node of its chain of fixed edges and its position there."""
        edges = self.space.fixed_edges.tolist()
        onward: dict[int, list[int]] = {node: [] for edge in edges for node in edge}
        entered = np.zeros(self.length, np.int32)
        for tail, to in edges + [edge[::-1] for edge in edges if self.space.costs.symmetric]:
            onward[tail].append(to)
            entered[to] += 1
        head, position = np.arange(self.length, dtype=np.int32), np.zeros(self.length, np.int32)
        # A chain's first node is one of the least entered.
        for first in sorted(onward, key=lambda node: entered[node]):
            following, count = [first], 0
            while following and (node := following[0]) in onward:
                head[node], position[node], count = first, count, count + 1
                following = [other for other in onward.pop(node) if other in onward]
        return head, position


class ClusterGenome(Genome[ClusterSpace]):
    mutations: Mapping[str, Operator] = {"2-opt-or-node": two_opt_or_node}

    @property
    def length(self) -> int:
        return self.space.cluster_count

    def random(self, tools: Tools) -> Nodes:
        generator, first = numpy_generator(tools.rng), self.space.clusters.first
        return generator.permutation(generator.integers(first[:-1], first[1:])).astype(np.int32)

    def _cluster_of(self) -> Nodes:
        return self.space.clusters.of


class PermutationGenome(Genome[PermutationSpace]):
    """The user's cost function takes the place of `fitness`."""

    mutations: Mapping[str, Operator] = {"insertion": insertion, "2-opt": two_opt}
    additive = False

    def random(self, tools: Tools) -> Nodes:
        return numpy_generator(tools.rng).permutation(self.length).astype(np.int32)


class RouteGenome(Genome[RouteSpace]):
    crossovers: Mapping[str, Operator] = {
        "srx": shortest_routes,
        "rrx": random_routes,
        "lrx": longest_routes,
    }
    mutations: Mapping[str, Operator] = {"vertex-insertion": vertex_insertion}

    @property
    def length(self) -> int:
        return self.space.costs.size + self.space.rules.max_routes

    @property
    def neighbourhood(self) -> int:
        return self.space.costs.size * (self.space.costs.size - 1)

    @property
    def fitness(self) -> Operator:
        return route_fitness

    def new_tools(self, rng: Rng) -> Tools:
        keys = private_zeros(self.space.rules.max_routes, np.int64)
        return RouteTools(*self._scratch(rng), self.space.costs, self.space.rules, keys)

    def compile(self, tools: Tools) -> None:
        load(add_routes, tools.spare, tools.spare, 0, 0, tools)

    def random(self, tools: Tools) -> Nodes:
        assert isinstance(tools, RouteTools)
        order = 1 + numpy_generator(tools.rng).permutation(self.space.costs.size - 1)
        genes = np.empty(self.length, np.int32)
        add_routes(order.astype(np.int32), genes, 0, 0, tools)
        return genes

    def padded(self, genes: Nodes) -> Nodes:
        stops = self.space.evaluate(genes).genes
        padded = np.zeros(self.length, np.int32)
        padded[: len(stops)] = stops
        return padded


_GENOMES: dict[type, type[Genome[Any]]] = {
    TourSpace: TourGenome,
    ClusterSpace: ClusterGenome,
    PermutationSpace: PermutationGenome,
    RouteSpace: RouteGenome,
}
BUILT_IN = {
    "crossover": {name for genome in _GENOMES.values() for name in genome.crossovers},
    "mutation": {name for genome in _GENOMES.values() for name in genome.mutations},
}


def genome_for(space: Space) -> Genome[Any]:
    return _GENOMES[type(space)](space)
