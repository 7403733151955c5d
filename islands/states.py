"""Checks for restored state. Kernels do not check bounds, so nothing reaches them unchecked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError


def restore_array(
    target: NDArray[Any], saved: Any, low: float | None = None, high: float | None = None
) -> None:
    """Copies `saved` into `target` if it has the same type and shape, and values from low to high."""
    alike = isinstance(saved, np.ndarray) and (saved.dtype, saved.shape) == (
        target.dtype,
        target.shape,
    )
    if not alike or np.isnan(saved).any():
        raise InputError("a saved array has the wrong type or size")
    if (low is not None and (saved < low).any()) or (high is not None and (saved > high).any()):
        raise InputError("a saved array holds a value out of range")
    target[...] = saved


def restored_int(saved: Any, low: int = 0, high: int = 2**62) -> int:
    if type(saved) is not int or not low <= saved <= high:
        raise InputError(f"a saved count is out of range: {saved!r}")
    return saved


def restored_float(saved: Any, low: float = -1e300, high: float = 1e300) -> float:
    if type(saved) not in (int, float) or not low <= saved <= high:
        raise InputError(f"a saved number is out of range: {saved!r}")
    return float(saved)
