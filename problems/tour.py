"""The TSP and the ATSP: one tour through every node."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from problems.errors import InputError
from problems.problem import IndexRoutes, Problem
from problems.values import as_flag, as_tuple


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TourProblem(Problem):
    """An `open` tour does not return, and may have a fixed `start`, `end` or both.

    A closed tour is listed from `start`. Fixed edges are directed where the distances are.
    """

    open: bool = False
    start: int | None = None
    end: int | None = None
    fixed_edges: tuple[tuple[int, int], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("open", as_flag(self.open, "open"))
        for name in ("start", "end"):
            if getattr(self, name) is not None:
                self._set(name, self._as_index(getattr(self, name), f"the {name}"))
        if self.end is not None and not self.open:
            raise InputError("only an open tour can have a fixed end")
        if self.end is not None and self.end == self.start and self.size > 1:
            raise InputError("an open tour cannot start and end at the same node")
        edges = {self._as_edge(edge) for edge in as_tuple(self.fixed_edges, "fixed edges")}
        self._set("fixed_edges", tuple(sorted(edges)))
        self._require_fixed_edges_fit()

    @property
    def kind(self) -> str:
        return "tsp" if self.distances.symmetric else "atsp"

    @property
    def required_edges(self) -> list[tuple[int, int]]:
        """The fixed edges, and those that tie fixed ends to an extra node numbered `size`."""
        edges = list(self.fixed_edges)
        if self.open and self.start is not None:
            edges.append((self.size, self.start))
        if self.end is not None:
            edges.append((self.end, self.size))
        return edges

    def path(self, route: Sequence[int]) -> list[int]:
        return list(route) if self.open else [*route, route[0]]

    def _as_edge(self, edge: object) -> tuple[int, int]:
        ends = as_tuple(edge, "a fixed edge")
        if len(ends) != 2:
            raise InputError(f"a fixed edge has two ends, not {len(ends)}")
        return self._edge(*(self._as_index(end, "an end of a fixed edge") for end in ends))

    def _edge(self, tail: int, head: int) -> tuple[int, int]:
        return (head, tail) if self.distances.symmetric and head < tail else (tail, head)

    def _require_fixed_edges_fit(self) -> None:
        edges = self.required_edges
        if self.distances.symmetric:
            degrees = Counter(node for edge in edges for node in edge)
            crowded = [node for node, degree in degrees.items() if degree > 2]
        else:
            sides = Counter((side, node) for edge in edges for side, node in enumerate(edge))
            crowded = [node for (_, node), degree in sides.items() if degree > 1]
        if crowded:
            raise InputError(
                f"node {self.ids[crowded[0]]} has more fixed edges than a tour can use"
            )
        other_end: dict[int, int] = {}
        for count, (tail, head) in enumerate(edges, 1):
            first, last = other_end.get(tail, tail), other_end.get(head, head)
            if first == head and not count == len(edges) == self.size + self.open:
                raise InputError("the fixed edges and ends close a loop that leaves nodes out")
            other_end[first], other_end[last] = last, first

    def _violations(self, routes: IndexRoutes) -> Iterator[str]:
        routes = [route for route in routes if route]
        yield from self._miscounted(routes, range(self.size))
        if len(routes) != 1:
            yield f"a tour is one route, not {len(routes)}"
            return
        tour = routes[0]
        if self.open and self.start is not None and tour[0] != self.start:
            yield f"the tour starts at {self.ids[tour[0]]}, not at {self.ids[self.start]}"
        if self.end is not None and tour[-1] != self.end:
            yield f"the tour ends at {self.ids[tour[-1]]}, not at {self.ids[self.end]}"
        if self.fixed_edges:
            used = {self._edge(*edge) for edge in pairwise(self.path(tour))}
            for tail, head in self.fixed_edges:
                if (tail, head) not in used:
                    yield f"the fixed edge from {self.ids[tail]} to {self.ids[head]} is not used"
