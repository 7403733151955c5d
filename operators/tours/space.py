"""A tour's genes are its nodes in order."""

import numpy as np

from operators.arrays import Floats, Nodes, frozen
from operators.costs import build_costs, cost_scale, cycle_cost
from operators.space import Individual, Space
from problems.distances import Points
from problems.problem import IndexRoutes
from problems.tour import TourProblem

MATRIX_LIMIT = 1500
RENUMBER_FROM = 400
HILBERT_BITS = 16


class TourSpace(Space):
    """An open tour is a cycle through one more node, the last, at distance 0 from all.

    Fixed ends are fixed edges to that node; `fixed_edges` are so cheap that no search drops one.
    Many points are numbered along a Hilbert curve, so that near nodes are near in memory.
    """

    def __init__(self, problem: TourProblem) -> None:
        self.kind = problem.kind
        self.open = problem.open
        nodes = np.arange(problem.size)
        if isinstance(problem.distances, Points) and problem.size >= RENUMBER_FROM:
            nodes = np.argsort(_hilbert_index(problem.distances.coordinates), kind="stable")
        self.nodes = frozen(nodes.astype(np.int32))
        numbers = np.append(self._numbers(slice(None)), np.int32(problem.size))
        edges = np.array(problem.required_edges, np.int32).reshape(-1, 2)
        self.fixed_edges = frozen(numbers[edges])
        self._start, self._end = problem.start, problem.end
        self.scale = cost_scale(problem.distances)
        self.costs = build_costs(
            problem.distances,
            self.nodes,
            MATRIX_LIMIT,
            free_node=problem.open,
            fixed_edges=self.fixed_edges,
        )

    def evaluate(self, genes: Nodes) -> Individual:
        genes = np.array(genes, np.int32)
        used = self._fixed_edges_in(genes)
        cost = (cycle_cost(self.costs, genes) + used * self.costs.bonus) / self.scale
        return Individual(genes, cost, float(len(self.fixed_edges) - used))

    def decode(self, genes: Nodes) -> IndexRoutes:
        first = len(self.nodes) if self.open else self._numbers(self._start or 0)
        cycle = np.roll(genes, -int(np.argmax(genes == first)))
        tour = self.nodes[cycle[self.open :]].tolist()
        backwards = self.open and (tour[-1] == self._start or tour[0] == self._end)
        return [tour[::-1] if backwards and self.costs.symmetric else tour]

    def encode(self, routes: IndexRoutes) -> Nodes:
        tour = self._numbers([node for route in routes for node in route])
        return np.append(tour, np.int32(len(tour))) if self.open else tour

    def is_valid(self, genes: Nodes) -> bool:
        return len(genes) == self.costs.size and bool(np.bincount(genes).max() == 1)

    def _fixed_edges_in(self, genes: Nodes) -> int:
        if not len(self.fixed_edges):
            return 0
        successor = np.empty_like(genes)
        successor[genes] = np.roll(genes, -1)
        tails, heads = self.fixed_edges.T
        used = (successor[tails] == heads) | (self.costs.symmetric & (successor[heads] == tails))
        return int(used.sum())


def _hilbert_index(coordinates: Floats) -> Floats:
    """How far along a Hilbert curve each point lies, by its first two coordinates."""
    plane = coordinates[:, :2] - coordinates[:, :2].min(axis=0)
    x, y = (plane / (plane.max() or 1.0) * (2**HILBERT_BITS - 1)).astype(np.int32).T
    index = np.zeros(len(plane))
    for bit in reversed(range(HILBERT_BITS)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        index = 4 * index + ((3 * right) ^ up)
        mirror = -(right & ~up)
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return index
