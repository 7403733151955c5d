"""Lin-Kernighan on the nodes that a tour has chosen."""

import numpy as np

from operators.arrays import Flags, Longs, Nodes, frozen
from operators.clusters.shortest_tour import NEVER
from operators.clusters.space import ClusterSpace
from operators.compiler import kernel, load
from operators.costs import NARROW, WIDE, Costs, distance
from operators.rng import Rng
from operators.tours.kicks import iterate
from operators.tours.lin_kernighan import lin_kernighan, new_search, set_candidates

CANDIDATES = 6
# The nearest chosen nodes are looked for in this many of the nearest clusters.
REACH = 40
FEWEST_TO_KICK = 8


class ChosenSearch:
    """`near` lists each cluster's neighbours. `kicks` double bridges follow the first descent."""

    def __init__(self, space: ClusterSpace, near: Nodes, kicks: int, rng: Rng, halt: Flags) -> None:
        count = space.cluster_count
        self._space, self._rng, self._halt = space, rng, halt
        self._kicks = kicks if count >= FEWEST_TO_KICK else 0
        self._search = new_search(count, CANDIDATES)
        self._candidates = np.zeros((count, CANDIDATES), np.int32)
        self._listing = (near, np.zeros(CANDIDATES, np.int64), self._candidates)

    def compile(self) -> None:
        costs, order = self._space.costs, np.zeros(1, np.int32)
        load(_list_candidates, costs, *self._listing)
        load(set_candidates, self._search, costs, self._candidates)
        load(lin_kernighan, self._search, costs, order, order, self._halt)
        if self._kicks:
            load(iterate, self._search, costs, order, 0, 0, 0, self._rng, self._halt)

    def improve(self, tour: Nodes) -> None:
        if self._halt[0]:
            return
        # Nodes are numbered by cluster, so cluster c becomes node c of a plain tour problem.
        chosen, order = np.sort(tour), self._space.clusters.of[tour]
        costs = _restricted(self._space.costs, chosen)
        _list_candidates(costs, *self._listing)
        set_candidates(self._search, costs, self._candidates)
        lin_kernighan(self._search, costs, order, order, self._halt)
        if self._kicks:
            iterate(self._search, costs, order, self._kicks, 0, len(order), self._rng, self._halt)
        tour[:] = chosen[order]


def _restricted(costs: Costs, nodes: Nodes) -> Costs:
    if costs.form not in (NARROW, WIDE):
        return costs._replace(size=len(nodes), points=frozen(costs.points[nodes]))
    cells = (nodes[:, None] * np.int64(costs.size) + nodes).ravel()
    if costs.form == NARROW:
        return costs._replace(size=len(nodes), narrow=frozen(costs.narrow[cells]))
    return costs._replace(size=len(nodes), wide=frozen(costs.wide[cells]))


@kernel
def _list_candidates(costs: Costs, near: Nodes, lengths: Longs, candidates: Nodes) -> None:
    for node in range(len(candidates)):
        row = candidates[node]
        for rank in range(len(row)):
            row[rank], lengths[rank] = -1, NEVER
        for index in range(min(near.shape[1], REACH)):
            other = near[node, index]
            length = distance(costs, node, other)
            for rank in range(len(row) if length < lengths[-1] else 0):
                if length < lengths[rank]:
                    length, lengths[rank] = lengths[rank], length
                    other, row[rank] = row[rank], other
