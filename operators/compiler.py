"""How kernels are compiled and cached.

Kernels run without numba's reference counting, which otherwise costs more than the work in a
small function over a tuple of arrays. So they cannot allocate, return arrays or assign to slices.
"""

import hashlib
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock, Timeout
from numba.core import event
from numba.extending import register_jitable

from problems.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_SOURCES = Path(__file__).parent
_IMPORT = re.compile(rb"^from operators\.([\w.]+) import", re.MULTILINE)
_LONGEST_COMPILE = 60
_decorating = threading.Lock()


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    source = Path(function.__code__.co_filename)
    if source.is_relative_to(_SOURCES):
        # numba reads the folder when caching is enabled; the user's own setting is put back.
        with _decorating:
            users_folder = numba.config.CACHE_DIR
            numba.config.CACHE_DIR = str(cache_folder() / _source_hash(source))
            try:
                dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = users_folder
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


@cache
def _source_hash(source: Path) -> str:
    """Covers every module that `source` can call: numba itself only watches the one file."""
    texts: dict[Path, bytes] = {}
    waiting = [source]
    while waiting:
        path = waiting.pop()
        if path not in texts and path.is_file():
            texts[path] = path.read_bytes()
            modules = _IMPORT.findall(texts[path])
            waiting += [_SOURCES / f"{name.decode().replace('.', '/')}.py" for name in modules]
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(texts):
        digest.update(texts[path])
    return digest.hexdigest()[:16]
