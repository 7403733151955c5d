"""Where to draw a problem's nodes."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from problems.distances import Distances, Floats, Indices, Matrix, Points
from problems.problem import Problem
from problems.vrp.problem import VrpProblem

_LANDMARKS = 200


@dataclass(frozen=True)
class Layout:
    """`aspect` is the height of a unit up against the width of a unit across."""

    places: Floats
    caption: str = "Routes"
    axes: tuple[str, str] | None = ("x", "y")
    aspect: float = 1.0
    wraps: bool = False

    def line(self, path: list[int]) -> Floats:
        """On a map a leg may leave by one side and come in by the other; NaN marks the break."""
        line = self.places[path]
        steps = np.diff(line[:, 0])
        for leg in np.flatnonzero(self.wraps & (np.abs(steps) > 180))[::-1]:
            turn = (360 * np.sign(steps[leg]), 0)
            detour = [line[leg + 1] - turn, (np.nan, np.nan), line[leg] + turn]
            line = np.insert(line, leg + 1, np.array(detour), axis=0)
        return line


def longitude_latitude(problem: Problem) -> Floats | None:
    """Of each node, if the problem lies on the globe."""
    if problem.source.latlon is not None:
        return Points(problem.source.latlon, "great_circle").longitude_latitude
    points, places = _places(problem)
    on_globe = isinstance(points, Points) and points.on_globe
    return cast(Points, points).longitude_latitude[places] if on_globe else None


def lay_out(problem: Problem) -> Layout:
    if problem.display is not None and problem.source.latlon is None:
        return Layout(problem.display)
    if (located := longitude_latitude(problem)) is not None:
        return _map(located)
    distances, places = _places(problem)
    if isinstance(distances, Matrix):
        caption = "Routes (places estimated from the distances)"
        return Layout(_embed(distances)[places], caption, None)
    return Layout(distances.coordinates[places, :2])


def _places(problem: Problem) -> tuple[Distances, Indices]:
    """What says where the places lie, and each node's place."""
    if isinstance(problem, VrpProblem):
        return problem.travel.points or problem.distances, problem.nodes.place
    return problem.distances, np.arange(problem.size)


def _map(located: Floats) -> Layout:
    east, north = located.T
    if np.ptp(east % 360) < np.ptp(east) / 2:  # the points straddle the date line
        east = east % 360
    middle = np.radians((north.min() + north.max()) / 2)
    aspect = 1 / max(float(np.cos(middle)), 0.1)
    return Layout(
        np.column_stack([east, north]), axes=("longitude", "latitude"), aspect=aspect, wraps=True
    )


def _embed(matrix: Matrix) -> Floats:
    """Multidimensional scaling against some landmarks, so that it is linear in the nodes."""
    landmarks = np.unique(np.linspace(0, matrix.size - 1, _LANDMARKS).astype(np.int64))
    lengths = (matrix.weights[:, landmarks] + matrix.weights[landmarks].T) / 2
    if not lengths.any():
        return np.zeros((matrix.size, 2))
    # Huge weights that stand for missing roads would squeeze everything else into a point.
    lengths = np.minimum(lengths, 5 * np.median(lengths[lengths > 0]))
    squares = lengths**2 - (lengths[landmarks] ** 2).mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-squares[landmarks] / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    usable = values > 1e-9 * values[0]
    return np.asarray(-squares / 2 @ (vectors * usable / np.sqrt(np.where(usable, values, 1.0))))
