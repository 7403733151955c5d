"""The first draw of Python's `random.Random` for many seeds, without the 6 µs of seeding each.

The steps and constants are those of the Mersenne Twister, MT19937, by Matsumoto and Nishimura.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Longs, signed
from operators.compiler import flat_kernel, inlined

Words = NDArray[np.uint32]
# The words of a state, and how far apart the two are that make an output.
WORDS, SHIFT = 624, 397
# So many seeds are worked on side by side, which the processor does in a few instructions.
LANES = 32
MOST_SEEDS = 2**32


def first_draws(high: int, lows: range, bound: int) -> Longs:
    """Each `Random(high | low).randrange(bound)`. `MOST_SEEDS` divides high and exceeds low."""
    size = max(1, -(-high.bit_length() // 32))
    key = np.array([high >> 32 * place & 0xFFFFFFFF for place in range(size)], np.uint32)
    draws, states = np.zeros(len(lows), np.int64), np.zeros((WORDS, LANES), np.uint32)
    _draw(key, lows.start, bound, bound.bit_length(), states, draws)
    return draws


@flat_kernel
def _draw(key: Words, first: int, bound: int, bits: int, states: Words, draws: Longs) -> None:
    for start in range(0, len(draws), LANES):
        _seed(states, key, first + start)
        for lane in range(min(LANES, len(draws) - start)):
            # Each output is refused with a chance of a half at most, so these are always enough.
            for place in range(WORDS - SHIFT):
                draws[start + lane] = _output(states, place, lane) >> (32 - bits)
                if draws[start + lane] < bound:
                    break


@inlined
def _seed(states: Words, key: Words, low: int) -> None:
    """Each lane gets the key with `low` plus its number as the first word."""
    word: Any = np.uint32(19650218)
    for place in range(WORDS):
        for lane in range(LANES):
            states[place, lane] = word
        word = np.uint32(1812433253 * _folded(word) + place + 1)
    place = 1
    for step in range(2 * WORDS - 1):
        before, here, index = states[place - 1], states[place], step % len(key)
        if step >= WORDS:
            factor, added, varied = 1566083941, -place, 0
        elif index:
            factor, added, varied = 1664525, signed(key[index]) + index, 0
        else:
            factor, added, varied = 1664525, low, 1
        for lane in range(LANES):
            here[lane] = (here[lane] ^ _folded(before[lane]) * factor) + added + varied * lane
        place += 1
        if place == WORDS:
            for lane in range(LANES):
                states[0, lane] = here[lane]
            place = 1
    for lane in range(LANES):
        states[0, lane] = 0x80000000


@inlined
def _folded(word: Any) -> Any:
    return np.int64(word) ^ np.int64(word) >> 30


@inlined
def _output(states: Words, place: int, lane: int) -> Any:
    upper, lower = np.int64(states[place, lane]), np.int64(states[place + 1, lane])
    joined = upper & 0x80000000 | lower & 0x7FFFFFFF
    word = np.int64(states[place + SHIFT, lane]) ^ joined >> 1 ^ (joined & 1) * 0x9908B0DF
    word ^= word >> 11
    word ^= word << 7 & 0x9D2C5680
    word ^= word << 15 & 0xEFC60000
    return word ^ word >> 18
