"""Idioms that keep the tour kernels quick to run and quick to compile."""

from typing import Any, cast

import numba
import numpy as np
from numpy.typing import NDArray

from operators.compiler import Function, inlined


def spliced(function: Function) -> Function:
    """For a function with one caller and much code below it: its source is pasted in there.

    numba optimises each function together with all that it calls, so each level compiles anew.
    """
    return cast(Function, numba.njit(inline="always")(function))


@inlined
def at(values: NDArray[Any], index: int) -> int:
    """`values[index]` in 64 bits, without numba's test for a negative index."""
    return np.int64(values[np.uint64(index)])  # type: ignore[return-value]


@inlined
def cell(table: NDArray[Any], row: int, column: int) -> int:
    """Like `at`, for a table."""
    return np.int64(table[np.uint64(row), np.uint64(column)])  # type: ignore[return-value]
