from random import Random

import pytest

from operators.twister import MOST_SEEDS, first_draws


@pytest.mark.parametrize("high", [0, 3 << 64, 1 << 128, (2**64 - 1) << 128 | 9999 << 64])
@pytest.mark.parametrize("lows", [range(70), range(MOST_SEEDS - 5, MOST_SEEDS)])
@pytest.mark.parametrize("bound", [1, 3, 64, 9999])
def test_the_draws_are_pythons(high, lows, bound):
    expected = [Random(high | low).randrange(bound) for low in lows]
    assert first_draws(high, lows, bound).tolist() == expected
