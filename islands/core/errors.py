"""The error of a run that could not go on."""

from typing import Any


class RunError(RuntimeError):
    """A run that could not go on. `result` is the best `Result` so far, or None."""

    result: Any = None
