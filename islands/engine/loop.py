"""The one main loop: reports go to the coordinator, and its orders to the islands."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue
from threading import Event
from time import perf_counter, sleep
from typing import Any

from islands.backends.base import COORDINATOR, Backend, Outcome, Reply, whereabouts
from islands.checkpoints.saved_run import SavedRun
from islands.checkpoints.writer import CheckpointWriter
from islands.core.detached import Detached, detach
from islands.core.errors import RunError
from islands.core.messages import Order, Report, Traits
from islands.core.progress import CoordinatorStatus, IslandStatus, Progress
from islands.engine.coordinator import Coordinator
from islands.engine.coordinator_client import CoordinatorClient
from islands.engine.coordinator_service import Answer, Question
from islands.engine.elastic import ElasticSupervisor
from islands.engine.job import Job
from islands.engine.leaps import Leaper
from islands.engine.supervisor import Supervisor

Watcher = Callable[[Progress], object]

POLL_SECONDS = 0.05
PROGRESS_SECONDS = 0.25
SNAPSHOT_SECONDS = 1.0
# A question to the coordinator's actor waits this long for each island, to gather reports.
GATHER_SECONDS = 5e-5


class Inboxes:
    """Sorts a backend's replies, so that the driver can wait for the coordinator alone."""

    def __init__(self) -> None:
        self.islands: SimpleQueue[Reply] = SimpleQueue()
        self.coordinator: SimpleQueue[Reply] = SimpleQueue()

    def deliver(self, reply: Reply) -> None:
        if reply.host.role == COORDINATOR:
            self.coordinator.put(reply)
        if reply.host.role != COORDINATOR or reply.outcome is Outcome.GONE:
            self.islands.put(reply)


