"""Makes `np.random` and `random` in a user's function follow the island's own generator.

They are seeded before each call, since islands take turns on a thread and a checkpoint holds only
the island's state. That state is read but not advanced: the search draws between any two calls.
"""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba import types
from numba.cpython.randomimpl import get_state_ptr
from numba.extending import intrinsic

from operators.compiler import flat_kernel
from operators.rng import Rng, random_bits

_TWISTER_WORDS = 624
# Python has one of each generator for all threads, where numba has one for each.
_lock = threading.RLock()


@intrinsic  # type: ignore[untyped-decorator]
def _twisters(_: Any) -> Any:
    """numba's two states. Each has a position, the words, and whether a normal draw is kept."""
    words = types.CPointer(types.uint32)

    def generate(context: Any, builder: Any, signature: Any, _: Any) -> Any:
        states = [get_state_ptr(context, builder, name) for name in ("np", "py")]
        pointers = [builder.bitcast(state, context.get_value_type(words)) for state in states]
        return context.make_tuple(builder, signature.return_type, pointers)

    return types.UniTuple(words, 2)(), generate


@flat_kernel
def seed_compiled(rng: Rng) -> None:
    """Writes the states directly, which is several times as fast as `np.random.seed`."""
    kept = rng[0]
    rng[0] = random_bits(rng)
    for state in _twisters():
        for word in range(1, _TWISTER_WORDS, 2):
            bits = random_bits(rng)
            state[word], state[word + 1] = np.uint32(bits), np.uint32(bits >> np.uint64(32))
        state[0] = state[_TWISTER_WORDS + 1] = 0
    rng[0] = kept


@contextmanager
def seeded_python(rng: Rng) -> Iterator[None]:
    """Afterwards the user's own sequences go on as if nothing had been drawn."""
    numpys: Any = np.random  # its stubs lack these two functions
    with _lock:
        of_numpy, of_python = numpys.get_bit_generator(), random.getstate()
        numpys.set_bit_generator(np.random.PCG64(int(rng[0])))
        random.seed(int(rng[0]))
        try:
            yield
        finally:
            numpys.set_bit_generator(of_numpy)
            random.setstate(of_python)
