"""A permutation's genes are its items in order."""

import math

import numpy as np

from operators.arrays import Nodes, frozen
from operators.costs import build_costs
from operators.space import Individual, Space
from operators.users import checked, failure
from problems.permutation import PermutationProblem
from problems.problem import IndexRoutes


class PermutationSpace(Space):
    """`cost` is the user's function, compiled. The distances in `costs` are all 0."""

    lowest_cost = -math.inf

    def __init__(self, problem: PermutationProblem) -> None:
        self.kind = problem.kind
        self.nodes = frozen(np.arange(problem.size, dtype=np.int32))
        self.scale = 1.0
        self.costs = build_costs(problem.distances, self.nodes, matrix_limit=0)
        self.cost = checked(problem.cost)
        self.cost_title = problem.cost_title

    def evaluate(self, genes: Nodes) -> Individual:
        try:
            cost = float(self.cost(np.array(genes, np.int32)))
            if not math.isfinite(cost):
                raise ValueError("it returned a cost that is not a finite number")
        except Exception as error:
            raise failure(self.cost_title, error) from error
        return Individual(np.array(genes, np.int32), cost)

    def decode(self, genes: Nodes) -> IndexRoutes:
        return [genes.tolist()]

    def encode(self, routes: IndexRoutes) -> Nodes:
        return self._numbers([item for route in routes for item in route])

    def is_valid(self, genes: Nodes) -> bool:
        return len(genes) == self.costs.size and bool(np.bincount(genes).max() == 1)

    def compile(self) -> None:
        # One trial also shows whether the function returns a number.
        self.evaluate(self.nodes)
