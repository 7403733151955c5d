"""The one random generator: SplitMix64, with its state in an array that a deme owns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.arrays import private_zeros
from operators.compiler import inlined

Rng = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


def new_rng(seed: int, *stream: int) -> Rng:
    """Generators with one seed and different streams are independent."""
    rng = private_zeros(1, np.uint64)
    rng[:] = np.random.SeedSequence(seed, spawn_key=stream).generate_state(1, np.uint64)
    return rng


def numpy_generator(rng: Rng) -> np.random.Generator:
    """A throwaway generator for Python code. It advances `rng`, which stays the only state."""
    rng += _STEP
    return np.random.default_rng(int(rng[0]))


@inlined
def random_bits(rng: Rng) -> Any:
    rng[0] += _STEP
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_below(rng: Rng, bound: int) -> int:
    """A whole number from 0 to `bound` - 1, for a bound from 1 to 2**32."""
    scaled = (random_bits(rng) >> np.uint64(32)) * np.uint64(bound)
    return np.int64(scaled >> np.uint64(32))  # type: ignore[return-value]


@inlined
def random_unit(rng: Rng) -> float:
    """A number from 0 up to, but never, 1."""
    return np.int64(random_bits(rng) >> np.uint64(11)) * 2.0**-53


@inlined
def shuffle(rng: Rng, values: NDArray[Any]) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = random_below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
