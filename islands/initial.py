"""From what a user gives as `initial` to the solution that a search starts from."""

from collections.abc import Sequence
from os import PathLike

from islands.result import Result
from problems.errors import InputError, note
from problems.fleet import FleetProblem
from problems.formats import Solution
from problems.formats.solutions import read_earlier_plan
from problems.problem import NodeId, Problem
from problems.repair import repaired_routes
from problems.vrp.problem import VrpProblem
from problems.vrp.repair import repaired_plan

Initial = Result | Sequence[Sequence[NodeId]] | str | PathLike[str]


def start_from(problem: Problem, initial: Initial) -> Solution:
    """A fleet's plan is repaired if it no longer fits. Any other solution must be feasible."""
    what = "the initial solution"
    if isinstance(initial, str | PathLike):
        what = f"{initial}: {what}"
    given = as_solution(problem, initial, what)
    fault = _first_fault(problem, given)
    if fault is None:
        routes = [[problem.ids[node] for node in route] for route in problem.indices(given.routes)]
        return Solution(routes, vehicles=given.vehicles)
    if not isinstance(problem, FleetProblem | VrpProblem):
        raise InputError(f"{what} is not feasible: {fault}")
    try:
        start = _repaired(problem, given)
    except InputError as error:
        raise InputError(f"{what} cannot be used: {error}") from None
    note(f"{what} does not fit as it is ({fault}), so the search starts from a repaired one")
    return start


def as_solution(problem: Problem, given: Initial, what: str) -> Solution:
    if isinstance(given, str | PathLike):
        return read_earlier_plan(given, problem)
    if isinstance(given, Result):
        return Solution(given.routes, vehicles=given.vehicles or None)
    try:
        routes = [list(route) for route in given]
        problem.indices(routes)
    except TypeError:
        raise InputError(f"{what} must be a list of routes, each a list of node ids") from None
    return Solution(routes)


def _first_fault(problem: Problem, solution: Solution) -> str | None:
    try:
        return next(iter(solution.check(problem).broken), None)
    except InputError as error:
        if not isinstance(problem, VrpProblem):
            raise
        return str(error)


def _repaired(problem: FleetProblem | VrpProblem, given: Solution) -> Solution:
    if isinstance(problem, FleetProblem):
        routes = repaired_routes(problem, given.routes)
        return Solution([[problem.ids[node] for node in route] for route in routes])
    return Solution.of_vehicles(problem, repaired_plan(problem, given.routes, given.vehicles))
