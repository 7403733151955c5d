"""TSPLIB's distance types and the nine layouts of its matrices."""

import math

import numpy as np

from problems.distances import Floats, Matrix, Metric, Rounding
from problems.errors import InputError, quoted
from problems.formats.sections import Entry
from problems.limits import MAX_DISTANCE, MAX_MATRIX_NODES

# EDGE_WEIGHT_TYPE: the metric, its rounding, and the number of coordinates.
WEIGHT_TYPES: dict[str, tuple[Metric, Rounding, int]] = {
    "EUC_2D": ("euclidean", "nearest", 2),
    "EUC_3D": ("euclidean", "nearest", 3),
    "MAN_2D": ("manhattan", "nearest", 2),
    "MAN_3D": ("manhattan", "nearest", 3),
    "MAX_2D": ("maximum", "nearest", 2),
    "MAX_3D": ("maximum", "nearest", 3),
    "CEIL_2D": ("euclidean", "up", 2),
    "CEIL_3D": ("euclidean", "up", 3),
    "EXACT_2D": ("euclidean", "none", 2),
    "EXACT_3D": ("euclidean", "none", 3),
    "ATT": ("att", "up", 2),
    "GEO": ("geo", "next", 2),
    "GEOM": ("geom", "next", 2),
}
# Whether the numbers fill the upper triangle row by row, and whether they include the diagonal.
# One triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}


def read_matrix(section: Entry, layout: Entry | None, size: int | None) -> Matrix:
    """Without a layout the matrix is full; without a size it is as large as its numbers make it."""
    name = layout.word() if layout else "FULL_MATRIX"
    if layout and name != "FULL_MATRIX" and name not in _TRIANGLES:
        raise layout.error(f"the EDGE_WEIGHT_FORMAT {quoted(name)} is not a layout of a matrix")
    if size is not None:
        _require_size(size)
    numbers = section.numbers()
    size = size or _implied_size(name, len(numbers))
    _require_size(size)
    if len(numbers) != _length(name, size):
        raise section.error(
            f"EDGE_WEIGHT_SECTION has {len(numbers):,} numbers, but a {name} of DIMENSION {size} "
            f"has {_length(name, size):,}; is the file cut off, or the DIMENSION wrong?"
        )
    numbers[_diagonal(name, size)] = 0
    for index in np.flatnonzero(~((numbers >= 0) & (numbers <= MAX_DISTANCE)))[:1]:
        cause = f"the weight {numbers[index]:g} is not between 0 and {MAX_DISTANCE:.0e}"
        raise section.token_error(cause, index)
    if name == "FULL_MATRIX":
        return Matrix(numbers.reshape(size, size))
    return Matrix(_unfold(numbers, size, *_TRIANGLES[name]))


def _require_size(size: int) -> None:
    if size > MAX_MATRIX_NODES:
        raise InputError(f"a matrix of {size:,} rows is past the limit of {MAX_MATRIX_NODES:,}")


def _length(layout: str, size: int) -> int:
    if layout == "FULL_MATRIX":
        return size * size
    return size * (size + 1 if _TRIANGLES[layout][1] else size - 1) // 2


def _implied_size(layout: str, length: int) -> int:
    if layout == "FULL_MATRIX":
        return max(1, math.isqrt(length))
    return max(1, math.isqrt(2 * length) + (not _TRIANGLES[layout][1]))


def _diagonal(layout: str, size: int) -> list[int]:
    """Where the placeholders are among the numbers."""
    if layout == "FULL_MATRIX":
        return list(range(0, size * size, size + 1))
    upper, has_diagonal = _TRIANGLES[layout]
    rows = range(size if has_diagonal else 0)
    return [row * (2 * size - row + 1) // 2 if upper else row * (row + 3) // 2 for row in rows]


def _unfold(numbers: Floats, size: int, upper: bool, has_diagonal: bool) -> Floats:
    weights = np.zeros((size, size))
    start = 0
    for row in range(size):
        first, last = (row + 1 - has_diagonal, size) if upper else (0, row + has_diagonal)
        weights[row, first:last] = weights[first:last, row] = numbers[start : start + last - first]
        start += last - first
    return weights
