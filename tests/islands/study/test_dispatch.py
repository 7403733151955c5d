"""Losses that one machine cannot stage, with a backend that follows a script."""

from queue import SimpleQueue
from threading import Event

import pytest

import islands
from islands.backends.base import Backend, Outcome, Reply
from islands.core.messages import pack
from islands.study.dispatch import Dispatcher
from islands.study.run import Record
from islands.study.runner import Trial

TRIALS = [Trial(0, 0, seed) for seed in range(6)]


class Scripted(Backend):
    """`lives` are the (role, life) that start, and `fates` how their first request ends."""

    name, remote = "scripted", True

    def __init__(self, lives, fates, cores=(2,)):
        self.replies = SimpleQueue()
        super().__init__(self.replies.put)
        self.lives, self.fates, self.cores, self.used = lives, fates, list(cores), set()

    def workers(self):
        """`cores` moves on with each request."""
        return self.cores[min(len(self.used), len(self.cores) - 1)]

    def start(self, host):
        self.deliver(Reply(host, Outcome.READY if host in self.lives else Outcome.LOST, b"1 a"))

    def send(self, host, message):
        self.used.add(host)
        fate = self.fates.get(host, Outcome.ANSWER)
        body = pack(vars(Record(cost=1.0))) if fate is Outcome.ANSWER else b"cut off"
        self.deliver(Reply(host, fate, body))

    def share(self, work, hosts): ...

    def halt(self): ...

    def close(self): ...

    def study(self):
        return dict(Dispatcher(self, self.replies, None).run(TRIALS, Event()))


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr("islands.study.dispatch.RETRY_SECONDS", 0.0)


@pytest.mark.parametrize(("cores", "works"), [((2,), True), ((2, 2, 1), False)])
def test_a_lost_run_is_made_again_and_its_worker_returns_if_its_core_does(cores, works):
    backend = Scripted({(0, 0), (1, 0), (1, 1)}, {(1, 0): Outcome.LOST}, cores)
    assert backend.study() == dict.fromkeys(TRIALS, Record(cost=1.0))
    assert ((1, 1) in backend.used) == works


def test_a_core_that_joins_gets_runs():
    backend = Scripted({(0, 0), (1, 0)}, {}, cores=(1, 2))
    assert len(backend.study()) == len(TRIALS)
    assert backend.used == {(0, 0), (1, 0)}


def test_workers_that_never_start_end_the_study():
    with pytest.raises(islands.RunError, match="no worker is left"):
        Scripted({}, {}).study()


def test_a_cluster_that_goes_ends_the_study():
    with pytest.raises(islands.RunError, match="cluster is gone: cut off"):
        Scripted({(0, 0)}, {(0, 0): Outcome.GONE}).study()
