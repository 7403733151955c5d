import json
import shutil

import msgpack
import pytest

import islands
from islands.checkpoints import upgrades
from islands.checkpoints.file import read_checkpoint
from tests.islands.checkpoints.support import rewrite, version_of
from tests.released.cases import DATA
from tests.support import ALGORITHMS, essence, make

VERSION_1 = DATA / "checkpoints-v1"
REQUEST = {"algorithm": "maipa", "seed": 1, "migrate_every": 10, "checkpoint_every": 0}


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


def snapshots(contents):
    return [island["snapshot"] for island in contents["run"]["islands"]]


@pytest.fixture
def steps(monkeypatch):
    """The product's steps, to which a test may append those of later releases."""
    monkeypatch.setattr(upgrades, "STEPS", list(upgrades.STEPS))
    return upgrades.STEPS


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "run.ckpt"
    islands.solve(make("tsp"), generations=40, checkpoint=path, **REQUEST)
    return path


def rename(old, new):
    def step(contents):
        contents["problem"]["distances" + new] = contents["problem"].pop("distances" + old)
        for snapshot in snapshots(contents):
            snapshot["rng" + new] = snapshot.pop("rng" + old)

    return step


def with_older_names(parts):
    parts["problem"]["distances_a"] = parts["problem"].pop("distances")
    for snapshot in snapshots(parts):
        snapshot["rng_a"] = snapshot.pop("rng")


def test_a_file_passes_each_later_step_in_order_and_is_saved_as_current(path, steps, tmp_path):
    expected = islands.resume(path, generations=40, checkpoint=tmp_path / "plain.ckpt")
    written = version_of(path)
    rewrite(path, with_older_names)
    with pytest.raises(islands.InputError, match="damaged"):
        read_checkpoint(path)
    steps += [rename("_a", "_b"), rename("_b", "")]
    assert essence(islands.resume(path, generations=40)) == essence(expected)
    assert version_of(path) == written + 2


def test_a_file_passes_only_the_steps_after_its_version(path, steps):
    seen = []
    steps.append(lambda contents: seen.append("earlier"))
    islands.resume(path)
    steps.append(lambda contents: contents["request"].update(interval=7.0))
    assert read_checkpoint(path).interval == 7
    assert seen == ["earlier"]


@pytest.mark.parametrize("name", ["auto-cvrp.ckpt", "auto-table.ckpt", "ams-tsp.ckpt"])
def test_the_chain_keeps_all_that_a_step_leaves_alone(name, steps, tmp_path):
    direct = islands.resume(shutil.copy(VERSION_1 / name, tmp_path), generations=2)
    steps.append(lambda contents: None)
    chained = islands.resume(shutil.copy(VERSION_1 / name, tmp_path), generations=2)
    assert essence(chained) == essence(direct)


def test_an_island_without_a_snapshot_is_upgraded(path, steps):
    rewrite(path, lambda parts: parts["run"]["islands"][0].update(snapshot=None))
    seen = []
    steps.append(lambda contents: seen.extend(map(type, snapshots(contents))))
    read_checkpoint(path)
    assert seen == [type(None), dict, dict, dict]


def test_contents_that_a_step_cannot_take_are_the_files_fault_and_it_is_kept(path, steps):
    before = path.read_bytes()
    steps.append(rename("_missing", ""))
    with pytest.raises(islands.InputError, match=r"run\.ckpt: .*contents are damaged"):
        islands.resume(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("version", [-1, 0, 1, 2, True, 1.0, "1", None])
def test_a_changed_version_is_damage(version, path, steps):
    steps += [lambda contents: None] * 2
    islands.resume(path)
    written = b"version" + msgpack.packb(version_of(path))
    path.write_bytes(path.read_bytes().replace(written, b"version" + msgpack.packb(version), 1))
    with pytest.raises(islands.InputError, match="damaged or cut off"):
        islands.resume(path)


def test_a_newer_file_asks_for_an_upgrade(path):
    newer = upgrades.current_version() + 1
    path.write_bytes(msgpack.packb(msgpack.unpackb(path.read_bytes()) | {"version": newer}))
    with pytest.raises(islands.InputError, match=f"format version {newer}.*upgrade"):
        islands.resume(path)
