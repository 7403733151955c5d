import json
import shutil

import msgpack
import pytest

import islands
from tests.support import ALGORITHMS, ROOT

VERSION_1 = ROOT / "tests" / "released" / "data" / "checkpoints-v1"


@pytest.mark.parametrize("name", sorted(path.name for path in VERSION_1.glob("*.ckpt")))
def test_a_version_1_file_opens_whole(name, tmp_path):
    expected = json.loads((VERSION_1 / "expected.json").read_text())[name]
    path = shutil.copy(VERSION_1 / name, tmp_path)
    again = islands.resume(path)
    assert (again.cost, again.routes) == (pytest.approx(expected["cost"]), expected["routes"])
    further = islands.resume(path, generations=2)
    assert further.feasible
    assert further.cost <= again.cost
    assert further.generations > again.generations


def test_each_kind_of_deme_has_a_version_1_file():
    assert {f"{name}-{kind}.ckpt" for name, kind, _ in ALGORITHMS} <= {
        path.name for path in VERSION_1.iterdir()
    }


def test_a_newer_file_asks_for_an_upgrade(saved):
    saved.write_bytes(msgpack.packb(msgpack.unpackb(saved.read_bytes()) | {"version": 2}))
    with pytest.raises(islands.InputError, match=r"format version 2.*upgrade"):
        islands.resume(saved)
