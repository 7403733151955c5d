"""A permutation's genes are its items in order."""

import math

import numpy as np
from numba import types

from operators.arrays import Nodes, frozen
from operators.costs import build_costs
from operators.space import Individual, Space
from operators.users import NotCompiledError, OwnFunction, failure, note_python
from problems.errors import note
from problems.permutation import Cost, PermutationProblem
from problems.problem import IndexRoutes

_TRIALS = 16


class PermutationSpace(Space):
    """`cost` is the user's function. The distances in `costs` are all 0."""

    lowest_cost = -math.inf

    def __init__(self, problem: PermutationProblem) -> None:
        self.kind = problem.kind
        self.nodes = frozen(np.arange(problem.size, dtype=np.int32))
        self.scale = 1.0
        self.costs = build_costs(problem.distances, self.nodes, matrix_limit=0)
        self.cost = OwnFunction(problem.cost_title, problem.cost)
        self._why_python: str | None = None
        self._is_tried = False

    def evaluate(self, genes: Nodes) -> Individual:
        function = self._function()
        try:
            cost = float(function(np.array(genes, np.int32)))
            if not math.isfinite(cost):
                raise ValueError("it returned a cost that is not a finite number")
        except Exception as error:
            raise failure(self.cost.title, error) from error
        return Individual(np.array(genes, np.int32), cost)

    def decode(self, genes: Nodes) -> IndexRoutes:
        return [genes.tolist()]

    def encode(self, routes: IndexRoutes) -> Nodes:
        return self._numbers([item for route in routes for item in route])

    def is_valid(self, genes: Nodes) -> bool:
        return len(genes) == self.costs.size and bool(np.bincount(genes).max() == 1)

    def compile(self) -> None:
        """The trials show whether the function returns a number, and always the same one."""
        if self._is_tried:
            return
        rng = np.random.default_rng(0)
        orders = [self.nodes, *(rng.permutation(self.nodes) for _ in range(_TRIALS - 1))]
        first, second = ([self.evaluate(order).cost for order in orders] for _ in range(2))
        self._is_tried = True
        if not np.allclose(first, second, rtol=1e-12, atol=0):
            note(
                f"{self.cost.title} gives different costs for the same order, so a seed will not "
                "repeat the run, and the search keeps the luckiest draws; draw any random numbers "
                "once, outside the function"
            )

    def _function(self) -> Cost:
        if self._why_python is None:
            try:
                return self.cost.compiled("cost", self.cost.checked, types.int32[::1])  # type: ignore[no-any-return]
            except NotCompiledError as error:
                self._why_python = str(error)
                note_python(self.cost.title, self._why_python)
        return self.cost.plain  # type: ignore[no-any-return]
