import subprocess
import sys

from tests.support import ROOT

PROGRAM = """
import gc, sys
from islands.backends.quick_start import quick_start

with quick_start():
    import numba
    assert numba.njit(lambda: 1)() == 1
assert gc.isenabled() and "scipy.linalg" not in sys.modules
from numba.np.linalg import ensure_blas
ensure_blas()
assert "ddot" in sys.modules["scipy.linalg.cython_blas"].__pyx_capi__
"""


def test_linear_algebra_is_imported_only_once_a_kernel_needs_it():
    subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, check=True, timeout=120)
