from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from operators.genetic.generation import Pool, choose_survivors
from operators.rng import new_rng


def survivors(fitness, size, elite, rng):
    pool = Pool(None, np.array(fitness), np.arange(len(fitness), dtype=np.uint32), size, None)
    with np.errstate(over="ignore"):
        choose_survivors(pool, len(fitness), elite, rng)
    assert sorted(pool.rows) == list(range(len(fitness)))
    return pool.rows[:size].tolist()


@given(st.lists(st.integers(0, 20), min_size=8, max_size=24), st.integers(1, 8))
def test_the_elite_are_the_best_in_order(fitness, elite):
    rows = survivors(fitness, 8, elite, new_rng(0))
    assert [fitness[row] for row in rows[:elite]] == sorted(fitness)[:elite]


def test_the_other_survivors_are_drawn_evenly_from_the_rest():
    fitness, rng = [5, 9, 1, 7, 3, 8, 2, 6], new_rng(0)
    drawn = Counter(fitness[row] for _ in range(900) for row in survivors(fitness, 4, 2, rng)[2:])
    assert set(drawn) == {3, 5, 6, 7, 8, 9}
    assert all(250 < count < 350 for count in drawn.values())
