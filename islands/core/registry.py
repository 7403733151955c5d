"""Users' own parts by name, so that checkpoints and the command line can refer to them."""

import runpy
from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import Any

from problems.errors import InputError

Parts = dict[str, dict[str, Any]]

_parts: Parts = {}


def register(kind: str, name: str, part: Any) -> None:
    """A later part replaces an earlier one of the same name, as when a notebook cell runs again."""
    registered(kind)[name] = part


def registered(kind: str) -> dict[str, Any]:
    return _parts.setdefault(kind, {})


def new_name(kind: str, function: Any, built_in: Collection[str]) -> str:
    """The name that a user's function goes by."""
    if not callable(function) or not hasattr(function, "__name__"):
        raise InputError(f"@islands.{kind} goes on a function, not on {function!r}")
    if function.__name__ in built_in:
        raise InputError(f"{function.__name__} is the name of a built-in {kind}")
    return str(function.__name__)


def all_parts() -> Parts:
    return {kind: dict(parts) for kind, parts in _parts.items()}


def register_all(parts: Parts) -> None:
    for kind, named in parts.items():
        registered(kind).update(named)


def load_plugin(path: str | PathLike[str]) -> None:
    """Runs a Python file whose decorators register its parts."""
    if not Path(path).is_file():
        raise InputError(f"{path}: the plugin file does not exist")
    try:
        runpy.run_path(str(path), run_name=f"islands_plugin_{Path(path).stem}")
    except Exception as error:
        raise InputError(f"{path}: the plugin failed: {type(error).__name__}: {error}") from error
