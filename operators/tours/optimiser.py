"""Start tours, Lin-Kernighan and kicks, as Python calls them."""

import numpy as np

from operators.arrays import Flags, Nodes
from operators.compiler import load
from operators.costs import NARROW, cycle_cost
from operators.halt import new_halt
from operators.rng import Rng, new_rng, numpy_generator
from operators.tours.fragments import build_tour, new_fragments
from operators.tours.kicks import iterate
from operators.tours.lin_kernighan import (
    UNREACHABLE,
    lin_kernighan,
    new_search,
    set_candidates,
)
from operators.tours.regions import RegionSpace
from operators.tours.space import TourSpace

CONSTRUCTIONS = ("random", "nearest", "greedy")
NO_EDGES = np.zeros((0, 2), np.int32)
SCATTER_WIDTH = 4
GREEDY_WIDTH = 5
GREEDY_NOISE = 0.2


class Optimiser:
    """One island's workspace. Each tour that it builds holds the fixed edges."""

    def __init__(
        self,
        space: TourSpace | RegionSpace,
        candidates: Nodes,
        rng: Rng,
        halt: Flags,
        breadth: int,
        depth: int,
    ) -> None:
        self.space, self.costs, self.rng, self.halt = space, space.costs, rng, halt
        self.search = new_search(*candidates.shape, breadth=breadth, depth=depth)
        self._fragments = new_fragments(self.costs.size)
        set_candidates(self.search, self.costs, candidates)

    def compile(self, *, kicks: bool = False) -> None:
        search, costs, rng, halt = self.search, self.costs, self.rng, self.halt
        tour = np.zeros(0, np.int32)
        load(build_tour, self._fragments, costs, NO_EDGES, search.neighbours, True, tour, rng, halt)
        load(lin_kernighan, search, costs, tour, tour, halt)
        if kicks:
            load(iterate, search, costs, tour, 0, 0, 0, rng, halt)

    def build(self, construction: str, edges: Nodes = NO_EDGES) -> Nodes:
        """Takes those of `edges` that are legal, in turn, and lets `construction` do the rest."""
        if construction == "greedy" and not self.halt[0]:
            edges = np.concatenate([edges, self._short_edges(GREEDY_NOISE)])
        return self._complete(edges, construction == "random", self.rng, self.halt)

    def common_start(self) -> Nodes:
        """A greedy tour that is the same on every island. No halt cuts it short."""
        return self._complete(self._short_edges(0.0), False, new_rng(0), new_halt())

    def varied_start(self, number: int) -> Nodes:
        """The local optimum that has this number in a population. Every fourth starts at random."""
        if number % 4 == 3:
            return self.descend(self.build("random"))
        return self.descend(self.build("nearest", self.scattered_edges()))

    def scattered_edges(self) -> Nodes:
        """From each node, in random order, an edge to one of its first few candidates."""
        generator = numpy_generator(self.rng)
        tails = generator.permutation(self.costs.size).astype(np.int32)
        heads = self.search.neighbours[tails, generator.integers(SCATTER_WIDTH, size=len(tails))]
        return np.column_stack([tails, heads])

    def assigned_edges(self) -> Nodes:
        """The cheapest successors for all nodes of a matrix, subtours allowed. Ties are drawn."""
        from scipy.optimize import linear_sum_assignment

        size, costs = self.costs.size, self.costs
        nodes = numpy_generator(self.rng).permutation(size).astype(np.int32)
        matrix = (costs.narrow if costs.form == NARROW else costs.wide).reshape(size, size)
        weights = matrix[np.ix_(nodes, nodes)].astype(np.float64)
        np.fill_diagonal(weights, np.inf)
        return np.column_stack([nodes, nodes[linear_sum_assignment(weights)[1]]])

    def cost(self, tour: Nodes) -> int:
        """In the kernels' units."""
        return cycle_cost(self.costs, tour)

    def descend(self, tour: Nodes, starts: Nodes | None = None) -> Nodes:
        """Improves `tour` in place, looking first at `starts` or at all nodes."""
        lin_kernighan(self.search, self.costs, tour, tour if starts is None else starts, self.halt)
        return tour

    def kick(self, tour: Nodes, kicks: int, first: int = 0, span: int | None = None) -> int:
        """Iterated Lin-Kernighan in place, around all nodes or a range of them. Gives the gain."""
        span = span or len(tour)
        return iterate(self.search, self.costs, tour, kicks, first, span, self.rng, self.halt)

    def _complete(self, edges: Nodes, at_random: bool, rng: Rng, halt: Flags) -> Nodes:
        edges = np.concatenate([self.space.fixed_edges, edges])
        tour, near = np.empty(self.costs.size, np.int32), self.search.neighbours
        build_tour(self._fragments, self.costs, edges, near, at_random, tour, rng, halt)
        return tour

    def _short_edges(self, noise: float) -> Nodes:
        """Candidate edges by length, each stretched at random by up to `noise`."""
        lengths = self.search.lengths[:, :GREEDY_WIDTH]
        tails, ranks = np.nonzero(lengths < UNREACHABLE)
        keys = lengths[tails, ranks].astype(np.float64)
        if noise:
            keys *= 1 + noise * numpy_generator(self.rng).random(len(keys))
        edges = np.column_stack([tails.astype(np.int32), self.search.neighbours[tails, ranks]])
        return edges[np.argsort(keys, kind="stable")]
