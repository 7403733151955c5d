"""Which fields of a dataclass are off their defaults, and so have to be saved."""

from collections.abc import Collection
from dataclasses import MISSING, fields, replace
from typing import Any

import numpy as np

from problems.errors import InputError


def fields_set(value: Any, besides: Collection[str]) -> list[str]:
    """The sorted names of the fields, `besides` some, without which `value` would be another."""
    names = []
    unset: dict[str, Any] = {}
    for field in sorted(fields(value), key=lambda field: field.name):
        if not field.init or field.name in besides:
            continue
        default = field.default if field.default_factory is MISSING else field.default_factory()
        trial = unset | {field.name: default}
        if default is not MISSING and (
            _same(getattr(value, field.name), default) or _is_filled_in(value, trial)
        ):
            unset = trial
        else:
            names.append(field.name)
    return names


def _is_filled_in(value: Any, defaults: dict[str, Any]) -> bool:
    """A constructor may expand a default, as from an empty array to a zero for each node."""
    try:
        remade = replace(value, **defaults)
    except InputError:
        return False
    return all(_same(getattr(value, name), getattr(remade, name)) for name in defaults)


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return bool(np.array_equal(one, other))
    return bool(one == other)
