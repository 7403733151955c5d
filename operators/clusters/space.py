"""Genes for the generalized TSP: the chosen node of each cluster, in order."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Nodes, frozen
from operators.costs import build_costs, cost_scale, cycle_cost
from operators.space import Individual, Space
from problems.cluster import ClusterProblem
from problems.problem import IndexRoutes

MATRIX_LIMIT = 3000


class Clusters(NamedTuple):
    """Cluster c holds the nodes from `first[c]` up to `first[c + 1]`."""

    of: Nodes
    first: Nodes


class ClusterSpace(Space):
    def __init__(self, problem: ClusterProblem) -> None:
        self.kind = problem.kind
        self.nodes = frozen(np.argsort(problem.cluster_of, kind="stable").astype(np.int32))
        self.scale = cost_scale(problem.distances)
        self.costs = build_costs(problem.distances, self.nodes, MATRIX_LIMIT)
        cluster_of = problem.cluster_of[self.nodes]
        first = np.append(0, np.cumsum(np.bincount(cluster_of))).astype(np.int32)
        self.clusters = Clusters(frozen(cluster_of), frozen(first))

    @property
    def cluster_count(self) -> int:
        return len(self.clusters.first) - 1

    def length(self, genes: Nodes) -> int:
        """The cost in the kernels' units."""
        return cycle_cost(self.costs, genes)

    def evaluate(self, genes: Nodes) -> Individual:
        genes = np.array(genes, np.int32)
        return Individual(genes, self.length(genes) / self.scale)

    def decode(self, genes: Nodes) -> IndexRoutes:
        return [self.nodes[np.roll(genes, -int(genes.argmin()))].tolist()]

    def encode(self, routes: IndexRoutes) -> Nodes:
        return self._numbers([node for route in routes for node in route])

    def is_valid(self, genes: Nodes) -> bool:
        visits = np.bincount(self.clusters.of[genes], minlength=self.cluster_count)
        return bool((visits == 1).all())
