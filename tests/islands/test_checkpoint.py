import hashlib
import json
import os
import resource
import shutil
import signal
import time
from contextlib import suppress
from pathlib import Path
from random import Random

import msgpack
import numpy as np
import pytest

import islands
from islands.checkpoints.file import PARTS, read_checkpoint
from islands.core.messages import pack, unpack
from tests.islands.test_engine import ALGORITHMS
from tests.support import essence, make, run, start, write_tsp

VERSION_1 = Path(__file__).parent / "data" / "checkpoints-v1"


def rewrite(path, change):
    """Changes the parts of a checkpoint, and gives it a right checksum again."""
    saved = msgpack.unpackb(path.read_bytes())
    parts = {name: unpack(saved[name]) for name in PARTS}
    change(parts)
    saved |= {name: pack(part) for name, part in parts.items()}
    saved["sha256"] = hashlib.sha256(b"".join(saved[name] for name in PARTS)).digest()
    path.write_bytes(msgpack.packb(saved))


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "run.ckpt"
    islands.solve(make("tsp"), algorithm="maipa", generations=600, seed=1, checkpoint=path)
    return path


@pytest.mark.parametrize(("algorithm", "kind", "generations"), ALGORITHMS)
def test_an_interrupted_run_resumes_to_the_undisturbed_result(
    algorithm, kind, generations, tmp_path, monkeypatch
):
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.0)
    problem, path = make(kind, 45), tmp_path / "run.ckpt"
    request = {"algorithm": algorithm, "generations": generations, "seed": 2, "islands": 2}
    request["migrate_every"] = max(1, generations // 6)
    whole = islands.solve(problem, **request)

    def half_done(progress):
        return sum(island.generations for island in progress.islands) >= whole.generations / 3

    for every in (0, 1000):  # from snapshots, and from the journal alone
        first = islands.solve(
            problem, checkpoint=path, checkpoint_every=every, progress=half_done, **request
        )
        assert first.stop == "interrupted"
        assert essence(islands.resume(path, workers=1)) == essence(whole)


def test_a_finished_run_gives_its_result_again_or_goes_further(saved):
    request = {"algorithm": "maipa", "seed": 1}
    same = islands.solve(make("tsp"), generations=600, **request)
    assert essence(islands.resume(saved)) == essence(same)
    longer = islands.resume(saved, generations=400)
    assert [island.generations for island in longer.islands] == [1000] * 4
    timed = islands.resume(saved, time=0.3)
    assert timed.stop == "time"
    assert timed.seconds >= longer.seconds + 0.29
    assert timed.cost <= longer.cost <= same.cost


@pytest.mark.parametrize(("algorithm", "kind"), [("ilk", "tsp"), ("memetic", "gtsp")])
def test_a_stalled_run_goes_on_when_given_a_budget(algorithm, kind, tmp_path):
    path = tmp_path / "run.ckpt"
    first = islands.solve(make(kind), algorithm=algorithm, seed=1, checkpoint=path)
    further = islands.resume(path, generations=3)
    assert (first.stop, further.stop) == ("stalled", "generations")
    assert further.generations == first.generations + 3


def test_more_time_keeps_synchronous_epochs_and_resizes_the_plan(tmp_path):
    path, request = tmp_path / "run.ckpt", {"sync": True, "migrate_every": 7, "islands": 2}
    first = islands.solve(make("cvrp"), time=0.1, workers=2, checkpoint=path, **request)
    islands.resume(path, time=0.3, workers=1)
    settings = read_checkpoint(path).settings
    assert (settings.sync, settings.migrate_every) == (True, 7)
    assert settings.planned_seconds == pytest.approx((first.seconds + 0.3) / 2, abs=0.1)
    assert settings.planned_seconds == settings.time / 2


def test_a_new_run_keeps_the_checkpoint_that_it_replaces(saved):
    before = saved.read_bytes()
    for seed in (2, 3):
        islands.solve(make("tsp"), algorithm="maipa", generations=1, seed=seed, checkpoint=saved)
    assert read_checkpoint(saved).settings.seed == 3
    assert read_checkpoint(saved.with_name("run.ckpt.2")).settings.seed == 2
    assert saved.with_name("run.ckpt.1").read_bytes() == before


def test_a_file_that_is_no_checkpoint_is_not_replaced(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("keep me")
    with pytest.raises(islands.InputError, match="not a checkpoint"):
        islands.solve(make("tsp"), algorithm="maipa", checkpoint=path)
    assert path.read_text() == "keep me"


def test_a_callback_that_fails_leaves_a_checkpoint_of_that_moment(tmp_path, monkeypatch):
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.0)
    path, seen = tmp_path / "run.ckpt", []

    def fail(progress):
        seen.append(progress.seconds)
        if progress.cost is not None:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        islands.solve(make("tsp"), algorithm="maipa", time=600, checkpoint=path, progress=fail)
    assert unpack(msgpack.unpackb(path.read_bytes())["run"])["seconds"] >= seen[-1]


def test_a_run_out_of_time_before_its_first_solution_resumes_exactly(tmp_path):
    path, request = tmp_path / "run.ckpt", {"algorithm": "maipa", "generations": 600, "seed": 1}
    whole = islands.solve(make("tsp"), **request)
    first = islands.solve(make("tsp"), time=1e-6, sync=True, checkpoint=path, **request)
    assert first.stop == "time"
    assert essence(islands.resume(path, time=600)) == essence(whole)


def test_twenty_kills_leave_readable_checkpoints_that_end_in_the_undisturbed_result(tmp_path):
    problem, path, rng = write_tsp(tmp_path / "a.tsp", 60), tmp_path / "run.ckpt", Random(1)
    request = {"algorithm": "maipa", "generations": 40_000, "migrate_every": 50, "seed": 1}
    whole = islands.solve(problem, **request)
    islands.solve(problem, checkpoint=path, progress=lambda _: True, **request)
    for _ in range(20):
        stamp = path.stat().st_mtime_ns
        child = os.fork()  # far cheaper than twenty new interpreters
        if child == 0:
            try:
                islands.resume(path, checkpoint_every=0)
            finally:
                os._exit(0)
        deadline = time.monotonic() + 60
        while path.stat().st_mtime_ns == stamp and time.monotonic() < deadline:
            time.sleep(0.001)
        time.sleep(rng.uniform(0, 0.04))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        assert read_checkpoint(path).settings.seed == 1
    assert essence(islands.resume(path)) == essence(whole)


def test_a_killed_command_is_resumed_by_another(tmp_path):
    problem, path = write_tsp(tmp_path / "a.tsp"), tmp_path / "run.ckpt"
    whole = islands.solve(problem, algorithm="maipa", generations=50_000, seed=1)
    flags = ["--algorithm", "maipa", "--generations", 50_000, "--seed", 1]
    with start("solve", problem, *flags, "--checkpoint", path, "--checkpoint-every", 0) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    problem.unlink()
    assert essence(json.loads(run("resume", path, "--json").stdout)) == essence(whole)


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


def test_any_changed_or_missing_byte_is_noticed(saved):
    whole, rng = saved.read_bytes(), Random(1)
    for place in [*range(100), *rng.sample(range(len(whole)), 100)]:
        flipped = whole[:place] + bytes([whole[place] ^ 1 << rng.randrange(8)]) + whole[place + 1 :]
        for damaged in (flipped, whole[:place]):
            saved.write_bytes(damaged)
            with pytest.raises(islands.InputError, match=r"run\.ckpt: .*checkpoint"):
                islands.resume(saved)


def test_a_newer_file_asks_for_an_upgrade(saved):
    saved.write_bytes(msgpack.packb(msgpack.unpackb(saved.read_bytes()) | {"version": 2}))
    with pytest.raises(islands.InputError, match=r"format version 2.*upgrade"):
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
    state = unpack(unpack(msgpack.unpackb(whole)["run"])["islands"][0]["snapshot"])
    refused = 0
    for leaf in leaves(state):

        def change(parts, leaf=leaf):
            island = parts["run"]["islands"][0]
            state = unpack(island["snapshot"])
            spoil(state, leaf, rng)
            island["snapshot"] = pack(state)

        path.write_bytes(whole)
        rewrite(path, change)
        try:
            assert islands.resume(path, generations=1).feasible
        except islands.InputError:
            refused += 1
    assert refused > 0


def test_wrong_settings_or_books_under_a_right_checksum_give_the_products_own_error(saved):
    whole, rng = saved.read_bytes(), Random(2)
    parts = {name: unpack(msgpack.unpackb(whole)[name]) for name in PARTS}
    for leaf in leaves(parts):
        saved.write_bytes(whole)
        rewrite(saved, lambda parts, leaf=leaf: spoil(parts, leaf, rng))
        with suppress(islands.InputError):
            assert islands.resume(saved, generations=1).cost >= 0


def test_a_full_disk_warns_keeps_the_last_checkpoint_and_lets_the_search_end(saved):
    before = saved.read_bytes()

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = run("resume", saved, "--generations", 500, "--json", preexec_fn=fill_disk)
    assert (done.returncode, json.loads(done.stdout)["stop"]) == (0, "generations")
    assert done.stderr.count("The checkpoint was not written") == 1
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]
