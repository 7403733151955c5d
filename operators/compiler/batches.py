"""Compiles the kernels that a search lacks, on all cores.

Processes share the work through the cache: each takes the largest kernel that no other has locked.
So do the islands of one machine, and runs that start together.
"""

import gc
import logging
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryFile
from threading import Event, Thread
from types import FunctionType
from typing import Any

from operators.compiler import Variant
from operators.compiler.sources import ROOT
from problems.cache import cache_folder

# A lock only saves work, so a holder that hangs is not waited for longer.
LONGEST_COMPILE = 60
# Bytes of Python code that take as long to compile as a helper process takes to start.
WORTH_A_HELPER = 4000
PROGRESS_SECONDS = 2.0

log = logging.getLogger("islands.compiler")


def compile_together(variants: Sequence[Variant], cores: int) -> None:
    variants = sorted(variants, key=_size, reverse=True)
    with _helpers(variants, cores - 1), _showing_progress(variants):
        _compile_unlocked(variants)
        for variant in variants:
            with _locked(variant.path, LONGEST_COMPILE):
                variant.load()


def _compile_unlocked(variants: Sequence[Variant]) -> None:
    for variant in variants:
        with _locked(variant.path, 0) as ours:
            if ours and not variant.is_compiled:
                variant.load()


@contextmanager
def _locked(path: Path, seconds: float) -> Iterator[bool]:
    """False if another process holds the lock. Where none can be made, all go ahead."""
    from filelock import FileLock, Timeout  # slow to import, and a warm start needs none

    with ExitStack() as held:
        free = True
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(path.with_suffix(".lock"), seconds))
        except Timeout:
            free = False
        except (OSError, NotImplementedError):
            pass
        yield free


@contextmanager
def _helpers(variants: Sequence[Variant], most: int) -> Iterator[None]:
    """Only one process of a machine has helpers. Whatever they fail to do, it does itself."""
    sizes = list(map(_size, variants))
    # None finishes before the largest kernel does, so more than this would only wait.
    rest = sum(sizes[1:])
    count = min(most, rest // WORTH_A_HELPER, rest // sizes[0] + 1)
    with _locked(cache_folder() / "helpers", 0) as ours, ExitStack() as running:
        if ours and not getattr(sys, "frozen", False):
            for _ in range(count):
                with suppress(OSError):
                    running.enter_context(_helper(variants))
        yield


@contextmanager
def _helper(variants: Sequence[Variant]) -> Iterator[subprocess.Popen[bytes]]:
    with TemporaryFile() as orders:
        pickle.dump([(*_name(each.kernel), each.signature) for each in variants], orders)
        orders.seek(0)
        path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=orders,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "ISLANDS_CACHE": str(cache_folder())},
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def _showing_progress(variants: Sequence[Variant]) -> Iterator[None]:
    finished, began = Event(), time.monotonic()

    def show() -> None:
        while not finished.wait(PROGRESS_SECONDS):
            done = sum(variant.is_compiled for variant in variants)
            log.info("%.0f s  compiled %d of %d", time.monotonic() - began, done, len(variants))

    Thread(target=show, name="compile progress", daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def _size(variant: Variant) -> int:
    """Of the kernel's code and of all that it calls, which foretells the time to compile it."""
    functions = [variant.kernel.py_func]
    for function in functions:
        for name in function.__code__.co_names:
            named = function.__globals__.get(name)
            callee = getattr(named, "py_func", named)
            ours = isinstance(callee, FunctionType) and callee.__module__.startswith("operators.")
            if ours and callee not in functions:
                functions.append(callee)
    return sum(len(function.__code__.co_code) for function in functions)


def _name(kernel: Any) -> tuple[str, str]:
    return kernel.py_func.__module__, kernel.py_func.__qualname__


def _help() -> None:
    gc.disable()  # the process is short-lived
    orders = pickle.load(sys.stdin.buffer)
    _compile_unlocked(
        [Variant(getattr(import_module(module), name), kinds) for module, name, kinds in orders]
    )


if __name__ == "__main__":
    _help()
