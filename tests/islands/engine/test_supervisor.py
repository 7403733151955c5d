from queue import SimpleQueue
from types import SimpleNamespace

import pytest

from islands.backends.base import Outcome, Reply
from islands.checkpoints.saved_run import fresh_run
from islands.core.messages import Order, Report
from islands.engine import supervisor
from islands.engine.epochs import UNLIMITED
from islands.engine.wire import message


@pytest.mark.parametrize(
    ("generations", "seconds", "allowed"), [(1, None, 15), (5000, None, 600), (UNLIMITED, 50, 65)]
)
def test_an_epoch_that_is_meant_to_be_long_is_not_taken_for_a_hang(
    generations, seconds, allowed, monkeypatch
):
    now, inbox = 0.0, SimpleQueue()
    monkeypatch.setattr(supervisor, "perf_counter", lambda: now)
    silent = SimpleNamespace(
        remote=True,
        start=lambda host: inbox.put(Reply(host, Outcome.READY, b"1 here")),
        send_all=lambda requests: None,
    )
    watcher = supervisor.Supervisor(silent, inbox, fresh_run(1).islands, 1e9, exact=False)
    watcher.start()
    (handle,) = watcher.handles
    watcher.dispatch([Order(0, 0, [], 1)])
    now, report = 0.1, Report(0, 0, 1, None, [], False, {})
    inbox.put(Reply(handle.host, Outcome.ANSWER, bytes(message((report, 0, 0.0)))))
    watcher.wait(0)
    watcher.dispatch([Order(0, 1, [], generations, seconds)])

    now = allowed - 1
    watcher.wait(0)
    assert handle.restarts == 0
    now = allowed + 1
    watcher.wait(0)
    assert handle.restarts == 1
