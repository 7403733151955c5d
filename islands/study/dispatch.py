"""Keeps one run going on each worker, while workers are lost and others come."""

import logging
from collections import Counter, deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from itertools import count
from queue import Empty, SimpleQueue
from threading import Event
from time import monotonic

from islands.backends.base import Backend, Host, Outcome, Reply
from islands.core.errors import RunError
from islands.core.messages import pack, unpack
from islands.study.run import Record, restored
from islands.study.runner import StudyJob, Trial

POLL_SECONDS = 0.1
HALT_SECONDS = 1.5
RETRY_SECONDS = 1.0
MOST_ATTEMPTS = 3

log = logging.getLogger("islands")


class Dispatcher:
    """`replies` is where the backend delivers.

    A cluster's backend is elastic, so it starts a runner only on a core of its own. A run that
    shared its core would get less out of its time than the others.
    """

    def __init__(self, backend: Backend, replies: SimpleQueue[Reply], job: StudyJob) -> None:
        self._backend = backend
        self._replies = replies
        self._job = job
        self._waiting: deque[Trial] = deque()
        self._running: dict[Host, Trial] = {}
        self._starting: set[Host] = set()
        self._idle: list[Host] = []
        self._lost: deque[Host] = deque()
        self._roles = count()
        self._lost_runs: Counter[Trial] = Counter()
        self._failed_starts = 0
        self._start_due = 0.0
        self._last_busy = monotonic()

    def run(
        self, trials: Sequence[Trial], interrupted: Event
    ) -> Generator[tuple[Trial, Record], None, None]:
        """Yields each run as it ends. An interrupt drops those that are under way."""
        self._waiting += trials
        self._backend.share(self._job, min(len(trials), self._backend.workers()))
        self._last_busy = monotonic()
        try:
            while (self._waiting or self._running) and not interrupted.is_set():
                if not self._has_given_up():
                    self._recruit()
                elif not self._starting:
                    raise RunError("no worker is left")
                try:
                    reply = self._replies.get(timeout=POLL_SECONDS)
                except Empty:
                    continue
                ended = self._take(reply)
                self._hand_out()
                yield from ended
        finally:
            self._halt()

    def _has_given_up(self) -> bool:
        if self._running:
            self._last_busy = monotonic()
            return False
        hopeless = self._failed_starts >= MOST_ATTEMPTS or not self._backend.workers()
        return hopeless and monotonic() - self._last_busy >= self._backend.patience()

    def _recruit(self) -> None:
        wanted = min(self._backend.workers() - len(self._running), len(self._waiting))
        while len(self._starting) + len(self._idle) < wanted and monotonic() >= self._start_due:
            host = self._lost.popleft().next_life() if self._lost else Host(next(self._roles))
            self._starting.add(host)
            self._backend.start(host)

    def _take(self, reply: Reply) -> list[tuple[Trial, Record]]:
        host, outcome, body = reply
        if outcome is Outcome.GONE:
            raise RunError(f"the Ray cluster is gone: {body.decode()}")
        if host in self._starting:
            self._starting.remove(host)
            self._welcome(reply)
            return []
        trial = self._running.pop(host)
        if outcome is Outcome.LOST:
            return self._replace(host, trial, body.decode())
        self._idle.append(host)
        answered = outcome is Outcome.ANSWER
        return [(trial, restored(unpack(body)) if answered else Record(error=body.decode()))]

    def _welcome(self, reply: Reply) -> None:
        host, outcome, body = reply
        if outcome is Outcome.ERROR:
            raise RunError(f"a worker could not start: {body.decode()}")
        if outcome is Outcome.LOST:
            self._lost.append(host)
            self._failed_starts += 1
            self._start_due = monotonic() + RETRY_SECONDS
        else:
            self._idle.append(host)
            self._failed_starts = 0

    def _replace(self, host: Host, trial: Trial, reason: str) -> list[tuple[Trial, Record]]:
        log.warning("Worker %d is lost (%s), and its run is made again.", host.role, reason)
        self._lost.append(host)
        self._lost_runs[trial] += 1
        if self._lost_runs[trial] < MOST_ATTEMPTS:
            self._waiting.appendleft(trial)
            return []
        return [(trial, Record(error=f"its worker was lost {MOST_ATTEMPTS} times: {reason}"))]

    def _hand_out(self) -> None:
        while self._idle and self._waiting:
            host = self._idle.pop()
            self._running[host] = self._waiting.popleft()
            self._backend.send(host, pack(self._running[host]))

    def _halt(self) -> None:
        """Threads cannot be ended, so they are given a moment to stop."""
        self._backend.halt()
        with suppress(Empty):
            while self._running and not self._backend.remote:
                del self._running[self._replies.get(timeout=HALT_SECONDS).host]
