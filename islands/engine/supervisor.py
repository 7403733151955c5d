"""The islands as the driver sees them: it sends their orders, and restarts those that fail."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from queue import Empty, SimpleQueue
from time import perf_counter

from islands.backends.base import Backend, Host, Outcome, Reply
from islands.core.errors import RunError
from islands.core.messages import Order, Report, pack, unpack
from islands.engine.recovery import Recovery
from problems.errors import InputError

# Failures of one island with no snapshot between them, before the run is given up.
MOST_FAILURES = {Outcome.ERROR: 3, Outcome.LOST: 5}
# An epoch hangs if it takes this many times the longest so far, and at least so many seconds.
HANG_FACTOR, HANG_SECONDS, FIRST_HANG_SECONDS = 30, 15.0, 600.0
HANG_CHECK_SECONDS = 0.25

log = logging.getLogger("islands")


class Phase(Enum):
    STARTING = auto()
    RESTORING = auto()
    IDLE = auto()
    WORKING = auto()


@dataclass
class IslandHandle:
    """`order` is the one that the coordinator still awaits a report on."""

    host: Host
    recovery: Recovery[Order]
    restarts: int = 0
    phase: Phase = Phase.STARTING
    order: Order | None = None
    sent_at: float = 0.0
    failures: int = 0
    machine: str | None = None
    pid: int | None = None


class Supervisor:
    """With `exact`, a restarted island repeats its orders since the snapshot, and loses nothing."""

    def __init__(
        self, backend: Backend, inbox: SimpleQueue[Reply], handles: list[IslandHandle], exact: bool
    ) -> None:
        self.handles = handles
        self.restarting: set[int] = set()
        # Threads can queue the orders of a whole round, so that none waits for the driver.
        self.queues_rounds = exact and not backend.remote
        self._backend = backend
        self._inbox = inbox
        self._exact = exact
        self._reports: list[Report] = []
        self._working: set[int] = set()
        self._longest_epoch = 0.0
        self._hang_check_due = 0.0
        self._halted = False
        self._searching = False

    def start(self) -> None:
        for handle in self.handles:
            self._start(handle)
        while self.restarting:
            self.wait(0.2)
        self._searching = True

    def dispatch(self, orders: Iterable[Order]) -> None:
        for order in orders:
            handle = self.handles[order.island]
            handle.order = order
            if handle.phase is Phase.IDLE:
                self._send_order(handle, order)

    def wait(self, seconds: float) -> None:
        """Until replies come, or for `seconds`."""
        try:
            self._take(self._inbox.get(timeout=max(0.0, seconds)))
            while True:
                self._take(self._inbox.get_nowait())
        except Empty:
            if self._backend.remote and perf_counter() >= self._hang_check_due:
                self._restart_hanging()

    def has_news(self) -> bool:
        """In a round that is all handed out, a report is no news until the last one is in."""
        return bool(self._reports) and not (self.queues_rounds and self._working)

    def take_reports(self) -> list[Report]:
        reports, self._reports = self._reports, []
        return reports

    def halt(self) -> None:
        if not self._halted:
            self._halted = True
            self._backend.halt()

    def drain(self, seconds: float) -> None:
        """Waits for the islands that are at work. Those that fail now are not restarted."""
        self._searching = False
        deadline = perf_counter() + seconds
        while self._working and perf_counter() < deadline:
            self.wait(deadline - perf_counter())

    def request_snapshots(self) -> None:
        for handle in self.handles:
            if handle.phase is Phase.IDLE:
                self._send(handle, Phase.WORKING, snapshot=True)

    def _start(self, handle: IslandHandle) -> None:
        handle.sent_at = perf_counter()
        self.restarting.add(handle.host.role)
        self._backend.start(handle.host)

    def _send_order(self, handle: IslandHandle, order: Order) -> None:
        self._send(handle, Phase.WORKING, orders=[order], snapshot=handle.recovery.snapshot_due())

    def _send(self, handle: IslandHandle, phase: Phase, **request: object) -> None:
        handle.phase, handle.sent_at = phase, perf_counter()
        if phase is Phase.WORKING:
            self._working.add(handle.host.role)
        self._backend.send(handle.host, pack(request))

    def _take(self, reply: Reply) -> None:
        if reply.outcome is Outcome.GONE:
            self._working.clear()
            raise RunError(f"the Ray cluster is gone: {reply.body.decode()}")
        handle = self.handles[reply.host.role]
        if reply.host != handle.host:
            return  # from a host that was given up
        self._working.discard(handle.host.role)
        if reply.outcome in MOST_FAILURES:
            self._restart(handle, reply.outcome, reply.body.decode())
        elif reply.outcome is Outcome.READY:
            self._restore(handle, reply.body.decode())
        elif handle.phase is Phase.WORKING:
            self._accept(handle, reply.body)
        elif handle.phase is Phase.RESTORING:
            self._resume(handle)

    def _accept(self, handle: IslandHandle, body: bytes) -> None:
        answer = unpack(body)
        if handle.order is not None and answer["reports"]:
            self._reports.append(Report(*answer["reports"][0]))
            self._longest_epoch = max(self._longest_epoch, perf_counter() - handle.sent_at)
            if self._exact:
                handle.recovery.journal.append(handle.order)
        if answer["snapshot"] is not None:
            handle.recovery.keep(answer["snapshot"], answer["took"])
            handle.failures = 0
        handle.phase, handle.order = Phase.IDLE, None

    def _restore(self, handle: IslandHandle, whereabouts: str) -> None:
        pid, handle.machine = whereabouts.split(" ", 1)
        handle.pid = int(pid)
        if self._halted:
            self._backend.halt()
        recovery = handle.recovery
        if recovery.snapshot is None and not recovery.journal:
            self._resume(handle)
        else:
            self._send(handle, Phase.RESTORING, restore=recovery.snapshot, orders=recovery.journal)

    def _resume(self, handle: IslandHandle) -> None:
        self.restarting.discard(handle.host.role)
        handle.phase = Phase.IDLE
        if handle.order is not None and self._searching:
            self._send_order(handle, handle.order)

    def _restart(self, handle: IslandHandle, outcome: Outcome, cause: str) -> None:
        island, was = handle.host.role, handle.phase
        handle.host, handle.phase = handle.host.next_life(), Phase.STARTING
        if self._halted and not self._searching:
            return
        if outcome is Outcome.ERROR and not self._searching:
            raise InputError(
                f"its saved state is damaged: {cause}" if was is Phase.RESTORING else cause
            )
        handle.failures += 1
        if handle.failures >= MOST_FAILURES[outcome]:
            raise RunError(f"island {island} failed {handle.failures} times in a row: {cause}")
        log.warning("Restarting island %d: %s", island, cause)
        handle.restarts += 1
        self._start(handle)

    def _restart_hanging(self) -> None:
        """The backend notices a silent process; this is for a deme that never returns."""
        patience = max(HANG_SECONDS, HANG_FACTOR * self._longest_epoch)
        now = perf_counter()
        self._hang_check_due = now + HANG_CHECK_SECONDS
        for island in self._working | self.restarting:
            handle = self.handles[island]
            working = handle.phase is Phase.WORKING
            limit = patience if working and self._longest_epoch else FIRST_HANG_SECONDS
            allowed = math.ldexp(limit, handle.failures)
            if now - handle.sent_at > allowed:
                self._working.discard(island)
                what = "epoch" if working else "start"
                self._restart(handle, Outcome.LOST, f"its {what} did not end in {allowed:.0f} s")
