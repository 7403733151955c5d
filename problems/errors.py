"""How unusable and doubtful input is reported."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Ours, and those of Python's through which our functions call each other.
_INNER_PACKAGES = {"islands", "operators", "problems", "contextlib", "functools"}
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


class InputError(ValueError):
    """A file, an array or a request that cannot be used. The message names the cause."""


class InputWarning(UserWarning):
    """The input was used, but perhaps not as its author meant."""


def note(message: str) -> None:
    """Python shows it with the user's own line that led to it."""
    if (held := _held.get()) is not None:
        held.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).split(".")[0] in _INNER_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def holding_notes() -> Iterator[list[str]]:
    """Lists this thread's notes instead of giving them. A warning filter acts on all threads."""
    token = _held.set(held := list[str]())
    try:
        yield held
    finally:
        _held.reset(token)


def quoted(text: object) -> str:
    """A piece of the input, made short and printable for a message."""
    shown = repr(text)
    return shown if len(shown) <= 50 else f"{shown[:46]}...{shown[-1]}"
