"""The space that fits a problem."""

from operators.clusters.space import ClusterSpace
from operators.permutations.space import PermutationSpace
from operators.routes.space import RouteSpace
from operators.space import Space
from operators.tours.space import TourSpace
from problems.cluster import ClusterProblem
from problems.fleet import FleetProblem
from problems.permutation import PermutationProblem
from problems.problem import Problem
from problems.tour import TourProblem
from problems.vrp.problem import VrpProblem


def space_for(problem: Problem, *, merged: bool = False) -> Space:
    """If `merged`, a tour has one node for the cities of each crowded place."""
    if isinstance(problem, TourProblem):
        return TourSpace(problem, merged=merged)
    if isinstance(problem, FleetProblem):
        return RouteSpace(problem)
    if isinstance(problem, VrpProblem):
        from operators.fleets.space import FleetSpace  # with many modules that only it needs

        return FleetSpace(problem)
    if isinstance(problem, ClusterProblem):
        return ClusterSpace(problem)
    if isinstance(problem, PermutationProblem):
        return PermutationSpace(problem)
    raise TypeError(f"no operators work on a {type(problem).__name__}")
