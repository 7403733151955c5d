import numba
import numpy as np

from operators.genetic.blocks import copy_genes, reverse_genes


@numba.njit
def copy_and_reverse(target, source):
    copy_genes(target, source)
    reverse_genes(target)


def test_every_length_is_copied_and_reversed_without_touching_its_neighbours():
    for length in range(50):
        padded = np.full(length + 20, -1, np.int32)
        copy_and_reverse(padded[10:-10], np.arange(length, dtype=np.int32))
        assert padded.tolist() == [-1] * 10 + list(reversed(range(length))) + [-1] * 10
