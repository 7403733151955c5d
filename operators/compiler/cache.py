"""Compiled kernels on disk. A cache only saves time, so no fault of it ends a run.

numba's own cache has an index that one bad write spoils for good, and it watches only the file in
which a function stands. Here each compiled kernel is one file with a checksum, under a given key.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
import time
import uuid
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from operators.interrupts import postponing_interrupts
from problems.cache import cache_folder

UNUSED_DAYS = 14
_FOLDER_NAME = re.compile(r"[0-9a-f]{16}")
# The last two are numba's, which release 0.1 used.
_OUR_SUFFIXES = (".kernel", ".partial", ".lock", ".nbi", ".nbc")
_CHECKSUM_BYTES = 32

log = logging.getLogger("islands")
# Why kernels could not be saved in this process.
unsaved_causes: set[str] = set()


def cache_on_disk(dispatcher: Any, key: str) -> None:
    """Keeps what a numba function compiles to. `key` must change whenever that code would.

    Machine code is linked by name, so two functions that differ need different `__qualname__`s.
    """
    dispatcher._cache = KernelCache(dispatcher.py_func.__qualname__, key)


class KernelCache(NullCache):  # type: ignore[misc]
    def __init__(self, name: str, key: str) -> None:
        self._name, self._key = name, key

    def load_overload(self, signature: Any, context: Any) -> Any:
        path = self.path(signature, context)
        try:
            data = path.read_bytes()
        except OSError:
            return None
        checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(payload).digest():
            return None  # compiled again, and then replaced
        with suppress(OSError):
            os.utime(path)
        if b"NRT_" in payload:
            context.refresh()  # links numba's allocator, which takes longer than all the loading
        try:
            with postponing_interrupts():
                return CompileResult._rebuild(context, *pickle.loads(payload))
        except Exception:  # such as a class of the user's that has moved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        path = self.path(signature, compiled.target_context)
        partial = path.with_name(f"{uuid.uuid4().hex[:16]}.partial")
        try:
            payload = dumps(compiled._reduce())
        except Exception:  # a user's function may hold what cannot be pickled
            return
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(payload).digest() + payload)
            partial.replace(path)
        except OSError as error:
            _note_unsaved(str(error.strerror))
            with suppress(OSError):
                partial.unlink()

    def path(self, signature: Any, context: Any) -> Path:
        variant = _digest(self._name, signature, context.codegen().magic_tuple())
        name = re.sub(r"\W", "", self._name)[-40:]
        return cache_folder() / _folder_name(self._key) / f"{name}-{variant}.kernel"


def remove_unused(keys_in_use: Collection[str]) -> None:
    """Deletes the kernels of other releases and environments that nothing has loaded lately."""
    kept = {_folder_name(key) for key in keys_in_use}
    with suppress(OSError):
        for folder in cache_folder().iterdir():
            if _FOLDER_NAME.fullmatch(folder.name) and folder.name not in kept:
                with suppress(OSError):
                    _remove_if_unused(folder)


def _remove_if_unused(folder: Path) -> None:
    """The cache may be a folder of the user's, so one with any other file in it stays."""
    paths = list(folder.rglob("*"))
    files = [path for path in paths if not path.is_dir()]
    long_ago = time.time() - UNUSED_DAYS * 86_400
    last_used = (max(path.stat().st_mtime, path.stat().st_atime) for path in files)
    if all(path.suffix in _OUR_SUFFIXES for path in files) and max(last_used, default=0) < long_ago:
        for path in files:
            path.unlink()
        for emptied in sorted({folder, *paths} - set(files), reverse=True):
            emptied.rmdir()


def _folder_name(key: str) -> str:
    libraries = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
    return _digest(key, libraries, numba.config.BOUNDSCHECK, int(numba.config.OPT))


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _note_unsaved(cause: str) -> None:
    if not unsaved_causes:
        log.warning(
            "The compiled search cannot be kept in %s (%s), so the next run compiles again. "
            "ISLANDS_CACHE names another folder.",
            cache_folder(),
            cause,
        )
    unsaved_causes.add(cause)
