"""Tour problems of every form, and what tests of tour kernels compare against."""

from itertools import pairwise

import numpy as np

from operators.halt import new_halt
from operators.rng import new_rng
from operators.tours.candidates import candidate_lists
from operators.tours.optimiser import Optimiser
from operators.tours.space import TourSpace
from problems.distances import Matrix, Points
from problems.tour import TourProblem

FORMS = ("plane", "exact", "crowded", "zero", "directed", "fixed", "open", "ends", "directed ends")


def tour_problem(form, size, seed=1):
    rng = np.random.default_rng(seed)
    if form.startswith("directed"):
        distances = Matrix(rng.integers(0, 1000, (size, size)))
    else:
        side = {"crowded": 3, "zero": 1}.get(form, 10_000)
        rounding = "none" if form == "exact" else "nearest"
        distances = Points(rng.integers(0, side, (size, 2)), rounding=rounding)
    rules = {}
    if form == "fixed" or form.endswith("ends"):
        rules["fixed_edges"] = ((1, 2), (2, 3))
    if form.endswith("ends"):
        rules |= {"open": True, "start": 4, "end": 0}
    return TourProblem(distances=distances, **({"open": True} if form == "open" else rules))


def optimiser_for(problem, seed=1, breadth=3, depth=10):
    space = TourSpace(problem)
    candidates = candidate_lists(space.costs, 8)
    return Optimiser(space, candidates, new_rng(seed), new_halt(), breadth, depth)


def edges_of(tour, symmetric=True):
    arcs = pairwise([*map(int, tour), int(tour[0])])
    return {tuple(sorted(arc)) if symmetric else arc for arc in arcs}


def optimum(problem):
    """Held and Karp's dynamic programme, for a closed tour without fixed edges."""
    nodes = np.arange(problem.size)
    weights = problem.distances.between(nodes[:, None], nodes[None, :])
    paths = np.full((2**problem.size, problem.size), np.inf)
    paths[1, 0] = 0
    for visited in range(1, len(paths), 2):
        onward = (paths[visited, :, None] + weights).min(axis=0)
        new = nodes[(visited >> nodes) & 1 == 0]
        paths[visited | (1 << new), new] = onward[new]
    return (paths[-1] + weights[:, 0]).min()
