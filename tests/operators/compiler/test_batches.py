import numba
import numpy as np
import pytest
from filelock import FileLock

from operators.compiler import Variant, batches, cache, deferring_loads, kernel, load
from operators.routes.neighbourhood import measure_arcs
from operators.spaces import space_for
from tests.support import make


@pytest.fixture
def variant(tmp_path, monkeypatch):
    """Of a small built-in kernel, which neither this process nor its cache has."""
    for module in (cache, batches):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path)
    arguments = space_for(make("tsp")).costs, np.zeros((2, 1), np.int32), np.zeros(1, np.int64)
    afresh = kernel(measure_arcs.py_func)
    with deferring_loads() as lacking:
        load(afresh, *arguments)
        load(afresh, *arguments)
    assert lacking == [Variant(afresh, tuple(map(numba.typeof, arguments)))]
    assert not lacking[0].is_compiled
    return lacking[0]


@pytest.mark.slow
def test_what_a_helper_process_compiles_is_loaded_here(variant):
    with batches._helper([variant]) as process:
        assert process.wait() == 0
    variant.load()
    assert (len(variant.kernel.stats.cache_hits), len(variant.kernel.stats.cache_misses)) == (1, 0)


def test_a_holder_of_the_lock_that_hangs_is_not_waited_for(variant, monkeypatch):
    monkeypatch.setattr(batches, "LONGEST_COMPILE", 0.01)
    variant.path.parent.mkdir()
    with FileLock(variant.path.with_suffix(".lock")):
        batches.compile_together([variant], cores=1)
    assert variant.signature in variant.kernel.overloads


def test_a_cache_that_takes_no_file_is_done_without(variant):
    variant.path.parent.touch()
    batches.compile_together([variant], cores=1)
    assert variant.signature in variant.kernel.overloads
