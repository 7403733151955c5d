"""Fills the compile cache before the tests: python -m tests.warm_up"""

import os

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # as in conftest.py, and before numba is imported

if __name__ == "__main__":
    from islands.precompile import compile_ahead

    compile_ahead()
