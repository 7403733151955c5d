"""Cores that come and go at chosen moments. tests/cluster has the same on real machines."""

import pytest

import islands
from islands import solver
from islands.backends.base import COORDINATOR, NO_FREE_CORE, Outcome, Reply
from islands.backends.local import LocalBackend
from tests.support import make


class Changing(LocalBackend):
    """Threads, of which those from `cores` on are lost, and those in `broken` cannot start."""

    remote = elastic = True

    def __init__(self, deliver, world):
        super().__init__(deliver, 4)
        self.world = world

    def workers(self):
        return self.world.cores

    def share(self, work, hosts):
        super().share(work, 4)

    def start(self, host):
        if host.role in self.world.broken:
            self.deliver(Reply(host, Outcome.ERROR, b"route-islands is not installed on far"))
        elif host.role >= self.world.cores:
            self.deliver(Reply(host, Outcome.LOST, NO_FREE_CORE.encode()))
        else:
            super().start(host)

    def send(self, host, message):
        if host.role != COORDINATOR and host.role >= self.world.cores - self.world.unnoticed:
            self.deliver(Reply(host, Outcome.LOST, b"its process or node died"))
            self.world.cores, self.world.unnoticed = self.world.cores - self.world.unnoticed, 0
        else:
            super().send(host, message)


@pytest.fixture
def world(monkeypatch):
    class World:
        cores, unnoticed, broken = 1, 0, ()

    monkeypatch.setattr(solver, "open_backend", lambda deliver, *_, **__: Changing(deliver, World))
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.02)
    return World


def following(*steps):
    """A progress callback that goes to the next step when one returns true, and then stops."""
    left = list(steps)

    def watch(progress):
        if left[0](progress):
            del left[0]
        return not left

    return watch


def at_work(count):
    return lambda progress: sum(island.generations > 0 for island in progress.islands) == count


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "size"), [("gtsp", 90), ("cvrp", 60), ("cvrp", 900), ("tsp", 4000)]
)
def test_islands_follow_the_cores_and_the_checkpoint_holds_them_all(kind, size, world, tmp_path):
    seen = {}

    def cores(count):
        def change(progress):
            world.cores, seen[count] = count, progress.islands
            return True

        return change

    def went_on(island, since):
        return lambda now: now.islands[island].generations > seen[since][island].generations

    def lost(progress):
        return progress.islands[1].restarts and progress.islands[2].restarts

    watch = following(
        *(at_work(1), cores(3), at_work(3)),
        *(cores(1), lost, cores(1), went_on(0, since=1)),
        *(cores(2), went_on(1, since=2)),
    )
    path = tmp_path / "run.ckpt"
    result = islands.solve(make(kind, size), time=40, seed=1, progress=watch, checkpoint=path)
    assert (result.stop, result.feasible) == ("interrupted", True)
    assert [island.restarts for island in result.islands] == [0, 1, 1]
    assert result.islands[2].generations == seen[2][2].generations
    assert result.coordinator.restarts == 0

    world.cores = 4
    resumed = islands.resume(path, progress=following(at_work(4)))
    assert (resumed.stop, len(resumed.islands)) == ("interrupted", 4)
    assert resumed.cost <= result.cost


def test_a_badly_set_up_machine_is_named_and_ends_nothing(world, caplog):
    def join(progress):
        world.cores, world.broken = 2, {1}
        return True

    watch = following(at_work(1), join, lambda _: "not installed on far" in caplog.text)
    result = islands.solve(make("cvrp"), time=40, progress=watch)
    assert (result.stop, result.feasible) == ("interrupted", True)


def test_a_run_that_loses_all_before_its_first_solution_says_so_at_its_limit(world):
    world.unnoticed = 1
    with pytest.raises(islands.RunError, match="no island is left"):
        islands.solve(make("cvrp"), time=0.2)


def test_islands_that_join_a_single_one_stay_independent_under_no_topology(world):
    def join(progress):
        world.cores = 2
        return True

    watch = following(at_work(1), join, at_work(2))
    result = islands.solve(make("cvrp", 900), time=5, topology="none", progress=watch)
    assert len(result.islands) == 2
    assert not any("team" in island.traits for island in result.islands)
