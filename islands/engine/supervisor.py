"""The islands as the driver sees them: it sends their orders, and restarts those that fail."""

import logging
import math
from collections import deque
from collections.abc import Iterable, Sequence
from queue import Empty, SimpleQueue
from time import perf_counter

from islands.backends.base import Backend, Outcome, Reply
from islands.checkpoints import spool
from islands.checkpoints.saved_run import SavedIsland
from islands.core.errors import RunError
from islands.core.messages import Order, Report, pack
from islands.engine.coordinator import Roster
from islands.engine.handle import IslandHandle, Phase
from islands.engine.recovery import BYTES_UNDER_WAY, SnapshotRate
from islands.engine.wire import Message, message, parse, parts_of_all
from problems.errors import InputError

# Failures of one island with no snapshot between them, before the run is given up.
MOST_FAILURES = {Outcome.ERROR: 3, Outcome.LOST: 5}
# An epoch hangs if it takes this many times the longest so far, and at least so many seconds.
HANG_FACTOR, HANG_SECONDS, FIRST_HANG_SECONDS = 30, 15.0, 600.0
CHECK_SECONDS = 0.25
# How many snapshots are asked for at a time when a run ends.
LAST_SNAPSHOTS = 16

log = logging.getLogger("islands")


class Supervisor:
    """With `exact`, a restarted island repeats its orders since the snapshot, and loses nothing.

    `interval` is the least time between two snapshots of an island.
    """

    def __init__(
        self,
        backend: Backend,
        inbox: SimpleQueue[Reply],
        saved: Sequence[SavedIsland],
        interval: float,
        exact: bool,
    ) -> None:
        self.handles = [IslandHandle.of(index, one, interval) for index, one in enumerate(saved)]
        # Threads can queue the orders of a whole round, so that none waits for the driver.
        self.queues_rounds = exact and not backend.remote
        self._backend = backend
        self._inbox = inbox
        self._interval = interval
        self._exact = exact
        self._rate = SnapshotRate()
        self._reports: list[Report] = []
        self._starting: set[int] = set()
        self._working: set[int] = set()
        self._to_restore: deque[IslandHandle] = deque()
        self._restoring_bytes: dict[int, int] = {}
        self._roster_changed = True
        self._longest_epoch, self._most_generations = 0.0, 0
        self._check_due = 0.0
        self._halted = False
        self._searching = False

    def start(self) -> None:
        self._start_first()
        while self._starting:
            self.wait(0.2)
        self._searching = True

    def slots(self) -> int:
        """How many orders may be out."""
        if self.queues_rounds:
            return len(self.handles)
        return self._backend.workers() + len(self._starting)

    def take_roster(self) -> Roster | None:
        """The islands that there are, if the coordinator has not heard of them yet."""
        changed, self._roster_changed = self._roster_changed, False
        return Roster(len(self.handles), self._strike_absent()) if changed else None

    def dispatch(self, orders: Iterable[Order]) -> None:
        idle = []
        for order in orders:
            handle = self.handles[order.island]
            handle.order = order
            if handle.phase is Phase.IDLE:
                idle.append(handle)
        self._send_orders(idle)

    def wait(self, seconds: float) -> None:
        """Until replies come, or for `seconds`."""
        try:
            self._take(self._inbox.get(timeout=max(0.0, seconds)))
            while True:
                self._take(self._inbox.get_nowait())
        except Empty:
            if self._backend.remote and perf_counter() >= self._check_due:
                self._check_due = perf_counter() + CHECK_SECONDS
                self._check()

    def has_news(self) -> bool:
        """In a round that is all handed out, a report is no news until the last one is in."""
        reported = bool(self._reports) and not (self.queues_rounds and self._working)
        return reported or self._roster_changed

    def take_reports(self) -> list[Report]:
        reports, self._reports = self._reports, []
        return reports

    def keep_snapshots(self, snapshots: Iterable[bytes]) -> None:
        """Of all islands, after epochs that they ran without orders."""
        for handle, snapshot in zip(self.handles, snapshots, strict=True):
            handle.recovery.keep(spool.keep(snapshot))

    def require_islands(self) -> None:
        """Raises if none is at work or starting, as can happen only where workers come and go."""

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

    def collect_snapshots(self, seconds: float) -> None:
        """A last one of each idle island, as far as the time allows."""
        deadline = perf_counter() + seconds
        left = deque(handle for handle in self.handles if handle.phase is Phase.IDLE)
        late = len(self._working)
        while left and perf_counter() < deadline:
            asked = len(self._working) - late
            if asked < LAST_SNAPSHOTS and asked * self._rate.expected_bytes < BYTES_UNDER_WAY:
                self._send([(left.popleft(), message({"room": math.inf}))], Phase.WORKING)
            else:
                self.wait(deadline - perf_counter())
        self.drain(deadline - perf_counter())

    def _start_first(self) -> None:
        for handle in self.handles:
            self._start(handle)

    def _strike_absent(self) -> list[int]:
        return []

    def _start(self, handle: IslandHandle) -> None:
        handle.phase, handle.since = Phase.STARTING, perf_counter()
        self._starting.add(handle.host.role)
        self._backend.start(handle.host)

    def _send_orders(self, handles: list[IslandHandle]) -> None:
        requests = []
        for handle in handles:
            room = self._rate.admit(len(self.handles)) if handle.recovery.snapshot_due() else 0
            requests.append((handle, message({"order": handle.order, "room": room})))
        self._send(requests, Phase.WORKING)

    def _send(self, requests: list[tuple[IslandHandle, Message]], phase: Phase) -> None:
        for handle, _ in requests:
            handle.phase, handle.since = phase, perf_counter()
            if phase is Phase.WORKING:
                self._working.add(handle.host.role)
        if requests:
            hosts = [handle.host for handle, _ in requests]
            parts = parts_of_all([request for _, request in requests])
            self._backend.send_all(list(zip(hosts, parts, strict=True)))

    def _take(self, reply: Reply) -> None:
        if reply.outcome is Outcome.GONE:
            self._working.clear()
            raise RunError(f"the Ray cluster is gone: {reply.body.decode()}")
        handle = self.handles[reply.host.role]
        if reply.host != handle.host:
            return  # from a host that was given up
        self._working.discard(handle.host.role)
        if reply.outcome in MOST_FAILURES:
            self._fail(handle, reply.outcome, reply.body.decode())
        elif reply.outcome is Outcome.READY:
            self._welcome(handle, reply.body.decode())
        elif handle.phase is Phase.WORKING:
            self._accept(handle, parse(reply.body))
        elif handle.phase is Phase.RESTORING:
            self._resume(handle)

    def _accept(self, handle: IslandHandle, reply: Message) -> None:
        report, size, took = reply.content.unpacked()
        if handle.order is not None and report is not None:
            self._reports.append(Report(*report))
            self._longest_epoch = max(self._longest_epoch, perf_counter() - handle.since)
            if handle.order.seconds is None:
                self._most_generations = max(self._most_generations, handle.order.generations)
            if self._exact and not reply.attachments:
                handle.recovery.journal.append(spool.keep(pack(handle.order._asdict())))
        if size:
            self._rate.note(size)
        for snapshot in reply.attachments:
            handle.recovery.keep(spool.keep(snapshot), took, self._rate.pause(len(self.handles)))
            handle.failures = 0
        handle.phase, handle.order = Phase.IDLE, None

    def _welcome(self, handle: IslandHandle, whereabouts: str) -> None:
        pid, handle.machine = whereabouts.split(" ", 1)
        handle.pid = int(pid)
        if self._halted:
            self._backend.halt()
        if handle.past():
            self._to_restore.append(handle)
            self._restore_next()
        else:
            self._resume(handle)

    def _restore_next(self) -> None:
        """A few at a time, since their snapshots pass through the driver's memory."""
        while self._to_restore and sum(self._restoring_bytes.values()) < BYTES_UNDER_WAY:
            handle = self._to_restore.popleft()
            past = [bytes(piece) for piece in handle.past()]
            self._restoring_bytes[handle.host.role] = sum(map(len, past))
            self._send([(handle, message({"restore": True}, *past))], Phase.RESTORING)

    def _end_start(self, handle: IslandHandle) -> None:
        self._starting.discard(handle.host.role)
        if handle in self._to_restore:
            self._to_restore.remove(handle)
        if self._restoring_bytes.pop(handle.host.role, None):
            self._restore_next()

    def _resume(self, handle: IslandHandle) -> None:
        self._end_start(handle)
        handle.phase = Phase.IDLE
        if handle.order is not None and self._searching:
            self._send_orders([handle])

    def _fail(self, handle: IslandHandle, outcome: Outcome, cause: str) -> None:
        was = handle.phase
        handle.host, handle.phase, handle.since = handle.host.next_life(), Phase.ABSENT, 0.0
        self._end_start(handle)
        if self._halted and not self._searching:
            return
        if outcome is Outcome.ERROR and not self._searching:
            raise InputError(
                f"its saved state is damaged: {cause}" if was is Phase.RESTORING else cause
            )
        self._recover(handle, was, outcome, cause)

    def _recover(self, handle: IslandHandle, was: Phase, outcome: Outcome, cause: str) -> None:
        self._count_failure(handle, outcome, cause)
        log.warning("Restarting island %d: %s", handle.host.role, cause)
        self._start(handle)

    def _count_failure(self, handle: IslandHandle, outcome: Outcome, cause: str) -> None:
        island, handle.failures = handle.host.role, handle.failures + 1
        if handle.failures >= MOST_FAILURES[outcome]:
            raise RunError(f"island {island} failed {handle.failures} times in a row: {cause}")
        handle.restarts += 1

    def _check(self) -> None:
        """The backend notices a silent process; this is for a deme that never returns."""
        now = perf_counter()
        for island in self._working | self._starting:
            handle = self.handles[island]
            working = handle.phase is Phase.WORKING
            limit = self._patience(handle.order) if working else FIRST_HANG_SECONDS
            allowed = math.ldexp(limit, handle.failures)
            if now - handle.since > allowed:
                self._working.discard(island)
                what = "epoch" if working else "start"
                self._fail(handle, Outcome.LOST, f"its {what} did not end in {allowed:.0f} s")

    def _patience(self, order: Order | None) -> float:
        """A dealer's epoch may be far longer than all before it."""
        usual = max(HANG_SECONDS, HANG_FACTOR * self._longest_epoch)
        if order is not None and order.seconds is not None:
            return order.seconds + (usual if self._longest_epoch else FIRST_HANG_SECONDS)
        untried = order is None or order.generations > self._most_generations
        return max(usual, FIRST_HANG_SECONDS) if untried else usual
