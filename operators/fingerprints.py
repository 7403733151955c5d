"""What a user's function does, as a hash: its code, the values it reads and the functions it calls.

File names and line numbers are left out, since a notebook's cell has new ones in every kernel.
"""

import dis
import hashlib
import pickle
import random
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from enum import EnumMeta
from functools import lru_cache, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

GENERATORS = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)
_STEADY = {"islands", "operators", "problems", "numba", "numpy"}
_LITERALS = (bool, int, float, complex, str, bytes, range, slice, type(None), type(...), np.dtype)
_DATA = (*_LITERALS, tuple, list, set, frozenset, dict, np.ndarray, np.generic)


@dataclass
class Fingerprint:
    """`names` are all that the code mentions, and `functions` the user's own that it reaches.

    `digest` may miss a change within one of the `opaque` objects.
    """

    digest: str = ""
    names: set[str] = field(default_factory=set)
    functions: list[FunctionType] = field(default_factory=list)
    opaque: list[Any] = field(default_factory=list)

    @property
    def may_draw(self) -> bool:
        """Whether it might use `np.random` or `random`."""
        return bool(self.opaque) or any("random" in name.split(".") for name in self.names)


def fingerprint(function: Callable[..., Any]) -> Fingerprint:
    # One function may hand a module to another, so all names count as attributes of all modules.
    attributes: set[str] = set()
    while True:
        walk = _Walk(plain(function), attributes)
        if not walk.met_a_module or walk.found.names <= attributes:
            walk.found.digest = walk.hash.hexdigest()[:32]
            return walk.found
        attributes |= walk.found.names


def plain(function: Any) -> Any:
    """The Python function behind a numba one."""
    return function.py_func if is_jitted(function) else function


def is_jitted(value: Any) -> bool:
    return hasattr(type(value), "nopython_signatures")


def is_steady(value: Any) -> bool:
    """Whether it changes only with a release. A user's file may be named like one of Python's."""
    package = _package(value)
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    is_pythons = not file.endswith(".py") or Path(file).is_relative_to(Path(dis.__file__).parent)
    return package in _STEADY or (package in sys.stdlib_module_names and is_pythons)


def globals_read(function: FunctionType) -> dict[str, Any]:
    known = function.__globals__
    return {name: known[name] for name in _global_names(function.__code__) if name in known}


def captured(function: FunctionType) -> dict[str, Any]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            values[name] = cell.cell_contents
    return values


def jit_settings(jitted: Any) -> dict[str, Any]:
    """What the user told numba that changes a function's results."""
    options = jitted.targetoptions
    settings = {name: options[name] for name in ("fastmath", "error_model") if name in options}
    fixed = None if jitted._can_compile else jitted.nopython_signatures
    return settings | {"locals": dict(jitted.locals), "signatures": fixed}


def _home(value: Any) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, FunctionType):  # `functools.wraps` copies another's `__module__`
        return str(value.__globals__.get("__name__"))
    return str(getattr(value, "__module__", None) or type(value).__module__)


def _package(value: Any) -> str:
    return _home(value).partition(".")[0]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _members(kind: type) -> Iterator[Any]:
    """A class's methods and constants, which a pickle leaves out."""
    for name, member in vars(kind).items():
        if isinstance(member, staticmethod | classmethod | property):
            yield member.fget if isinstance(member, property) else member.__func__
        elif isinstance(member, FunctionType) or (
            isinstance(member, _DATA) and not name.startswith("__")
        ):
            yield member


@lru_cache(1024)
def _global_names(code: CodeType) -> list[str]:
    steps = (step for inner in _codes(code) for step in dis.get_instructions(inner))
    return sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})


