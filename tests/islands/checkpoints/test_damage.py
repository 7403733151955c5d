from contextlib import suppress
from random import Random

import numpy as np
import pytest

import islands
from islands.checkpoints.pieces import read_pieces, write_pieces
from islands.checkpoints.upgrades import current_version
from islands.core.messages import pack, unpack
from tests.islands.checkpoints.support import contents, rewrite
from tests.support import ALGORITHMS, make


def test_any_changed_or_missing_byte_is_noticed(saved):
    whole, rng = saved.read_bytes(), Random(1)
    for place in [*range(100), *rng.sample(range(len(whole)), 100)]:
        flipped = whole[:place] + bytes([whole[place] ^ 1 << rng.randrange(8)]) + whole[place + 1 :]
        for damaged in (flipped, whole[:place]):
            saved.write_bytes(damaged)
            with pytest.raises(islands.InputError, match=r"run\.ckpt: .*checkpoint"):
                islands.resume(saved)


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(2, len(value))):
            yield from leaves(value[key], (*path, key))
    if path:
        yield path


def spoil(container, path, rng):
    for key in path[:-1]:
        container = container[key]
    value = container[path[-1]]
    choices = [None, "text", -1, 10**6, [], {}]
    if isinstance(value, islands.Individual):
        choices = [islands.Individual(genes, 1.0) for genes in (value.genes + 9, value.genes * 0)]
    elif isinstance(value, np.ndarray) and value.size:
        choices = [value[:-1], *(np.full(value.shape, x).astype(value.dtype) for x in (-1, 10**6))]
    container[path[-1]] = rng.choice(choices)


@pytest.mark.parametrize(("algorithm", "kind", "generations"), ALGORITHMS)
def test_a_wrong_state_under_a_right_checksum_never_reaches_a_kernel(
    algorithm, kind, generations, tmp_path
):
    """Bounds are checked in tests, so a kernel that it did reach would raise a RunError."""
    path, rng = tmp_path / "run.ckpt", Random(1)
    request = {"algorithm": algorithm, "generations": generations, "islands": 1, "seed": 1}
    islands.solve(make(kind), checkpoint=path, **request)
    whole = path.read_bytes()
    state = contents(path)["run"]["islands"][0]["snapshot"]
    refused = 0
    for leaf in leaves(state):

        def change(parts, leaf=leaf):
            spoil(parts["run"]["islands"][0]["snapshot"], leaf, rng)

        path.write_bytes(whole)
        rewrite(path, change)
        try:
            assert islands.resume(path, generations=1).feasible
        except islands.InputError:
            refused += 1
    assert refused > 0


@pytest.mark.slow
def test_wrong_settings_or_books_under_a_right_checksum_give_the_products_own_error(saved):
    whole, rng = saved.read_bytes(), Random(2)
    for leaf in leaves(contents(saved)):
        # The index of the pieces and the snapshots have tests of their own.
        if leaf == ("run",) or leaf[:2] == ("run", "islands"):
            continue
        saved.write_bytes(whole)
        rewrite(saved, lambda parts, leaf=leaf: spoil(parts, leaf, rng))
        with suppress(islands.InputError):
            assert islands.resume(saved, generations=1).cost >= 0


def test_a_wrong_index_of_the_pieces_gives_the_products_own_error(saved):
    (version, pieces), rng = read_pieces(saved, current_version()), Random(3)
    refused = 0
    for leaf in leaves(unpack(bytes(pieces[2]))):
        index = unpack(bytes(pieces[2]))
        spoil(index, leaf, rng)
        write_pieces(saved, version, [*pieces[:2], pack(index), *pieces[3:]])
        try:
            assert islands.resume(saved, generations=1).feasible
        except islands.InputError:
            refused += 1
    assert refused > 5
