"""Checks for settings, and overriding an algorithm's parameters by name."""

import dataclasses
import numbers
from collections.abc import Collection, Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from problems.errors import InputError

Parameters = TypeVar("Parameters")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def require_whole(name: str, value: Any, low: int, high: int = 2**62) -> None:
    if not _is(value, numbers.Integral) or not low <= value <= high:
        span = f"from {low}" if high == 2**62 else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")


def require_number(name: str, value: Any, low: float, high: float = 1e300) -> None:
    if not _is(value, numbers.Real) or not low <= value <= high:
        span = f"from {low:g}" if high == 1e300 else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be a number {span}, not {value!r}")


def _is(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def override(defaults: Parameters, changes: Mapping[str, Any]) -> Parameters:
    """A copy of a dataclass with `changes`; text is read as the field's type, lists with commas."""
    types = get_type_hints(type(defaults))
    for name in changes:
        if name not in types:
            raise InputError(f"unknown parameter {name!r}; there are: {', '.join(types) or 'none'}")
    values = {name: _convert(name, value, types[name]) for name, value in changes.items()}
    return dataclasses.replace(defaults, **values)  # type: ignore[type-var]


def _convert(name: str, value: Any, kind: Any) -> Any:
    if get_origin(kind) is tuple:
        parts = value.replace("+", ",").split(",") if isinstance(value, str) else value
        if not isinstance(parts, list | tuple):
            raise InputError(f"the parameter {name} takes a list, not {value!r}")
        return tuple(_convert(name, part, get_args(kind)[0]) for part in parts)
    options = get_args(kind) or (kind,)
    if not isinstance(value, str):
        return value.item() if hasattr(value, "item") else value
    if type(None) in options and value.lower() == "none":
        return None
    if get_origin(options[0]) is Literal or get_origin(kind) is Literal:
        choices = {str(each): each for each in get_args(options[0]) or options}
        require_choice(f"the parameter {name}", value, choices)
        return choices[value]
    if options[0] is Any:
        return value
    try:
        return _TRUTH[value.lower()] if options[0] is bool else options[0](value.strip())
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"the parameter {name} takes {options[0].__name__}, not {value!r}"
        ) from None
