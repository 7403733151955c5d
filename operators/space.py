"""The border between a problem and the kernels: how a solution is written as one array."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from operators.arrays import Nodes, frozen
from operators.compiler import load
from operators.costs import Costs, cycle_cost
from problems.errors import InputError
from problems.problem import IndexRoutes


@dataclass(frozen=True, eq=False)
class Individual:
    """A solution as it travels between islands, with its cost in the problem's own units.

    `excess` is 0 for a feasible one. `tag` is free for a deme to tell its peers something.
    `primary` is what the objective of a `vrp` minimises before the cost.
    """

    genes: Nodes
    cost: float
    excess: float = 0.0
    tag: int = 0
    primary: float | None = None

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better, and any feasible solution beats every other."""
        if self.primary is None:
            return self.excess, self.cost
        return self.excess, self.primary, self.cost


class Space(ABC):
    """A problem in read-only arrays, built once and shared by all islands.

    Kernels have their own node numbers: node i is the problem's `nodes[i]`.
    """

    kind: str
    nodes: Nodes
    costs: Costs
    scale: float
    # No solution costs less, so a run that gets here is over.
    lowest_cost = 0.0

    @abstractmethod
    def evaluate(self, genes: Nodes) -> Individual:
        """A copy of valid `genes`, with its cost."""

    @abstractmethod
    def decode(self, genes: Nodes) -> IndexRoutes: ...

    @abstractmethod
    def encode(self, routes: IndexRoutes) -> Nodes:
        """The genes of a solution that the problem's checker accepts."""

    def vehicles(self, genes: Nodes) -> list[int] | None:
        """The vehicle of each route that `decode` gives; None where the problem names none."""
        return None

    def encode_with_vehicles(self, routes: IndexRoutes, vehicles: list[int] | None) -> Nodes:
        """`encode` for routes with their `vehicles`. A `vrp` solution may leave stops out."""
        return self.encode(routes)

    @abstractmethod
    def is_valid(self, genes: Nodes) -> bool:
        """Whether a flat array of node numbers has the form that kernels rely on."""

    def validate(self, genes: Any) -> Nodes:
        """A writable copy of genes from outside, once they are safe for a kernel."""
        if not (
            isinstance(genes, np.ndarray)
            and genes.ndim == 1
            and genes.dtype.kind == "i"
            and genes.size > 0
            and genes.min() >= 0
            and genes.max() < self.costs.size
            and self.is_valid(genes)
        ):
            raise InputError(f"not a valid solution of this {self.kind} problem")
        return genes.astype(np.int32)

    def validate_all(self, population: Any, most: int) -> list[Nodes]:
        if not isinstance(population, list) or len(population) > most:
            raise InputError(f"a saved population must be a list of at most {most} solutions")
        return [self.validate(genes) for genes in population]

    def compile(self) -> None:
        load(cycle_cost, self.costs, np.zeros(1, np.int32))

    def _numbers(self, indices: Any) -> Nodes:
        """The kernels' numbers of the problem's nodes."""
        return np.asarray(np.argsort(self.nodes)[indices], dtype=np.int32)


def refreeze(value: Any) -> Any:
    """Makes the arrays of a space, or of tuples, read-only again after they were unpickled."""
    if isinstance(value, np.ndarray):
        return frozen(value)
    if isinstance(value, Space):
        vars(value).update({name: refreeze(part) for name, part in vars(value).items()})
    elif isinstance(value, tuple):
        parts = [refreeze(part) for part in value]
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    return value
