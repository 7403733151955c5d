"""The two pictures of the AMS paper: the big valley, and the course of one run.

    python examples/ams_pictures.py [FILE] [--folder FOLDER] [--minima N]

Without a file they show 1,000 random cities, as in the paper.
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.sparse import csr_array

import islands
from islands.demes import ams
from operators.tours.space import TourSpace


def new_deme(space: TourSpace) -> ams.AmsDeme:
    """An island outside the engine, so that each generation can be watched."""
    parameters = ams.AmsParameters(population=10)
    shared = ams.AmsDeme.prepare(space, parameters)
    return ams.AmsDeme(islands.Setup(space=space, parameters=parameters, shared=shared, seed=1))


def bond_distances(tours: np.ndarray) -> np.ndarray:
    """For each two tours, the number of edges of one that the other lacks."""
    count, size = tours.shape
    following = np.roll(tours, -1, axis=1)
    codes = np.minimum(tours, following).astype(np.int64) * size + np.maximum(tours, following)
    edges = np.unique(codes.ravel(), return_inverse=True)[1]
    holds = csr_array((np.ones(edges.size), (np.repeat(np.arange(count), size), edges))).toarray()
    return size - holds @ holds.T


def big_valley(space: TourSpace, minima: int) -> Figure:
    deme = new_deme(space)
    tours = np.array([deme.local_optimum("random") for _ in range(minima)])
    costs = np.array([space.evaluate(tour).cost for tour in tours])
    bonds, others = bond_distances(tours), np.arange(minima) != costs.argmin()
    figure = Figure((10, 4.5), layout="constrained")
    figure.suptitle(f"The big valley: {minima} local minima of Lin-Kernighan")
    left, right = figure.subplots(1, 2, sharey=True)
    left.scatter(bonds.sum(axis=1) / (minima - 1), costs, s=6)
    left.set(xlabel="mean bond distance to the others", ylabel="tour length")
    right.scatter(bonds[costs.argmin(), others], costs[others], s=6)
    right.set(xlabel="bond distance to the best")
    return figure


def one_run(space: TourSpace) -> Figure:
    deme, course = new_deme(space), []
    deme.evolve(islands.Stint(deme.parameters.population))
    while not deme.stalled or not course:
        deme.evolve(islands.Stint(1))
        course.append({"best": deme.best.cost, **deme.traits()})
    figure = Figure((8, 6), layout="constrained")
    figure.suptitle("One run of adaptive multi-start")
    above, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    for name, width in (("child", 0.5), ("worst", 1.5), ("best", 1.5)):
        above.plot([point[name] for point in course], label=name, linewidth=width)
    above.set(ylabel="tour length")
    above.legend()
    below.plot([point["diversity"] for point in course])
    below.set(xlabel="generation", ylabel="diversity", ylim=(0, None))
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", help="a symmetric TSP of six cities or more")
    parser.add_argument("--folder", type=Path, default=Path())
    parser.add_argument("--minima", type=int, default=500)
    arguments = parser.parse_args()
    if arguments.file:
        problem = islands.read(arguments.file)
    else:
        problem = islands.tsp(coordinates=np.random.default_rng(1).random((1000, 2)))
    if problem.kind != "tsp" or problem.size < 6 or arguments.minima < 2:
        parser.error("this needs a symmetric TSP of six cities or more, and two minima or more")
    space = TourSpace(problem)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    pictures = {
        "big_valley.png": big_valley(space, arguments.minima),
        "ams_run.png": one_run(space),
    }
    for name, figure in pictures.items():
        figure.savefig(arguments.folder / name, dpi=120)
        print("wrote", arguments.folder / name)


if __name__ == "__main__":
    main()
