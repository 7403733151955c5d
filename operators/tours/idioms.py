"""Idioms that keep the tour kernels quick to run and quick to compile."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.compiler import inlined


@inlined
def at(values: NDArray[Any], index: int) -> int:
    """`values[index]` in 64 bits, without numba's test for a negative index."""
    return np.int64(values[np.uint64(index)])  # type: ignore[return-value]


@inlined
def cell(table: NDArray[Any], row: int, column: int) -> int:
    """Like `at`, for a table."""
    return np.int64(table[np.uint64(row), np.uint64(column)])  # type: ignore[return-value]
