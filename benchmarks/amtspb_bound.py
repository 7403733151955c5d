"""A lower bound for the AMTSPB, from an integer program that is solved by SciPy's HiGHS."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from problems.fleet import FleetProblem


def lower_bound(problem: FleetProblem, rounds: int) -> tuple[int, bool]:
    """The bound, and whether it is the optimum. The depot is node 0.

    Each round forbids the subtours and the overlong routes of the round before.
    """
    size, late = problem.size, problem.late
    allowed = ~np.outer(late, ~late)
    allowed[0, :] = allowed[:, 0] = True
    np.fill_diagonal(allowed, False)
    tails, heads = np.nonzero(allowed)
    degrees = [problem.vehicles, *[1] * (size - 1)]
    visits = [ends == np.arange(size)[:, None] for ends in (tails, heads)]
    constraints = [LinearConstraint(rows, degrees, degrees) for rows in visits]
    lengths = problem.distances.between(tails, heads)
    for _ in range(rounds):
        solved = milp(lengths, constraints=constraints, integrality=1, bounds=Bounds(0, 1))
        driven, known = solved.x > 0.5, len(constraints)
        inner = driven & (tails > 0) & (heads > 0)
        links = coo_matrix((inner[inner], (tails[inner], heads[inner])), (size, size))
        group_of = connected_components(links, directed=False)[1]
        for group in set(group_of[1:]):
            inside = group_of == group
            entering, needed = ~inside[tails] & inside[heads], inside.sum() / problem.max_stops
            if (entering & driven).sum() < needed:
                constraints.append(LinearConstraint(entering, math.ceil(needed)))
        if len(constraints) == known:
            break
    return math.ceil(solved.mip_dual_bound - 1e-6), len(constraints) == known
