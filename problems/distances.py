"""The cost of going from one node to another, in plain NumPy: what the checkers trust."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.limits import MAX_DISTANCE, MAX_MATRIX_NODES, MAX_NODES

Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Metric = Literal["euclidean", "manhattan", "maximum", "att", "geo", "geom", "great_circle"]
Rounding = Literal["nearest", "up", "next", "none"]

# TSPLIB's kilometres, GLKH's metres, and the mean radius of the Earth in kilometres.
SPHERE_RADIUS: dict[str, float] = {"geo": 6378.388, "geom": 6378388.0, "great_circle": 6371.0088}
TSPLIB_PI = 3.141592


def as_numbers(values: object, what: str) -> Floats:
    """A finite float copy of `values`."""
    try:
        numbers = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be numbers: {error}") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"{what} must be finite numbers, without NaN or infinity")
    return numbers


@dataclass(frozen=True, eq=False)
class Points:
    """Distances computed from coordinates; on a sphere these are latitude and longitude.

    Rounding `nearest` is half up, `up` is the ceiling, and `next` truncates and adds 1.
    """

    coordinates: Floats
    metric: Metric = "euclidean"
    rounding: Rounding = "none"

    def __post_init__(self) -> None:
        object.__setattr__(self, "coordinates", as_numbers(self.coordinates, "coordinates"))
        if self.metric not in get_args(Metric) or self.rounding not in get_args(Rounding):
            raise InputError(f"unknown distance rule: {self.metric}, rounded {self.rounding}")
        columns = (2,) if self.metric in SPHERE_RADIUS else (2, 3)
        if self.coordinates.ndim != 2 or self.coordinates.shape[1] not in columns:
            raise InputError(f"coordinates need one row a node, not {self.coordinates.shape}")
        if not 1 <= self.size <= MAX_NODES:
            raise InputError(f"a problem has 1 to {MAX_NODES:,} nodes, not {self.size:,}")
        if np.abs(self.coordinates).max() > 1e100 or self.upper_bound > MAX_DISTANCE:
            raise InputError(f"the points lie more than {MAX_DISTANCE:.0e} apart")

    @property
    def size(self) -> int:
        return len(self.coordinates)

    @property
    def symmetric(self) -> bool:
        return True

    @property
    def integral(self) -> bool:
        return self.rounding != "none"

    @cached_property
    def upper_bound(self) -> float:
        """No distance is longer."""
        if self.metric in SPHERE_RADIUS:
            return np.pi * SPHERE_RADIUS[self.metric] + 1
        return float(np.ptp(self.coordinates, axis=0).sum()) + self.integral

    @cached_property
    def radians(self) -> Floats:
        if self.metric != "geo":
            return np.radians(self.coordinates)
        degrees = np.trunc(self.coordinates)  # GEO writes degrees and minutes as DDD.MM
        return TSPLIB_PI * (degrees + 5.0 * (self.coordinates - degrees) / 3.0) / 180.0

    def between(self, origins: Indices, destinations: Indices) -> Floats:
        """The distance of each pair; the two arrays broadcast. A node is at 0 from itself."""
        lengths = self._unrounded(origins, destinations)
        if self.rounding == "nearest":
            lengths = np.floor(lengths + 0.5)
        elif self.rounding == "up":
            lengths = np.ceil(lengths)
        elif self.rounding == "next":
            lengths = np.where(origins == destinations, 0.0, np.floor(lengths + 1.0))
        return lengths

    def _unrounded(self, origins: Indices, destinations: Indices) -> Floats:
        if self.metric in SPHERE_RADIUS:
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
        try:
            weights = np.array(self.weights, dtype=np.float64, order="C")
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"distances must be a square table of numbers: {error}") from None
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
