"""A user's function for numba to compile afresh, with bounds checks in all that it calls.

numba freezes the globals of a function when it first compiles it. A helper that the user has
compiled may thus hold old values, and it checks no index. So each helper is copied as well.
"""

from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.typing.templates import builtin_registry

from operators.fingerprints import (
    Fingerprint,
    captured,
    globals_read,
    is_jitted,
    is_steady,
    jit_settings,
    plain,
)


def checked_copy(found: Fingerprint, suffix: str, **options: Any) -> Any:
    """The first of the functions, as a numba one that may allocate. `suffix` ends each name."""
    copier = _Copier(found, suffix)
    return copier.function(found.functions[0], options)


def overloaded(functions: list[FunctionType]) -> list[FunctionType]:
    """Those for which numba has been told to compile other code than their own."""
    return [
        function
        for function, kind in list(builtin_registry.globals)
        if isinstance(function, FunctionType)
        and function in functions
        and "register_jitable" not in repr(getattr(kind.templates[0], "_overload_func", None))
    ]


class _Copier:
    def __init__(self, found: Fingerprint, suffix: str) -> None:
        self._found, self._suffix = found, suffix
        self._copies: dict[int, Any] = {}
        # A block of `objmode` calls plain functions as Python.
        self._kept = found.functions if "objmode" in found.names else overloaded(found.functions)

    def function(self, original: Any, options: dict[str, Any]) -> Any:
        source, signatures = plain(original), options.pop("signatures", None)
        cells = {name: CellType() for name in source.__code__.co_freevars}
        known = {name: source.__globals__.get(name) for name in ("__builtins__", "__name__")}
        copy = FunctionType(
            source.__code__, known, source.__name__, source.__defaults__, tuple(cells.values())
        )
        copy.__kwdefaults__ = source.__kwdefaults__
        copy.__qualname__ = f"{source.__name__}_{len(self._copies)}_{self._suffix}"
        jitted = numba.njit(nogil=True, boundscheck=True, _nrt=True, **options)(copy)
        self._copies[id(original)] = jitted
        known.update({name: self._value(value) for name, value in globals_read(source).items()})
        for name, value in captured(source).items():
            cells[name].cell_contents = self._value(value)
        if signatures:
            for signature in signatures:
                jitted.compile(signature)
            jitted.disable_compile()
        return jitted

    def _value(self, value: Any) -> Any:
        if id(value) in self._copies:
            return self._copies[id(value)]
        if isinstance(value, np.ndarray):  # numba keeps only the address of a large one
            return value.copy(order="K")
        if isinstance(value, tuple):
            items = [self._value(item) for item in value]
            return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
        if isinstance(value, ModuleType) and not is_steady(value):
            return self._module(value)
        if not any(plain(value) is function for function in self._found.functions):
            return value
        if is_jitted(value):
            return self.function(value, jit_settings(value))
        return value if value in self._kept else self.function(value, {})

    def _module(self, module: ModuleType) -> ModuleType:
        copy = self._copies[id(module)] = ModuleType(module.__name__)
        for name, value in sorted(vars(module).items()):
            setattr(copy, name, self._value(value) if name in self._found.names else value)
        return copy
