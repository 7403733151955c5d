"""The kernels of the default search, as Python calls them."""

import numpy as np

from operators.arrays import Flags, Longs, Nodes
from operators.clusters.assembly import ClusterEaxWorkspace, breed
from operators.clusters.chosen import ChosenSearch
from operators.clusters.draft import new_draft, refit_tour
from operators.clusters.reinsertion import Ruin, anneal
from operators.clusters.shortest_tour import new_layers
from operators.clusters.space import ClusterSpace
from operators.clusters.starts import nearest_neighbour_tour
from operators.compiler import load
from operators.rng import Rng


class ClusterSearch:
    """One island's workspace, for three clusters or more. Nothing carries over between calls."""

    def __init__(
        self,
        space: ClusterSpace,
        near: Nodes,
        ruin: Ruin,
        workspace: ClusterEaxWorkspace,
        rng: Rng,
        halt: Flags,
    ) -> None:
        layers, draft = new_layers(space.clusters), new_draft(space.cluster_count)
        self._rng, self._halt = rng, halt
        self._start = (space.costs, space.clusters, near, np.zeros(space.cluster_count, np.int32))
        self._refit = (space.costs, space.clusters, layers, draft)
        self._anneal = (space.costs, space.clusters, near, layers, draft, ruin)
        self._breed = (space.costs, space.clusters, near, layers, draft, workspace)
        self._lin_kernighan = ChosenSearch(space, near, 0, rng, halt)

    def compile(self) -> None:
        tours, rng, halt = np.zeros((1, 1), np.int32), self._rng, self._halt
        load(nearest_neighbour_tour, *self._start, tours[0], rng)
        load(refit_tour, *self._refit, tours[0], halt)
        load(anneal, *self._anneal, tours[0], tours[0], 0, 0.0, 0.0, rng, halt)
        load(breed, *self._breed, tours, np.zeros(1, np.int64), rng, halt)
        self._lin_kernighan.compile()

    def build(self, tour: Nodes) -> None:
        """Writes a new random tour that Lin-Kernighan has improved."""
        nearest_neighbour_tour(*self._start, tour, self._rng)
        refit_tour(*self._refit, tour, self._halt)
        self._lin_kernighan.improve(tour)
        refit_tour(*self._refit, tour, self._halt)

    def anneal(self, tour: Nodes, best: Nodes, steps: int, hot: float, cooling: float) -> int:
        return anneal(*self._anneal, tour, best, steps, hot, cooling, self._rng, self._halt)

    def breed(self, tours: Nodes, lengths: Longs) -> int:
        return breed(*self._breed, tours, lengths, self._rng, self._halt)
