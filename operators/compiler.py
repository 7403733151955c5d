"""How kernels are compiled and cached.

Kernels run without numba's reference counting, which otherwise costs more than the work in a
small function over a tuple of arrays. So they cannot allocate, return arrays or assign to slices.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock, Timeout
from numba.core import event
from numba.extending import register_jitable

from operators.kernel_cache import cache_on_disk
from operators.sources import source_key
from problems.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_SOURCES = Path(__file__).parent
_LONGEST_COMPILE = 60


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    source = Path(function.__code__.co_filename)
    if source.is_relative_to(_SOURCES):
        cache_on_disk(dispatcher, partial(source_key, source))
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compiles a function as part of the kernels that call it. From Python it is plain Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop: its callers never pay for a call."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def load(function: Callable[..., Any], *arguments: Any) -> None:
    """Compiles a kernel for arguments like these, or reads it from the cache. Runs nothing."""
    cast(Any, function).compile(tuple(numba.typeof(argument) for argument in arguments))


class _Busy(BaseException):
    """Another process is compiling what this one needs."""


def compile_once(load_kernels: Callable[[], None], announce: Callable[[], None]) -> None:
    """On a cache miss, one process of a machine compiles while the others wait for it."""
    lock = FileLock(cache_folder() / "lock")
    thread = threading.get_ident()

    class OnMiss(event.Listener):  # type: ignore[misc]
        missed = False

        def on_start(self, _: object) -> None:
            if not self.missed and threading.get_ident() == thread:
                self.missed = True
                announce()
                try:
                    lock.acquire(timeout=0)
                except Timeout:
                    raise _Busy from None

        def on_end(self, _: object) -> None: ...

    try:
        with event.install_listener("numba:compile", OnMiss()):
            load_kernels()
    except _Busy:
        # The lock only saves work, so a holder that hangs is not waited for forever.
        with suppress(Timeout):
            lock.acquire(timeout=_LONGEST_COMPILE)
        load_kernels()
    finally:
        lock.release()