class _Walk:
    """It enters the plain functions of no installed library but the one that it starts in."""

    def __init__(self, start: Any, attributes: set[str]) -> None:
        self.found, self.hash, self.met_a_module = Fingerprint(), hashlib.sha256(), False
        self._attributes, self._package = attributes, _package(start)
        self._path: list[int] = []
        (self._function if isinstance(start, FunctionType) else self.describe)(start)

    def describe(self, value: Any) -> None:
        if id(value) in self._path:
            self._write("again", self._path.index(id(value)))
            return
        self._path.append(id(value))
        try:
            self._describe(value)
        except Exception:  # such as an odd `__getattr__`, or lists that nest too deeply
            self.found.opaque.append(value)
        self._path.pop()

    def _describe(self, value: Any) -> None:
        self._write(type(value).__name__, *getattr(type(value), "_fields", ()))
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self._write(
                value.dtype, value.shape, value.flags.c_contiguous, value.flags.f_contiguous
            )
            self.hash.update(value.tobytes())
        elif isinstance(value, _LITERALS):
            self._write(value, getattr(value, "real", None))  # the latter for an `IntEnum`
        elif isinstance(value, tuple | list | set | frozenset | dict):
            self._collection(value)
        elif isinstance(value, CodeType):
            self._code(value)
        elif isinstance(value, ModuleType):
            self._module(value)
        elif callable(value):
            self._callable(value)
        else:
            self._opaque(value)

    def _is_library(self, value: Any) -> bool:
        file = getattr(sys.modules.get(_home(value)), "__file__", None) or ""
        return "-packages" in file and _package(value) not in (self._package, "__main__")

    def _write(self, *parts: Any) -> None:
        self.hash.update(repr(parts).encode())

    def _collection(self, values: Any) -> None:
        self._write(len(values))
        if isinstance(values, set | frozenset):
            values = sorted(values, key=repr)
        for item in [*values, *(values.values() if isinstance(values, Mapping) else ())]:
            self.describe(item)

    def _code(self, code: CodeType) -> None:
        self._write(code.co_code, code.co_exceptiontable)
        self._write(code.co_argcount, code.co_kwonlyargcount, code.co_flags & 0xF)
        self._write(code.co_names, code.co_varnames, code.co_freevars)
        texts = (constant for constant in code.co_consts if isinstance(constant, str))
        self.found.names.update(code.co_names, texts)  # a text may be for `getattr`
        self.describe(code.co_consts)

    def _module(self, module: ModuleType) -> None:
        self._write(module.__name__)
        self.found.names.add(module.__name__)
        if is_steady(module):
            return
        contents, self.met_a_module = vars(module), True
        if "__getattr__" in contents:  # what it holds depends on what has been asked for
            self.found.opaque.append(module)
        else:
            self.describe({name: contents[name] for name in sorted(self._attributes & {*contents})})

    def _callable(self, value: Any) -> None:
        owner = getattr(value, "__self__", None)
        if isinstance(value, EnumMeta):
            self.describe({name: getattr(value, name).value for name in value.__members__})
        elif isinstance(value, type) and issubclass(value, tuple):
            self.describe([getattr(value, name, None) for name in ("_fields", "_field_defaults")])
        elif isinstance(value, partial):
            self.describe([value.func, value.args, value.keywords])
        elif not isinstance(owner, ModuleType | None):
            self._method(value, owner)
        elif is_steady(plain(value)) and _is_exported(value):
            self._write(_home(value), getattr(value, "__name__", value))
            self.found.names.add(_home(value))
        elif is_jitted(value):
            self._write(jit_settings(value))
            self._function(value.py_func)
        elif isinstance(value, FunctionType) and not self._is_library(value):
            self._function(value)
        else:
            self._opaque(value)

    def _method(self, method: Any, owner: Any) -> None:
        """`from random import randrange` gives a method of the module's own generator."""
        name = getattr(method, "__name__", "")
        modules = [sys.modules.get(module) for module in ("random", "numpy.random")]
        if any(getattr(getattr(one, name, None), "__self__", None) is owner for one in modules):
            self._write(_home(owner), name)
            self.found.names.add("random")
        else:
            self.describe([name, owner, getattr(method, "__func__", None)])

    def _function(self, function: FunctionType) -> None:
        if function in self.found.functions:
            self._write(self.found.functions.index(function))
            return
        self.found.functions.append(function)
        self.describe([function.__code__, function.__defaults__, function.__kwdefaults__])
        self.describe([globals_read(function), captured(function)])

    def _opaque(self, value: Any) -> None:
        self.found.opaque.append(value)
        self._write(getattr(value, "__name__", None))
        for kind in (value if isinstance(value, type) else type(value)).__mro__:
            if not (is_steady(kind) or self._is_library(kind)):
                self.describe([*_members(kind)])
        if not isinstance(value, GENERATORS):  # whose state changes with every draw
            with suppress(Exception):
                self.hash.update(pickle.dumps(value, protocol=4))


def _is_exported(value: Any) -> bool:
    """A library's own function or class, and not an object that it made of a user's function."""
    if isinstance(value, np.ufunc):
        return getattr(np, value.__name__, None) is value
    if _home(type(value)).startswith("numba.core.types"):
        return True
    return getattr(sys.modules.get(_home(value)), getattr(value, "__name__", ""), None) is value
