"""Checks that turn what a caller gives into plain values, or say what is wrong with it."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, quoted
from problems.limits import MAX_NODES


def as_floats(values: object, what: str) -> NDArray[np.float64]:
    """A float copy of `values`, which may hold NaN and infinity."""
    try:
        if isinstance(values, np.ndarray) and values.dtype.kind not in "biufO":
            raise TypeError(f"the array holds {values.dtype}")
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be numbers, in rows of one length: {error}") from None


def as_numbers(values: object, what: str) -> NDArray[np.float64]:
    """A finite float copy of `values`."""
    floats = as_floats(values, what)
    if not np.isfinite(floats).all():
        raise InputError(f"{what} must be finite numbers, without NaN or infinity")
    return floats


def as_tuple(values: Any, what: str) -> tuple[Any, ...]:
    """The items of a list, an array or the like; text, sets and mappings have no such order."""
    try:
        if not isinstance(values, str | bytes | dict | set | frozenset):
            return tuple(values.tolist() if isinstance(values, np.ndarray) else values)
    except TypeError:
        pass
    raise InputError(f"{what} must be a list, not {quoted(values)}")


def as_ids(values: object, what: str) -> tuple[int | str, ...]:
    return tuple(
        item if type(item) in (int, str) else _as_id(item, what) for item in as_tuple(values, what)
    )


def _as_id(value: Any, what: str) -> int | str:
    if isinstance(value, str):
        return str(value)
    if is_whole(value):
        return int(value)
    raise InputError(f"{what} must be whole numbers or text, not {quoted(value)}")


def is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def as_count(value: Any, what: str) -> int | None:
    if value is not None and not (is_whole(value) and 1 <= value <= MAX_NODES):
        raise InputError(
            f"{what} must be a whole number from 1 to {MAX_NODES:,}, not {quoted(value)}"
        )
    return None if value is None else int(value)


def as_limit(value: Any, what: str) -> float:
    """A number from 0; infinity is no limit."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_real and value >= 0):
        raise InputError(f"{what} must be a number from 0, not {quoted(value)}")
    return float(as_floats(value, what))


def as_flag(value: object, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be True or False, not {quoted(value)}")
    return bool(value)
