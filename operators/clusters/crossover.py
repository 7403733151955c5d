"""The two crossovers of Bontoux, Artigues and Feillet's paper."""

import numpy as np

from operators.arrays import Flags, Longs, Nodes
from operators.clusters.labels import new_pool, new_store
from operators.clusters.redundant import build_graph, interleave, new_redundant
from operators.clusters.space import ClusterSpace
from operators.clusters.subsequence import best_subsequence
from operators.compiler import load
from operators.costs import cycle_cost


class LargeNeighbourhood:
    """Keeps `labels` labels at a city, and of a cluster's s cities s to the power `reduction`."""

    def __init__(
        self, space: ClusterSpace, gaps: Longs, labels: int, reduction: float, halt: Flags
    ) -> None:
        self._costs, self._clusters, self._halt = space.costs, space.clusters, halt
        self._limit = labels
        self.sequence = new_redundant(space.clusters, reduction)
        self._graph = (space.costs, space.clusters, gaps, self.sequence, halt)
        self.store = new_store(self.sequence, labels)
        self._labelling = (space.costs, self.sequence, self.store, new_pool(self.sequence, labels))

    def compile(self) -> None:
        tour = self.sequence.order
        load(interleave, self._costs, self._clusters, tour, tour, tour)
        load(build_graph, *self._graph)
        load(best_subsequence, *self._labelling, 0, 0, 0, tour, self._halt)

    def cross(self, father: Nodes, mother: Nodes) -> Nodes:
        """A copy of the father if the speed-ups leave nothing as good as he is."""
        child = father.copy()
        if len(father) >= 3:
            interleave(self._costs, self._clusters, father, mother, self.sequence.order)
            self.improve(child)
        return child

    def improve(self, tour: Nodes) -> None:
        """Puts the best tour within `sequence.order` in the place of `tour`, unless it is worse."""
        slots, upper = build_graph(*self._graph), cycle_cost(self._costs, tour)
        best_subsequence(*self._labelling, slots, self._limit, upper, tour, self._halt)


def one_point(cluster_of: Nodes, father: Nodes, mother: Nodes, cut: int) -> Nodes:
    """The father's first `cut` clusters, and then the others in the mother's order."""
    taken = np.zeros(len(father), np.bool_)
    taken[cluster_of[father[:cut]]] = True
    return np.concatenate([father[:cut], mother[~taken[cluster_of[mother]]]])
