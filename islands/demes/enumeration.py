"""Problems too small for any operator: every solution is tried."""

from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import Any

import numpy as np

from islands.core.deme import Deme, Stint
from operators.clusters.space import ClusterSpace
from operators.routes.rules import DEPOT
from operators.routes.space import RouteSpace
from operators.space import Space

MAX_NODES = 5


def is_tiny(space: Space) -> bool:
    if space.kind == "vrp":  # its own kernels take any size
        return False
    one_cluster = isinstance(space, ClusterSpace) and space.cluster_count == 1
    return one_cluster or space.costs.size <= MAX_NODES


class Enumeration(Deme[Space, Any]):
    exhaustive = True

    def evolve(self, stint: Stint) -> int:
        for candidate in _candidates(self.space):
            genes = np.array(candidate, np.int32)
            if self.space.is_valid(genes):
                self.record(self.space.evaluate(genes))
        self.stalled = True
        return 1


def _candidates(space: Space) -> Iterator[Sequence[int]]:
    size = space.costs.size
    if isinstance(space, RouteSpace):
        for customers in permutations(range(1, size)):
            ways = [((customer,), (DEPOT, customer)) for customer in customers]
            for stops in product(*ways):
                yield [DEPOT, *(node for stop in stops for node in stop)]
    else:
        length = space.cluster_count if isinstance(space, ClusterSpace) else size
        yield from permutations(range(size), length)
