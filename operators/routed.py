"""What annealing, breeding and dealing need of a space whose solutions are routes."""

from abc import abstractmethod
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Floats, Longs, Nodes
from operators.rng import Rng
from operators.space import Individual, Space


class Exchanged(NamedTuple):
    """What a route exchange gives.

    `genes` may lack customers. `region` lists those on changed routes, and misfits twice more.
    A misfit is on a route that left or on one that came, but not on both.
    """

    genes: Nodes
    region: Nodes
    misfits: int


class RoutedSpace(Space):
    """Genes are routes one after another. A gene below `markers` is no customer: it starts one."""

    markers = 1
    slots: int  # the most routes that genes may have, empty ones included
    generations_a_second: int  # only sizes the plan under a time limit: cooling follows the clock
    cuts_routes = False  # whether a region may hold a piece of a route

    @property
    def customers(self) -> Nodes:
        return np.arange(self.markers, self.costs.size, dtype=np.int32)

    def count_routes(self, genes: Nodes) -> int:
        """Empty ones too."""
        return int(np.count_nonzero(genes < self.markers))

    @abstractmethod
    def legs(self, genes: Nodes) -> tuple[Floats, NDArray[np.bool_]]:
        """What each leg costs in the kernels' units, and whether it starts or ends a route."""

    @abstractmethod
    def marks(self, genes: Nodes) -> Longs:
        """A number for each customer that stands for its two neighbours, in either order."""

    @abstractmethod
    def exchange(
        self, crossover: str, parent: Nodes, donor: Nodes, seed: int, count: int, rng: Rng
    ) -> Exchanged:
        """The parent with up to `count` routes of the donor, from that of `seed` on."""

    @abstractmethod
    def places(self) -> Floats:
        """A point for each node, by which regions are cut."""


class RouteAnnealer(Protocol):
    """One island's solution under ruin and recreate, and the best one since it was read."""

    halt: Any

    @property
    def weights(self) -> Floats: ...
    @property
    def broken(self) -> bool: ...
    def compile(self, settings: Any) -> None: ...
    def read(self, genes: Nodes) -> Nodes: ...
    def read_region(self, region: Any) -> None: ...
    def insert(self, customers: Nodes) -> None: ...
    def anneal(self, settings: Any, seeds: Nodes, generation: int) -> None: ...
    def current(self) -> Nodes: ...
    def length(self, *, of_incumbent: bool = False) -> float: ...
    def incumbent(self) -> Nodes | None: ...
    def beats(self, rival: Individual) -> bool: ...
    def set_incumbent(self, genes: Nodes) -> None: ...
