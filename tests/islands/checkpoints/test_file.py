import json
import os
import signal
import time
from random import Random

import pytest

import islands
from islands.checkpoints.file import read_checkpoint
from tests.islands.checkpoints.support import contents
from tests.support import ALGORITHMS, essence, make, run, start, write_tsp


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
    assert contents(path)["run"]["seconds"] >= seen[-1]


def test_a_run_out_of_time_before_its_first_solution_resumes_exactly(tmp_path):
    path, request = tmp_path / "run.ckpt", {"algorithm": "maipa", "generations": 600, "seed": 1}
    whole = islands.solve(make("tsp"), **request)
    first = islands.solve(make("tsp"), time=1e-6, sync=True, checkpoint=path, **request)
    assert first.stop == "time"
    assert essence(islands.resume(path, time=600)) == essence(whole)


@pytest.mark.slow
@pytest.mark.linux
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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.linux
def test_a_full_disk_warns_keeps_the_last_checkpoint_and_lets_the_search_end(saved):
    import resource

    before = saved.read_bytes()

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = run("resume", saved, "--generations", 500, "--json", preexec_fn=fill_disk)
    assert (done.returncode, json.loads(done.stdout)["stop"]) == (0, "generations")
    assert done.stderr.count("The checkpoint was not written") == 1
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]
