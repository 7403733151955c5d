"""The islands as the driver sees them: it sends their orders, and restarts those that fail."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from queue import Empty, SimpleQueue
from time import perf_counter

from islands.backends.base import Backend, Host, Outcome, Reply
from islands.errors import RunError
from islands.messages import Order, Report, pack, unpack
from islands.recovery import Recovery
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
class Member:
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


class Crew:
    """With `exact`, a restarted island repeats its orders since the snapshot, and loses nothing."""

    def __init__(
        self, backend: Backend, inbox: SimpleQueue[Reply], members: list[Member], exact: bool
    ) -> None:
        self.members = members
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
        for member in self.members:
            self._start(member)
        while self.restarting:
            self.wait(0.2)
        self._searching = True

    def dispatch(self, orders: Iterable[Order]) -> None:
        for order in orders:
            member = self.members[order.island]
            member.order = order
            if member.phase is Phase.IDLE:
                self._send_order(member, order)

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
        for member in self.members:
            if member.phase is Phase.IDLE:
                self._send(member, Phase.WORKING, snapshot=True)

    def _start(self, member: Member) -> None:
        member.sent_at = perf_counter()
        self.restarting.add(member.host.role)
        self._backend.start(member.host)

    def _send_order(self, member: Member, order: Order) -> None:
        self._send(member, Phase.WORKING, orders=[order], snapshot=member.recovery.snapshot_due())

    def _send(self, member: Member, phase: Phase, **request: object) -> None:
        member.phase, member.sent_at = phase, perf_counter()
        if phase is Phase.WORKING:
            self._working.add(member.host.role)
        self._backend.send(member.host, pack(request))

    def _take(self, reply: Reply) -> None:
        if reply.outcome is Outcome.GONE:
            self._working.clear()
            raise RunError(f"the Ray cluster is gone: {reply.body.decode()}")
        member = self.members[reply.host.role]
        if reply.host != member.host:
            return  # from a host that was given up
        self._working.discard(member.host.role)
        if reply.outcome in MOST_FAILURES:
            self._restart(member, reply.outcome, reply.body.decode())
        elif reply.outcome is Outcome.READY:
            self._restore(member, reply.body.decode())
        elif member.phase is Phase.WORKING:
            self._accept(member, reply.body)
        elif member.phase is Phase.RESTORING:
            self._resume(member)

    def _accept(self, member: Member, body: bytes) -> None:
        answer = unpack(body)
        if member.order is not None and answer["reports"]:
            self._reports.append(Report(*answer["reports"][0]))
            self._longest_epoch = max(self._longest_epoch, perf_counter() - member.sent_at)
            if self._exact:
                member.recovery.journal.append(member.order)
        if answer["snapshot"] is not None:
            member.recovery.keep(answer["snapshot"], answer["took"])
            member.failures = 0
        member.phase, member.order = Phase.IDLE, None

    def _restore(self, member: Member, whereabouts: str) -> None:
        pid, member.machine = whereabouts.split(" ", 1)
        member.pid = int(pid)
        if self._halted:
            self._backend.halt()
        recovery = member.recovery
        if recovery.snapshot is None and not recovery.journal:
            self._resume(member)
        else:
            self._send(member, Phase.RESTORING, restore=recovery.snapshot, orders=recovery.journal)

    def _resume(self, member: Member) -> None:
        self.restarting.discard(member.host.role)
        member.phase = Phase.IDLE
        if member.order is not None and self._searching:
            self._send_order(member, member.order)

    def _restart(self, member: Member, outcome: Outcome, cause: str) -> None:
        island, was = member.host.role, member.phase
        member.host, member.phase = member.host.next_life(), Phase.STARTING
        if self._halted and not self._searching:
            return
        if outcome is Outcome.ERROR and not self._searching:
            raise InputError(
                f"its saved state is damaged: {cause}" if was is Phase.RESTORING else cause
            )
        member.failures += 1
        if member.failures >= MOST_FAILURES[outcome]:
            raise RunError(f"island {island} failed {member.failures} times in a row: {cause}")
        log.warning("Restarting island %d: %s", island, cause)
        member.restarts += 1
        self._start(member)

    def _restart_hanging(self) -> None:
        """The backend notices a silent process; this is for a deme that never returns."""
        patience = max(HANG_SECONDS, HANG_FACTOR * self._longest_epoch)
        now = perf_counter()
        self._hang_check_due = now + HANG_CHECK_SECONDS
        for island in self._working | self.restarting:
            member = self.members[island]
            working = member.phase is Phase.WORKING
            limit = patience if working and self._longest_epoch else FIRST_HANG_SECONDS
            allowed = math.ldexp(limit, member.failures)
            if now - member.sent_at > allowed:
                self._working.discard(island)
                what = "epoch" if working else "start"
                self._restart(member, Outcome.LOST, f"its {what} did not end in {allowed:.0f} s")
