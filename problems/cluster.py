"""The generalized TSP: one tour through one node of each cluster."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.problem import IndexRoutes, NodeId, Problem
from problems.values import as_ids


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ClusterProblem(Problem):
    """`clusters` names the cluster of each node."""

    clusters: tuple[NodeId, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("clusters", as_ids(self.clusters, "clusters"))
        if len(self.clusters) != self.size:
            raise InputError(f"each of the {self.size} nodes needs a cluster")

    @property
    def kind(self) -> str:
        return "gtsp"

    @cached_property
    def cluster_of(self) -> NDArray[np.int32]:
        """Each node's cluster, numbered from 0 in order of appearance."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(self.clusters))}
        return np.array([numbers[name] for name in self.clusters], dtype=np.int32)

    def path(self, route: Sequence[int]) -> list[int]:
        return [*route, route[0]]

    def _violations(self, routes: IndexRoutes) -> Iterator[str]:
        routes = [route for route in routes if route]
        if len(routes) != 1:
            yield f"a tour is one route, not {len(routes)}"
        visits = Counter(self.clusters[node] for route in routes for node in route)
        for cluster in dict.fromkeys(self.clusters):
            if visits[cluster] == 0:
                yield f"cluster {cluster} is not visited"
            elif visits[cluster] > 1:
                yield f"cluster {cluster} is visited {visits[cluster]} times"
