import math
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

from operators.compiler import inlined, inner, kernel
from operators.genetic.calls import call


class Part(NamedTuple):
    values: np.ndarray
    step: int


class Whole(NamedTuple):
    part: Part
    weight: float


@inlined
def stepped(value, step=1, down=False):
    return value - step if down else value + step


@inner
def advance(part, index):
    part.values[index] = stepped(part.values[index], part.step)
    return stepped(index)


@kernel
def advance_all(whole):
    index = 0
    while index < len(whole.part.values):
        index = advance(whole.part, index)
    return whole.weight * index


def extremes(one, other):
    return min(one, other), max(one, other), max(other, 0, one), int(other)


def test_a_kernel_writes_through_the_tuples_within_its_tuples():
    whole = Whole(Part(np.arange(3, dtype=np.int32), 10), 0.5)
    assert advance_all(whole) == 1.5
    assert whole.part.values.tolist() == [10, 11, 12]


def test_a_kernel_calls_a_kernel_and_a_users_function_calls_an_inner_one():
    whole = Whole(Part(np.zeros(2, np.int32), 1), 2.0)
    assert kernel(lambda whole: advance_all(whole) + advance_all(whole))(whole) == 8
    assert numba.njit(lambda part: advance(part, 1))(whole.part) == 2
    assert whole.part.values.tolist() == [2, 3]


def test_defaults_and_keywords_reach_an_inner_function():
    def three_ways(value):
        return stepped(value), stepped(value, step=5), stepped(value, down=True)

    assert kernel(three_ways)(10) == (11, 15, 9)


@pytest.mark.parametrize("pair", [(3, -4), (2.5, -7.9), (1, 0.5), (math.nan, 1.0), (-math.inf, 2)])
def test_min_max_and_int_are_pythons(pair):
    np.testing.assert_array_equal(kernel(extremes)(*pair), extremes(*pair))


def test_a_reference_never_reaches_a_function_that_expects_the_words_of_a_tuple():
    with pytest.raises(TypingError, match="only a flat_kernel"):
        kernel(lambda part: call(0, (part,)))(Part(np.zeros(1), 1))


def test_a_users_loop_hands_a_kernel_each_of_its_tuples():
    def both(one, other):
        total = 0.0
        for whole in (one, other):
            total += advance_all(whole)
        return total

    wholes = [Whole(Part(np.zeros(size, np.int32), 1), 1.0) for size in (1, 10)]
    assert numba.njit(both)(*wholes) == 11


def test_a_callers_fastmath_does_not_reach_an_inner_function():
    is_number = inner(lambda value: value == value)
    assert not numba.njit(fastmath=True)(lambda value: is_number(value))(math.nan)
