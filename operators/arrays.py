"""Array types, and the few array moves that kernels cannot leave to NumPy."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from operators.compiler import inlined

Nodes = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.uint8]
Array = TypeVar("Array", bound=NDArray[Any])

CACHE_LINE = 64
# Unlike `int`, this widens an unsigned field in a kernel, so that differences may be negative.
# Both also make a plain value of a constant, for which numba would compile the callee once more.
signed = cast(Callable[[Any], int], np.int64)
flag = cast(Callable[[Any], bool], np.bool_)


def frozen(array: Array) -> Array:
    """A read-only view. Ray maps shared arrays read-only, and numba compiles for that apart."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view  # type: ignore[return-value]


def private_zeros(length: int, dtype: DTypeLike) -> NDArray[Any]:
    """A small array alone on its cache lines: writing it does not slow another island's thread."""
    padding = CACHE_LINE // np.dtype(dtype).itemsize
    return np.zeros(length + 2 * padding, dtype)[padding : padding + length]


@inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def fill(target: NDArray[Any], value: float) -> None:
    for index in range(len(target)):
        target[index] = value


@inlined
def reverse(values: NDArray[Any]) -> None:
    last = len(values) - 1
    for index in range(len(values) // 2):
        mirror = np.uint64(last - index)
        values[index], values[mirror] = values[mirror], values[index]
