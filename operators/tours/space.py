"""A tour's genes are its nodes in order."""

from typing import Any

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
# A place is crowded if it holds this many cities, in a problem of at least so many.
CROWD, MERGE_FROM = 3, 100


class TourSpace(Space):
    """An open tour is a cycle through one more node, the last, at distance 0 from all.

    Fixed ends are fixed edges to that node; `fixed_edges` are so cheap that no search drops one.
    Many points are numbered along a Hilbert curve, so that near nodes are near in memory.
    If `merged`, one node stands for all the cities of a crowded place, which it visits in a row.
    """

    def __init__(self, problem: TourProblem, *, merged: bool = False) -> None:
        self.kind = problem.kind
        self.open = problem.open
        nodes = np.arange(problem.size)
        if isinstance(problem.distances, Points) and problem.size >= RENUMBER_FROM:
            nodes = np.argsort(_hilbert_index(problem.distances.coordinates), kind="stable")
        self._crowds = _crowds(problem) if merged else {}
        self._within_crowds = 0.0
        if self._crowds:
            followers = np.concatenate(list(self._crowds.values()))
            nodes = nodes[~np.isin(nodes, followers)]
            # GEO puts two cities at one place 1 apart.
            leader, (follower, *_) = next(iter(self._crowds.items()))
            self._within_crowds = len(followers) * float(problem.legs([leader, follower])[0])
        self.nodes = frozen(nodes.astype(np.int32))
        numbers = self._number_of = np.full(problem.size + 1, -1, np.int32)
        numbers[self.nodes], numbers[-1] = np.arange(len(nodes)), len(nodes)
        edges = np.array(problem.required_edges, np.int32).reshape(-1, 2)
        self.fixed_edges = frozen(numbers[edges])
        self._start, self._end = problem.start, problem.end
        self._packing = np.dtype("<u2" if len(nodes) < 2**16 else "<i4")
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
        return Individual(genes, cost + self._within_crowds, float(len(self.fixed_edges) - used))

    def decode(self, genes: Nodes) -> IndexRoutes:
        first = len(self.nodes) if self.open else self._number_of[self._start or 0]
        cycle = np.roll(genes, -int(np.argmax(genes == first)))
        tour = self.nodes[cycle[self.open :]].tolist()
        backwards = self.open and (tour[-1] == self._start or tour[0] == self._end)
        tour = tour[::-1] if backwards and self.costs.symmetric else tour
        if self._crowds:
            tour = [city for node in tour for city in (node, *self._crowds.get(node, ()))]
        return [tour]

    def encode(self, routes: IndexRoutes) -> Nodes:
        tour = self._number_of[[node for route in routes for node in route]]
        tour = tour[tour >= 0]
        return np.append(tour, np.int32(len(tour))) if self.open else tour

    def is_valid(self, genes: Nodes) -> bool:
        return len(genes) == self.costs.size and bool(np.bincount(genes).max() == 1)

    def packed(self, genes: Nodes) -> Nodes:
        """A tour in few words, for messages that hold many. Being read-only, it travels once."""
        words = np.zeros(self._packed_size, np.int32)
        words.view(self._packing)[: len(genes)] = genes
        return frozen(words)

    def unpacked(self, words: Any) -> Nodes:
        shape = (self._packed_size,)
        whole = isinstance(words, np.ndarray) and (words.dtype, words.shape) == (np.int32, shape)
        genes = words.view(self._packing)[: self.costs.size].astype(np.int32) if whole else None
        return self.validate(genes)

    @property
    def _packed_size(self) -> int:
        return -(-self.costs.size * self._packing.itemsize // 4)

    def _fixed_edges_in(self, genes: Nodes) -> int:
        if not len(self.fixed_edges):
            return 0
        successor = np.empty_like(genes)
        successor[genes] = np.roll(genes, -1)
        tails, heads = self.fixed_edges.T
        used = (successor[tails] == heads) | (self.costs.symmetric & (successor[heads] == tails))
        return int(used.sum())


def _crowds(problem: TourProblem) -> dict[int, list[int]]:
    """The first city of each crowded place, and the others. A city that a rule names is in none."""
    if not isinstance(problem.distances, Points) or problem.size < MERGE_FROM:
        return {}
    named = [problem.start or 0, *(node for edge in problem.required_edges for node in edge)]
    free = np.flatnonzero(~np.isin(np.arange(problem.size), named))
    cities = free[np.lexsort(problem.distances.coordinates[free].T)]
    moved = np.diff(problem.distances.coordinates[cities], axis=0).any(axis=1)
    starts = np.flatnonzero(np.concatenate([[True], moved, [True]]))
    return {
        int(cities[starts[place]]): cities[starts[place] + 1 : starts[place + 1]].tolist()
        for place in np.flatnonzero(np.diff(starts) >= CROWD)
    }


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
