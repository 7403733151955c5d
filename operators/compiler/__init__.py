"""How kernels are declared and loaded.

Kernels run without numba's reference counting, which otherwise costs more than the work in a
small function over a tuple of arrays. So they cannot allocate, return arrays or assign to slices.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba
from numba._dispatcher import compute_fingerprint
from numba.core.registry import CPUDispatcher

from operators.compiler.cache import cache_on_disk
from operators.compiler.inner_functions import allow_in_kernels
from operators.compiler.pipelines import OPTIONS, FlatKernelPipeline, KernelPipeline
from operators.compiler.sources import ROOT, source_key
from problems.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """To other compiled code it is an inner function, so nothing ever links its machine code."""

    def __init__(self, function: Callable[..., Any], pipeline: type) -> None:
        if numba.config.DISABLE_JIT:
            raise InputError("the search runs only compiled, so unset NUMBA_DISABLE_JIT")
        options = OPTIONS | {"nopython": True, "nogil": True}
        super().__init__(function, targetoptions=options, pipeline_class=pipeline)
        self._inner_type = allow_in_kernels(function, inline=False)
        source = Path(function.__code__.co_filename)
        self.is_built_in = source.is_relative_to(ROOT / "operators")
        if self.is_built_in:
            cache_on_disk(self, source_key(source))

    @property
    def _numba_type_(self) -> Any:
        return self._inner_type


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It is cached on disk and releases the GIL."""
    return cast(Function, Kernel(function, KernelPipeline))


def flat_kernel(function: Function) -> Function:
    """A kernel that is slower to compile: its loops are vectorised, and its tuples are values.

    So it can hand them to a function that it knows only by its address.
    """
    return cast(Function, Kernel(function, FlatKernelPipeline))


def inner(function: Function) -> Function:
    """Compiles a function as part of the kernels that call it. From Python it is plain Python."""
    allow_in_kernels(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop: its callers never pay for a call."""
    allow_in_kernels(function, inline=True)
    return function


class Variant(NamedTuple):
    """A kernel for arguments of some types."""

    kernel: Any
    signature: tuple[Any, ...]

    @property
    def path(self) -> Path:
        return cast(Path, self.kernel._cache.path(self.signature, self.kernel.targetctx))

    @property
    def is_compiled(self) -> bool:
        return self.signature in self.kernel.overloads or os.path.isfile(self.path)  # noqa: PTH113

    def load(self) -> None:
        self.kernel.compile(self.signature)


_deferred: ContextVar[list[Variant] | None] = ContextVar("deferred", default=None)
_types: dict[tuple[type, bytes], Any] = {}


def load(function: Callable[..., Any], *arguments: Any) -> None:
    """Compiles a kernel for arguments like these, or reads it from the cache. Runs nothing."""
    variant = Variant(function, tuple(map(_type_of, arguments)))
    deferred = _deferred.get()
    if deferred is None or not getattr(function, "is_built_in", False) or variant.is_compiled:
        variant.load()
    elif variant not in deferred:
        deferred.append(variant)


def _type_of(value: Any) -> Any:
    """`numba.typeof` takes a millisecond for a tuple of arrays, and each island asks again."""
    try:
        key = type(value), compute_fingerprint(value)
    except (NotImplementedError, ValueError):
        return numba.typeof(value)
    if key not in _types:
        _types[key] = numba.typeof(value)
    return _types[key]


@contextmanager
def deferring_loads() -> Iterator[list[Variant]]:
    """Lists our kernels that `load` would have to compile, and leaves them to the caller."""
    token = _deferred.set(deferred := list[Variant]())
    try:
        yield deferred
    finally:
        _deferred.reset(token)
