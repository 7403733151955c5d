"""A run that stays on the thread that starts it.

`solve` hands each epoch to another thread and back. With epochs of under a millisecond and a run
on every core, the cores then spend much of their time waiting for threads to wake.
"""

from collections.abc import Callable
from threading import Timer
from typing import cast

from islands.backends.base import Backend, Deliver, Host, Work
from islands.backends.local import LocalBackend
from islands.core.settings import Request
from islands.engine.job import Job
from islands.solver import RunOptions, Solver
from problems.problem import Problem


class InlineSolver(Solver):
    """Its result is that of `solve` on one worker. It stops soon after `stopped` turns true."""

    def __init__(
        self, problem: Problem, request: Request, stopped: Callable[[], bool] = lambda: False
    ) -> None:
        options = RunOptions(
            backend="local",
            address=None,
            workers=1,
            checkpoint=None,
            checkpoint_every=0,
            progress=lambda _: stopped(),
        )
        super().__init__(problem, request, None, options)
        self._backend = _Inline(self._inboxes.deliver)

    def halt(self) -> None:
        """From another thread: cuts the present epoch short."""
        self._backend.halt()

    def _open_backend(self, elastic: bool = False) -> Backend:
        return self._backend


class _Inline(LocalBackend):
    """The engine cannot watch the clock during an epoch, so a timer halts the islands."""

    def __init__(self, deliver: Deliver) -> None:
        super().__init__(deliver, workers=1)
        self._timer: Timer | None = None

    def share(self, work: Work, hosts: int) -> None:
        self._work = work

    def send(self, host: Host, message: bytes) -> None:
        limit = cast(Job, self._work).settings.time
        if limit is not None and self._timer is None:
            self._timer = Timer(limit, self.halt)
            self._timer.daemon = True
            self._timer.start()
        self._answer(host, message)

    def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
