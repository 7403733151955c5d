"""Checks for restored state. Kernels do not check bounds, so nothing reaches them unchecked."""

from collections.abc import Callable
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError

Record = TypeVar("Record")
State = dict[str, Any]


def restore_array(
    target: NDArray[Any], saved: Any, low: float | None = None, high: float | None = None
) -> None:
    """Copies `saved` into `target` if it has that type and shape, and values from low to high."""
    alike = isinstance(saved, np.ndarray) and (saved.dtype, saved.shape) == (
        target.dtype,
        target.shape,
    )
    if not alike or np.isnan(saved).any():
        raise InputError("a saved array has the wrong type or size")
    if (low is not None and (saved < low).any()) or (high is not None and (saved > high).any()):
        raise InputError("a saved array holds a value out of range")
    target[...] = saved


def restored_nodes(saved: Any, size: int) -> NDArray[np.int32]:
    """A copy of a flat array of one or more numbers from 0 to `size` - 1."""
    nodes = np.zeros(max(1, np.size(saved)), np.int32)
    restore_array(nodes, saved, 0, size - 1)
    return nodes


def restored_int(saved: Any, low: int = 0, high: int = 2**62) -> int:
    if type(saved) is not int or not low <= saved <= high:
        raise InputError(f"a saved count is out of range: {saved!r}")
    return saved


def restored_float(saved: Any, low: float = -1e300, high: float = 1e300) -> float:
    if type(saved) not in (int, float) or not low <= saved <= high:
        raise InputError(f"a saved number is out of range: {saved!r}")
    return float(saved)


def restored_record(kind: type[Record], saved: Any) -> Record:
    """A dataclass or named tuple from a dict whose values have the types of its fields."""
    hints = _field_types(kind)
    if not isinstance(saved, dict) or not all(
        name in hints and _has_type(value, hints[name]) for name, value in saved.items()
    ):
        raise InputError(f"a saved {kind.__name__} has a wrong field")
    return kind(**saved)


def restored_row(kind: type[Record], saved: Any) -> Record:
    """A named tuple from a list of its fields."""
    return restored_record(kind, dict(zip(_field_types(kind), saved, strict=True)))


_field_types: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


def _has_type(value: Any, hint: Any) -> bool:
    origin, inner = get_origin(hint), get_args(hint)
    if origin is UnionType:
        return any(_has_type(value, option) for option in inner)
    if origin is list:
        return isinstance(value, list) and all(_has_type(item, inner[0]) for item in value)
    if origin is tuple:
        whole = isinstance(value, list | tuple) and len(value) == len(inner)
        return whole and all(map(_has_type, value, inner))
    if origin is dict:
        return isinstance(value, dict) and all(_has_type(item, inner[1]) for item in value.values())
    if hint is float:
        return type(value) in (int, float) and value == value
    return hint is Any or isinstance(value, hint)
