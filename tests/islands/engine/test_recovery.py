import islands
from islands.checkpoints import spool
from islands.engine import recovery, supervisor
from islands.engine.recovery import SnapshotRate
from tests.support import essence, make


def test_snapshots_are_admitted_at_the_rate_that_the_driver_can_take(monkeypatch):
    now, rate = 0.0, SnapshotRate()
    monkeypatch.setattr(recovery, "perf_counter", lambda: now)
    assert 8 <= sum(rate.admit() for _ in range(1000)) <= 9
    rate.note(12_000_000)
    sum(rate.admit() for _ in range(1000))
    now += 2
    assert sum(rate.admit() for _ in range(1000)) == 4
    assert rate.pause(1000) == 500


def test_small_snapshots_are_not_held_back():
    rate = SnapshotRate()
    rate.note(1000)
    assert all(rate.admit() for _ in range(10_000))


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

    def half_done(progress):
        return progress.fraction >= 0.5

    islands.solve(make("tsp"), checkpoint=path, progress=half_done, **request)
    assert essence(islands.resume(path)) == essence(islands.solve(make("tsp"), **request))
