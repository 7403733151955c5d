"""How unusable and doubtful input is reported."""

import warnings


class InputError(ValueError):
    """A file, an array or a request that cannot be used. The message names the cause."""


class InputWarning(UserWarning):
    """The input was used, but perhaps not as its author meant."""


def note(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def quoted(text: object) -> str:
    """A piece of the input, made short and printable for a message."""
    shown = repr(text)
    return shown if len(shown) <= 50 else f"{shown[:46]}...{shown[-1]}"
