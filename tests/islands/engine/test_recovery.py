import pytest

import islands
from islands.checkpoints import spool
from islands.engine import recovery, supervisor
from islands.engine.recovery import SnapshotRate
from tests.islands.checkpoints.support import contents
from tests.support import essence, make


def after(fraction):
    return lambda progress: progress.fraction >= fraction


def test_snapshots_are_admitted_at_the_rate_that_the_driver_can_take(monkeypatch):
    now, rate = 0.0, SnapshotRate()
    monkeypatch.setattr(recovery, "perf_counter", lambda: now)
    rate.note(12_000_000)
    assert [rate.admit(1000) for _ in range(12)] == [24e6] * 11 + [0]
    now += 2
    assert sum(rate.admit(1000) > 0 for _ in range(1000)) == 4
    assert rate.pause(1000) == 500


def test_small_snapshots_are_not_held_back_and_leave_no_room_for_a_flood():
    rate = SnapshotRate()
    rate.note(1000)
    assert {rate.admit(1000) for _ in range(1000)} == {recovery.BYTES_UNDER_WAY / 1000}


@pytest.mark.filterwarnings("ignore:--migrate-every")
def test_a_snapshot_that_found_no_room_comes_once_its_size_is_known(monkeypatch, tmp_path):
    monkeypatch.setattr(recovery, "BYTES_UNDER_WAY", 1)
    monkeypatch.setattr(recovery, "MAX_JOURNAL", 0)
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.0)
    request = {"algorithm": "maipa", "generations": 100, "migrate_every": 10, "islands": 1}
    path, saved = tmp_path / "run.ckpt", []
    for done in (0.1, 0.2):
        islands.solve(make("tsp"), checkpoint=path, progress=after(done), **request)
        (island,) = contents(path)["run"]["islands"]
        saved.append((island["snapshot"] is not None, len(island["journal"])))
    assert saved == [(False, 1), (True, 0)]


def test_an_exact_run_resumes_from_snapshots_and_orders_on_disk_one_island_at_a_time(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(spool, "SMALL_BYTES", 0)
    monkeypatch.setattr(spool, "keep", spool.Spool(0).keep)
    monkeypatch.setattr(recovery, "MAX_JOURNAL", 3)
    monkeypatch.setattr(supervisor, "BYTES_UNDER_WAY", 1)
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.0)
    request = {"algorithm": "maipa", "generations": 200, "migrate_every": 10, "seed": 1}
    path = tmp_path / "run.ckpt"
    islands.solve(make("tsp"), checkpoint=path, progress=after(0.5), **request)
    assert essence(islands.resume(path)) == essence(islands.solve(make("tsp"), **request))
