"""Less work for a new process that loads its kernels from the cache."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import ModuleType

BLAS = "scipy.linalg.cython_blas"


@contextmanager
def quick_start() -> Iterator[None]:
    """Imports make many objects that stay, so the garbage collector need never visit them."""
    gc.disable()
    try:
        _import_numba()
        yield
    finally:
        gc.freeze()
        gc.enable()


def _import_numba() -> None:
    """numba imports all of SciPy's linear algebra only to learn that it is installed.

    A placeholder tells it so. A kernel that does use BLAS imports the real module later.
    """
    import_module("numba")
    if BLAS not in sys.modules:
        sys.modules[BLAS] = ModuleType(BLAS)
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            del sys.modules[BLAS]
