"""Loading the kernels before the clock starts, and telling the user when that means compiling."""

import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from numba.core import event

from islands.backends.base import available_cores
from operators.compiler import deferring_loads
from operators.compiler.batches import compile_together
from operators.compiler.cache import remove_unused
from operators.compiler.sources import all_source_keys
from operators.users import Announcer, is_compiling_own
from problems.cache import cache_folder, chosen_folder

log = logging.getLogger("islands")


@contextmanager
def compiling() -> Iterator[None]:
    """The kernels that `load` finds lacking in here are compiled at the end, on all cores."""
    announcer = Announcer(_announce_ours)
    with event.install_listener("numba:compile", announcer), _without_collections():
        with deferring_loads() as lacking:
            yield
        if lacking:
            _announce()
            compile_together(lacking, available_cores())
            remove_unused(all_source_keys())


def _announce_ours() -> None:
    """For a kernel that is compiled as it is called. A user's function announces itself."""
    if not is_compiling_own():
        _announce()


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler makes millions of objects that stay, and the collector would visit them all."""
    enabled = gc.isenabled()
    if enabled:
        gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@cache
def _announce() -> None:
    """Once for each process."""
    later = "Later runs start from the cache."
    if cache_folder() != chosen_folder():
        later = f"So will later runs, since {chosen_folder()} cannot be written; set ISLANDS_CACHE."
    log.warning("Compiling the search for this machine. %s", later)