class Engine:
    """After `run`, `coordinator` holds the outcome, also if it raised a RunError."""

    def __init__(
        self,
        job: Job,
        backend: Backend,
        inboxes: Inboxes,
        coordinator: Coordinator,
        saved: SavedRun,
        writer: CheckpointWriter | None,
        watcher: Watcher | None,
        ids: Sequence[Any],
    ) -> None:
        self.coordinator = coordinator
        self.seconds = saved.seconds
        self._settings = job.settings
        self._job = job
        self._ids = ids
        self._backend = backend
        self._writer = writer
        self._saved_for_good = False
        self._watcher = watcher
        self._progress_due = 0.0 if watcher else math.inf
        interval = min(SNAPSHOT_SECONDS, writer.interval if writer else math.inf)
        self._supervisor = (ElasticSupervisor if backend.elastic else Supervisor)(
            backend, inboxes.islands, saved.islands, interval, job.settings.exact
        )
        self._client = CoordinatorClient(backend, inboxes.coordinator, job.coordinator, coordinator)
        self._client.restarts = saved.coordinator_restarts

    def start(self) -> None:
        """Brings up all hosts. The clock does not run yet."""
        self._backend.share(self._job, self._settings.islands)
        self._client.start()
        self._supervisor.start()
        self._client.await_actor()
        self._leaper = Leaper.of(self._backend, self._settings)
        self._supervisor.queues_rounds |= self._leaper is not None

    def run(self, interrupted: Event) -> str:
        """Searches, and returns why it stopped."""
        self._interrupted = interrupted
        self._began = perf_counter() - self.seconds
        self._supervisor.dispatch(self.coordinator.running.values())
        try:
            stop = self._search()
        except Exception:  # also a progress callback's own
            self._finish("interrupted")
            raise
        self._finish(stop)
        return stop

    def _search(self) -> str:
        reports: list[Report] = []
        while True:
            now = self._clock()
            self._review_leaper()
            slots, roster = self._supervisor.slots(), self._supervisor.take_roster()
            question = Question(now, reports, slots, now >= self._progress_due, roster)
            saving = self._writer is not None and self._writer.due() and not self._saved_for_good
            answer = self._client.ask(question, self._hurried, saving)
            epochs = self._plan_leap(answer.orders)
            if not epochs:
                self._supervisor.dispatch(answer.orders)
            if answer.failure is not None:
                raise RunError(answer.failure)
            if answer.stop is not None:
                return answer.stop
            if self._watcher_says_stop(answer) or self._interrupted.is_set():
                return "interrupted"
            if saving:
                self._save(self._client.state())
            if now >= (self._settings.time or math.inf):  # and there is no solution yet
                self._supervisor.require_islands()
                self._halt(self._client.state, cut_short=True)
            if epochs:
                self._leap(answer.orders, epochs)
            reports = [] if epochs else self._await_reports(answer.deadline)

    def _review_leaper(self) -> None:
        """Before the next orders are asked for, since a leap needs those of a whole round."""
        if self._leaper is not None and not self._leaper.worthwhile(self._time_left()):
            self._leaper, self._supervisor.queues_rounds = None, self._settings.exact

    def _plan_leap(self, orders: list[Order]) -> int:
        """The epochs that can be run from these orders on without messages, if any."""
        return self._leaper.plan(orders, self.coordinator.generations_left()) if self._leaper else 0

    def _leap(self, orders: list[Order], epochs: int) -> None:
        assert self._leaper is not None
        began, goal = self._clock(), self.coordinator.goal()
        leap, reports = self._leaper.leap(orders, epochs, goal, self._time_left())
        self.coordinator.take_leap(began, self._clock(), leap, reports)
        self._supervisor.keep_snapshots(island.snapshot() for island in self._leaper.islands)

    def _await_reports(self, deadline: float) -> list[Report]:
        """Returns early if something else needs attention first."""
        if (
            self._backend.remote
            and (pause := GATHER_SECONDS * len(self._supervisor.handles)) > 2e-3
        ):
            sleep(max(0.0, min(pause, self._time_left())))
        while True:
            left = self._time_left()
            patience = min(POLL_SECONDS, deadline - self._clock())
            self._supervisor.wait(min(patience, left) if left > 0 else patience)
            if (
                self._supervisor.has_news()
                or self._hurried()
                or self._clock() >= min(deadline, self._progress_due)
            ):
                return self._supervisor.take_reports()

    def _finish(self, stop: str) -> None:
        coordinator = self.coordinator = self._client.bring_home()
        coordinator.take(self._clock(), self._supervisor.take_reports())
        if roster := self._supervisor.take_roster():
            coordinator.muster(self._clock(), roster)
        self._halt(self._client.state, cut_short=stop in ("interrupted", "time"))
        self._drain(self._grace(stop))
        self.seconds = self._clock()
        coordinator.take(self.seconds, self._supervisor.take_reports())
        coordinator.conclude(self.seconds)
        if self._writer is not None:
            if not self._saved_for_good:
                with suppress(RunError):
                    self._supervisor.collect_snapshots(max(1.0, 0.01 * self.seconds))
                coordinator.take(self.seconds, self._supervisor.take_reports())
                self._save(detach(coordinator.state()))
            self._writer.join()

    def _halt(self, state: Callable[[], Detached], *, cut_short: bool) -> None:
        """A halted epoch cannot be repeated, so an exact run is saved as it was before the halt."""
        if self._writer and cut_short and self._settings.exact and not self._saved_for_good:
            self._save(state())
            self._saved_for_good = True
        self._supervisor.halt()

    def _drain(self, seconds: float) -> None:
        with suppress(RunError):
            self._supervisor.drain(seconds)

    def _grace(self, stop: str) -> float:
        """How long halted islands are waited for. An actor may never answer; a thread will."""
        if not self._backend.remote or self.coordinator.best is None:
            return 1.5
        return min(2.0, max(0.1, 0.03 * (self._settings.time or 0))) if stop == "time" else 0.5

    def _clock(self) -> float:
        return perf_counter() - self._began

    def _time_left(self) -> float:
        return (self._settings.time or math.inf) - self._clock()

    def _hurried(self) -> bool:
        return self._interrupted.is_set() or self._time_left() <= 0

    def _watcher_says_stop(self, answer: Answer) -> bool:
        if self._watcher is None or answer.status is None:
            return False
        best, states = answer.status
        now, settings = self._clock(), self._settings
        self._progress_due = now + PROGRESS_SECONDS * max(1, len(states) / 100)
        islands = self.island_statuses(states)
        fractions = [now / settings.time] if settings.time else []
        if settings.generations:
            done = sum(island.generations for island in islands)
            fractions.append(done / (settings.generations * len(islands)))
        progress = Progress(
            seconds=now,
            fraction=min(1.0, max(fractions)) if fractions else None,
            cost=best[0] if best else None,
            feasible=bool(best and best[1] == 0),
            islands=islands,
            coordinator=self.coordinator_status(),
        )
        return bool(self._watcher(progress))

    def island_statuses(self, states: list[dict[str, Any]]) -> list[IslandStatus]:
        return [
            IslandStatus(
                **{name: state[name] for name in ("best", "generations", "sent", "received")},
                traits=state["traits"] | self._described(state["work"]),
                host=handle.machine,
                pid=handle.pid,
                restarts=handle.restarts,
            )
            for state, handle in zip(states, self._supervisor.handles, strict=True)
        ]

    def _described(self, work: dict[str, Any]) -> Traits:
        return work and work | {"around": self._ids[self._job.space.nodes[work["around"]]]}

    def coordinator_status(self) -> CoordinatorStatus:
        pid, host = (self._client.whereabouts or whereabouts().decode()).split(" ", 1)
        return CoordinatorStatus(host=host, pid=int(pid), restarts=self._client.restarts)

    def _save(self, coordinator: Detached) -> None:
        assert self._writer is not None
        islands = [handle.saved() for handle in self._supervisor.handles]
        run = SavedRun(self._clock(), coordinator, self._client.restarts, islands)
        self._writer.write_in_background(run)
