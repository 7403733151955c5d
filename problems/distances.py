"""The cost of going from one node to another, in plain NumPy: what the checkers trust."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.limits import MAX_DISTANCE, MAX_MATRIX_NODES, MAX_NODES
from problems.values import as_floats, as_numbers

Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Metric = Literal["euclidean", "manhattan", "maximum", "att", "geo", "geom", "great_circle"]
Rounding = Literal["nearest", "up", "next", "none", "dimacs", "round1000"]

# TSPLIB's kilometres, GLKH's metres, and the mean radius of the Earth in kilometres.
SPHERE_RADIUS: dict[str, float] = {"geo": 6378.388, "geom": 6378388.0, "great_circle": 6371.0088}
TSPLIB_PI = 3.141592
# The roundings that keep decimals, and how many of their steps make one unit.
STEPS_PER_UNIT: dict[str, float] = {"dimacs": 10.0, "round1000": 1000.0}


@dataclass(frozen=True, eq=False)
class Points:
    """Distances computed from coordinates; on a sphere these are latitude and longitude.

    Rounding `nearest` is half up, `up` is the ceiling, and `next` truncates and adds 1. `dimacs`
    truncates to one decimal, and `round1000` rounds to three.
    """

    coordinates: Floats
    metric: Metric = "euclidean"
    rounding: Rounding = "none"

    def __post_init__(self) -> None:
        object.__setattr__(self, "coordinates", as_numbers(self.coordinates, "coordinates"))
        rules = ((self.metric, Metric), (self.rounding, Rounding))
        if not all(isinstance(rule, str) and rule in get_args(known) for rule, known in rules):
            raise InputError(f"unknown distance rule: {self.metric}, rounded {self.rounding}")
        columns = (2,) if self.on_globe else (2, 3)
        if self.coordinates.ndim != 2 or self.coordinates.shape[1] not in columns:
            raise InputError(
                f"coordinates need a row of {' or '.join(map(str, columns))} numbers for each "
                f"node, not the shape {self.coordinates.shape}"
            )
        if not 1 <= self.size <= MAX_NODES:
            raise InputError(f"a problem has 1 to {MAX_NODES:,} nodes, not {self.size:,}")
        if np.abs(self.coordinates).max() > 1e100 or self.upper_bound > MAX_DISTANCE:
            raise InputError(f"the points lie more than {MAX_DISTANCE:.0e} apart")
        if self.metric == "great_circle" and (np.abs(self.coordinates) > (90, 360)).any():
            raise InputError(
                "a latitude is past 90 or a longitude past 360; are the two columns swapped?"
            )

    @property
    def size(self) -> int:
        return len(self.coordinates)

    @property
    def symmetric(self) -> bool:
        return True

    @property
    def integral(self) -> bool:
        return self.rounding in ("nearest", "up", "next")

    @cached_property
    def upper_bound(self) -> float:
        """No distance is longer."""
        if self.on_globe:
            return np.pi * SPHERE_RADIUS[self.metric] + 1
        return float(np.ptp(self.coordinates, axis=0).sum()) + (self.rounding != "none")

    @cached_property
    def radians(self) -> Floats:
        if self.metric != "geo":
            return np.radians(self.coordinates)
        degrees = np.trunc(self.coordinates)  # GEO writes degrees and minutes as DDD.MM
        return TSPLIB_PI * (degrees + 5.0 * (self.coordinates - degrees) / 3.0) / 180.0

    @property
    def on_globe(self) -> bool:
        return self.metric in SPHERE_RADIUS

    @property
    def longitude_latitude(self) -> Floats:
        """Points on the globe as maps take them: decimal degrees, east from -180 to 180 first."""
        north, east = (np.degrees(self.radians) if self.metric == "geo" else self.coordinates).T
        return np.column_stack(
            [np.where(np.abs(east) > 180, (east + 180) % 360 - 180, east), north]
        )

    def between(self, origins: Indices, destinations: Indices) -> Floats:
        """The distance of each pair; the two arrays broadcast. A node is at 0 from itself."""
        lengths = self._unrounded(origins, destinations)
        if self.rounding == "nearest":
            lengths = np.floor(lengths + 0.5)
        elif self.rounding == "up":
            lengths = np.ceil(lengths)
        elif self.rounding == "next":
            lengths = np.where(origins == destinations, 0.0, np.floor(lengths + 1.0))
        elif self.rounding == "dimacs":
            lengths = np.floor(lengths * 10) / 10
        elif self.rounding == "round1000":
            lengths = np.floor(lengths * 1000 + 0.5) / 1000
        return lengths

    def _unrounded(self, origins: Indices, destinations: Indices) -> Floats:
        if self.on_globe:
            angles = _central_angle(self.radians[origins], self.radians[destinations])
            return SPHERE_RADIUS[self.metric] * angles
        steps = [np.abs(axis[origins] - axis[destinations]) for axis in self.coordinates.T]
        if self.metric == "manhattan":
            return np.asarray(sum(steps))
        if self.metric == "maximum":
            return np.asarray(np.maximum.reduce(steps))
        squares = sum(step * step for step in steps)
        return np.asarray(np.sqrt(squares / 10.0 if self.metric == "att" else squares))


def _central_angle(here: Floats, there: Floats) -> Floats:
    across = np.sin((here - there) / 2) ** 2
    haversine = across[..., 0] + np.cos(here[..., 0]) * np.cos(there[..., 0]) * across[..., 1]
    return np.asarray(2 * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0))))


@dataclass(frozen=True, eq=False)
class Matrix:
    """Distances given for each ordered pair. The diagonal is ignored."""

    weights: Floats

    def __post_init__(self) -> None:
        weights = as_floats(self.weights, "distances")
        if weights.ndim != 2 or weights.shape[0] != weights.shape[1]:
            raise InputError(f"distances must be a square table, not {weights.shape}")
        if not 1 <= len(weights) <= MAX_MATRIX_NODES:
            raise InputError(f"a matrix has 1 to {MAX_MATRIX_NODES:,} rows, not {len(weights):,}")
        np.fill_diagonal(weights, 0.0)
        usable = (weights >= 0) & (weights <= MAX_DISTANCE)
        if not usable.all():
            row, column = np.argwhere(~usable)[0]
            raise InputError(
                f"the distance in row {row + 1}, column {column + 1} is {weights[row, column]:g}; "
                f"it must be between 0 and {MAX_DISTANCE:.0e}"
            )
        object.__setattr__(self, "weights", weights)

    @property
    def size(self) -> int:
        return len(self.weights)

    @cached_property
    def symmetric(self) -> bool:
        return bool(np.array_equal(self.weights, self.weights.T))

    @cached_property
    def integral(self) -> bool:
        return all(np.array_equal(row, np.floor(row)) for row in self.weights)

    @cached_property
    def upper_bound(self) -> float:
        return float(self.weights.max())

    def between(self, origins: Indices, destinations: Indices) -> Floats:
        return self.weights[origins, destinations]


Distances = Points | Matrix
