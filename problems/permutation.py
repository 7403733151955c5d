"""A user's own problem: the order of some items, with a function that says what it costs."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.distances import Points
from problems.errors import InputError
from problems.limits import MAX_NODES
from problems.problem import IndexRoutes, NodeId, Problem

Cost = Callable[[NDArray[np.int32]], Any]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PermutationProblem(Problem):
    """`cost` takes an order of 0 to `size` - 1."""

    cost: Cost

    def __post_init__(self) -> None:
        super().__post_init__()
        if not inspect.isfunction(self._plain_cost):
            raise InputError(f"the cost must be a plain or numba function, not {self.cost!r}")

    @classmethod
    def of(
        cls, items: int | Sequence[NodeId], cost: Cost, name: str = "permutation"
    ) -> "PermutationProblem":
        """`items` is their number or their names; `cost` always sees their indices."""
        ids = () if isinstance(items, int | np.integer) else tuple(items)
        size = int(items) if isinstance(items, int | np.integer) else len(ids)
        if not 1 <= size <= MAX_NODES:
            raise InputError(f"a permutation has 1 to {MAX_NODES:,} items, not {size:,}")
        return cls(distances=Points(np.zeros((size, 2))), ids=ids, cost=cost, name=name)

    @property
    def kind(self) -> str:
        return "permutation"

    @property
    def cost_title(self) -> str:
        return f"the cost function {self.cost.__name__}"

    @property
    def _plain_cost(self) -> Cost:
        return getattr(self.cost, "py_func", self.cost)

    def path(self, route: Sequence[int]) -> list[int]:
        return list(route)

    def _violations(self, routes: IndexRoutes) -> Iterator[str]:
        yield from self._miscounted(routes, range(self.size))
        if (count := sum(1 for route in routes if route)) != 1:
            yield f"a permutation is one list, not {count}"

    def _cost(self, routes: IndexRoutes) -> float:
        """Runs the function as plain Python. What is not a permutation has no cost."""
        order = [item for route in routes for item in route]
        if sorted(order) != list(range(self.size)):
            return float("inf")
        cost = self._plain_cost(np.array(order, np.int32))
        return int(cost) if isinstance(cost, int | np.integer) else float(cost)
