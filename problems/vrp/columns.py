"""Checks for tables that are kept as one array for each column."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.distances import Floats
from problems.errors import InputError
from problems.limits import MAX_QUANTITY
from problems.values import as_floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# From a row's number to the words for it in a message, such as "stop 7".
RowName = Callable[[int], str]

# In a column of node numbers: no node.
NO_NODE = -1
# The default of a column, which may also be given as one value for all rows.
LEFT_OUT: Any = None


def amounts(
    given: object, default: float, shape: tuple[int, ...], what: str, row: RowName
) -> Floats:
    """Numbers from 0. Infinity is allowed where it is the default, and means no limit."""
    values = _filled(given, default, shape, what)
    usable = ((values >= 0) & (values <= MAX_QUANTITY)) | (values == default)
    if not usable.all():
        at = tuple(np.argwhere(~usable)[0])
        raise InputError(
            f"the {what} of {row(int(at[0]))} is {values[at]:.12g}; "
            f"it must be between 0 and {MAX_QUANTITY:.0e}"
        )
    return values


def whole_numbers(
    given: object, default: int, rows: int, bounds: tuple[int, int], what: str, row: RowName
) -> Ints:
    values = _filled(given, default, (rows,), what)
    usable = (values >= bounds[0]) & (values <= bounds[1]) & (values == np.floor(values))
    for index in first(~usable):
        raise InputError(
            f"the {what} of {row(index)} is {values[index]:.12g}; "
            f"it must be a whole number from {max(bounds[0], 0)} to {bounds[1]:,}"
        )
    return values.astype(np.int64)


def flags(given: object, default: bool, shape: tuple[int, ...], what: str) -> Flags:
    return _filled(given, default, shape, what).astype(np.bool_)


def width(*tables: Any) -> int:
    """The columns of the widest table; a flat array is one column, and None has none."""
    widths = [
        np.shape(table)[1] if np.ndim(table) == 2 else 1 for table in tables if table is not None
    ]
    return max(widths, default=0)


def first(mask: Flags) -> list[int]:
    """The first row that is flagged, as a list of at most one."""
    return [int(mask.argmax())] if mask.any() else []


def _filled(given: object, default: float, shape: tuple[int, ...], what: str) -> Floats:
    values = as_floats(default if given is None else given, f"the column {what!r}")
    if values.ndim == 0:
        return np.full(shape, values)
    if values.size != math.prod(shape) or len(values) != shape[0]:
        raise InputError(f"the column {what!r} needs the shape {shape}, not {values.shape}")
    return values.reshape(shape)
