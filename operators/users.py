"""Compiles a user's function, and names it when it fails."""

import re
from collections.abc import Callable
from typing import Any

import numba
from numba.core.errors import NumbaError

from problems.errors import InputError


def checked(function: Callable[..., Any]) -> Callable[..., Any]:
    """A plain or numba function, compiled with bounds checks. Unlike a kernel it may allocate."""
    plain = getattr(function, "py_func", function)
    return numba.njit(nogil=True, boundscheck=True, _nrt=True)(plain)  # type: ignore[no-any-return]


def failure(part: str, error: Exception) -> InputError:
    """`part` is, say, "the crossover pmx"."""
    if not isinstance(error, NumbaError):
        return InputError(f"{part} failed: {type(error).__name__}: {error}")
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    lines = [line.strip() for line in text.splitlines()]
    causes = [line for line in lines if line and not line.startswith("Failed in nopython")]
    place = re.search(r'File "(.+)", line (\d+)', text)
    where = f" ({place[1]}, line {place[2]})" if place and "operators" not in place[1] else ""
    return InputError(f"{part} does not compile with numba{where}: {' '.join(causes[:1])}")
