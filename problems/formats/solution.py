"""A solution as a file states it, and how its stated cost compares with the true one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from problems.distances import Points, Rounding
from problems.problem import NodeId, Problem, Routes, Verdict
from problems.vrp.problem import VrpProblem

# The roundings that published plans use, by their names as options. `exact` is tried last, since
# it can agree with a sum of `round1000` legs by chance.
_ROUNDINGS: dict[str, Rounding] = {"dimacs": "dimacs", "round1000": "round1000", "exact": "none"}
# Published plans state their cost times one of these powers of ten.
_SCALES = (1, 10, 1000, 0.01)


@dataclass(frozen=True)
class Solution:
    """Routes of ids without the depot, and what the file states of their cost and vehicles."""

    routes: Routes
    stated_cost: float | None = None
    vehicles: list[NodeId] | None = None

    @classmethod
    def of_vehicles(cls, problem: VrpProblem, plan: Mapping[int, Sequence[int]]) -> "Solution":
        """From the nodes that each vehicle visits, both by their numbers."""
        routes = [[problem.ids[node] for node in stops] for stops in plan.values()]
        return cls(routes, vehicles=[problem.fleet.vehicle_ids[vehicle] for vehicle in plan])

    def check(self, problem: Problem) -> Verdict:
        return problem.check(self.routes, self.vehicles)

    def discrepancy(self, problem: Problem) -> str | None:
        """In words, how the stated cost differs from the true one; None if it does not."""
        stated, cost = self.stated_cost, self.check(problem).cost
        if stated is None or _agrees(stated, cost):
            return None
        words = (
            f"the file states a cost of {stated:.12g}, but its routes cost {cost:.12g}, "
            f"a difference of {cost - stated:+.6g}"
        )
        if isinstance(problem, VrpProblem):
            return self._in_other_units(problem, stated, words)
        if isinstance(problem.distances, Points) and problem.distances.integral:
            exact = replace(problem.distances, rounding="none")
            paths = [problem.path(route) for route in problem.indices(self.routes) if route]
            legs = (exact.between(path[:-1], path[1:]) for path in map(np.array, paths))
            if math.isclose(sum(leg.sum() for leg in legs), stated, rel_tol=1e-5):
                words += "; the stated cost is unrounded, so use --rounding exact"
        return words

    def _in_other_units(self, problem: VrpProblem, stated: float, words: str) -> str:
        cost, points = self.check(problem).cost, problem.distances
        for scale in _SCALES:
            if _agrees(stated, cost * scale):
                return f"the file states the cost times {scale:g}"
        if isinstance(points, Points):
            for option, rounding in _ROUNDINGS.items():
                travel = replace(problem.travel, distances=replace(points, rounding=rounding))
                cost = self.check(replace(problem, travel=travel)).cost
                for scale in (scale for scale in _SCALES if _agrees(stated, cost * scale)):
                    times = f", times {scale:g}" * (scale != 1)
                    return f"the file's cost of {stated:.12g} is that of --rounding {option}{times}"
        return words


def _agrees(stated: float, cost: float) -> bool:
    """Up to the last decimal that is stated."""
    decimals = len(f"{stated:.9f}".rstrip("0").partition(".")[2])
    return math.isclose(stated, cost, rel_tol=1e-12, abs_tol=0.5001 * 10.0**-decimals)
