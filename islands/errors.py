from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from islands.result import Result


class RunError(RuntimeError):
    """A run that could not go on. `result` holds the best so far, if there was a solution."""

    result: "Result | None" = None
