"""What all problems share: named nodes, distances, and a checker that trusts no search code."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from problems.distances import Distances, Floats
from problems.errors import InputError, quoted
from problems.source import NO_SOURCE, Source
from problems.values import as_ids, as_numbers, as_tuple, is_whole

NodeId = int | str
Routes = list[list[NodeId]]
IndexRoutes = list[list[int]]
Value = TypeVar("Value")


@dataclass(frozen=True)
class Verdict:
    """A solution's recomputed cost, and each rule that it breaks in plain words."""

    cost: float
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def broken(self) -> tuple[str, ...]:
        """The violations that make a solution unfit to start a search from."""
        return self.violations


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Problem(ABC):
    """Nodes keep the input's order. Fields name them by index; users see `ids`.

    `ids` defaults to the indices. `labels` are names that outputs show beside the ids, and
    `display` holds points to draw a matrix's nodes at. `source` holds the rest of what the input
    said, such as addresses and units.
    """

    distances: Distances
    name: str = "problem"
    ids: tuple[NodeId, ...] = ()
    labels: tuple[str, ...] = ()
    display: Floats | None = None
    source: Source = NO_SOURCE

    def __post_init__(self) -> None:
        if not isinstance(self.distances, Distances):
            raise InputError(f"distances must be Points or a Matrix, not {quoted(self.distances)}")
        ids = self._set("ids", as_ids(self.ids, "node ids") or tuple(range(self.size)))
        labels = self._set("labels", as_tuple(self.labels, "labels"))
        if len(ids) != self.size or len(labels) not in (0, self.size):
            count = len(labels) if len(ids) == self.size else len(ids)
            raise InputError(f"there are {count} ids or names for {self.size} nodes")
        if not all(isinstance(text, str) for text in (self.name, *labels)):
            raise InputError("a problem's name and labels must be text")
        if len(self.index_of) != self.size:
            raise InputError(f"the id {Counter(ids).most_common(1)[0][0]} is used more than once")
        if self.display is not None:
            display = as_numbers(self.display, "display coordinates")
            if display.shape != (self.size, 2):
                raise InputError(f"display coordinates need {self.size} rows of two numbers")
            self._set("display", display)
        if not isinstance(self.source, Source):
            raise InputError(f"source must be a Source, not {quoted(self.source)}")
        self.source.require_size(self.size)

    def __repr__(self) -> str:
        return f"<{self.kind} problem {self.name!r} with {self.size} nodes>"

    @property
    @abstractmethod
    def kind(self) -> str:
        """The name that `--problem` uses."""

    @property
    def extra_rules(self) -> list[str]:
        """The names of its rules that the published algorithms do not know."""
        return []

    @property
    def size(self) -> int:
        return self.distances.size

    @cached_property
    def index_of(self) -> dict[NodeId, int]:
        return {node: index for index, node in enumerate(self.ids)}

    def label(self, node: int) -> str:
        return (self.labels and self.labels[node]) or str(self.ids[node])

    def check(
        self, routes: Sequence[Sequence[NodeId]], vehicles: Sequence[NodeId] | None = None
    ) -> Verdict:
        """Recomputes the cost of `routes`, lists of ids without the depot, and tests each rule.

        `vehicles`, an id for each route, matter only to a `vrp`.
        """
        routes = [as_ids(route, "a route") for route in as_tuple(routes, "routes")]
        unknown = [node for route in routes for node in route if node not in self.index_of]
        violations = [f"node {node} is not in the problem" for node in unknown]
        known = self.indices(routes)
        violations += self._violations(known)
        return Verdict(self._cost(known), tuple(violations))

    def rank(self, verdict: Verdict) -> tuple[float, ...]:
        """Orders the solutions that `check` has judged; lower is better."""
        return not verdict.feasible, verdict.cost

    def indices(self, routes: Sequence[Sequence[NodeId]]) -> IndexRoutes:
        """Routes of ids as routes of indices, without the ids that the problem lacks."""
        index_of = self.index_of
        return [[index_of[node] for node in route if node in index_of] for route in routes]

    def legs(self, route: Sequence[int]) -> Floats:
        """The length of each leg that is driven on a route of indices."""
        path = np.array(self.path(route), dtype=np.int64)
        return self.distances.between(path[:-1], path[1:])

    @abstractmethod
    def path(self, route: Sequence[int]) -> list[int]:
        """The nodes in driving order, with the depot or the return to the start."""

    @abstractmethod
    def _violations(self, routes: IndexRoutes) -> Iterator[str]: ...

    def _cost(self, routes: IndexRoutes) -> float:
        legs = [leg for route in routes if route for leg in self.legs(route).tolist()]
        return sum(map(int, legs)) if self.distances.integral else math.fsum(legs)

    def _miscounted(self, routes: IndexRoutes, required: Iterable[int]) -> Iterator[str]:
        visits = Counter(node for route in routes for node in route)
        for node in required:
            if visits[node] == 0:
                yield f"node {self.ids[node]} is not visited"
            elif visits[node] > 1:
                yield f"node {self.ids[node]} is visited {visits[node]} times"

    def _as_index(self, index: Any, what: str) -> int:
        if not is_whole(index) or not 0 <= index < self.size:
            raise InputError(f"{what} ({quoted(index)}) is not one of the {self.size} nodes")
        return int(index)

    def _set(self, field: str, value: Value) -> Value:
        """Stores a field's checked form while the frozen instance is being made."""
        object.__setattr__(self, field, value)
        return value
