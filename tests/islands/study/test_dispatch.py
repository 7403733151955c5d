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
    """`machines` says where each (role, life) starts, and `fates` how its first request ends."""

    name, remote = "scripted", True

    def __init__(self, machines, fates):
        self.replies = SimpleQueue()
        super().__init__(self.replies.put)
        self.machines, self.fates, self.used = machines, fates, set()

    def workers(self):
        return 2

    def start(self, host):
        outcome = Outcome.READY if host in self.machines else Outcome.LOST
        self.deliver(Reply(host, outcome, f"1 {self.machines.get(host)}".encode()))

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


@pytest.mark.parametrize(("machine", "works"), [("b", True), ("new", True), ("a", False)])
def test_a_restarted_worker_never_shares_a_core(machine, works):
    backend = Scripted({(0, 0): "a", (1, 0): "b", (1, 1): machine}, {(1, 0): Outcome.LOST})
    assert backend.study() == dict.fromkeys(TRIALS, Record(cost=1.0))
    assert ((1, 1) in backend.used) == works


def test_workers_that_never_start_end_the_study():
    with pytest.raises(islands.RunError, match="no worker is left"):
        Scripted({}, {}).study()


def test_a_cluster_that_goes_ends_the_study():
    with pytest.raises(islands.RunError, match="cluster is gone: cut off"):
        Scripted({(0, 0): "a"}, {(0, 0): Outcome.GONE}).study()
