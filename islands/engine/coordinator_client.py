"""The driver's line to the coordinator, which outlives the coordinator's actor."""

import logging
from collections.abc import Callable
from queue import Empty, SimpleQueue

from islands.backends.base import COORDINATOR, Backend, Host, Outcome, Reply
from islands.core.messages import Order, pack, unpack
from islands.engine.coordinator import Coordinator
from islands.engine.coordinator_service import Answer, Question, answer
from islands.engine.recovery import Recovery

SNAPSHOT_SECONDS = 2.0
POLL_SECONDS = 0.05
MOST_FAILURES = 5

log = logging.getLogger("islands")


class CoordinatorClient:
    """The coordinator is deterministic, so a snapshot and the questions since rebuild it exactly.

    It lives in the driver whenever it has no actor: on threads, during a restart, and at the end.
    """

    def __init__(
        self,
        backend: Backend,
        inbox: SimpleQueue[Reply],
        new_coordinator: Callable[[], Coordinator],
        coordinator: Coordinator,
    ) -> None:
        self.restarts = 0
        self.whereabouts: str | None = None
        self._backend = backend
        self._inbox = inbox
        self._new_coordinator = new_coordinator
        self._here: Coordinator | None = coordinator
        self._host = Host(COORDINATOR)
        self._failures = 0
        self._recovery = Recovery[Question](SNAPSHOT_SECONDS)

    def start(self) -> None:
        if self._backend.remote:
            self._backend.start(self._host)

    def await_actor(self) -> None:
        if self._backend.remote:
            self._inbox.put(self._inbox.get())

    def ask(self, question: Question, hurried: Callable[[], bool]) -> Answer:
        """Once `hurried` says so, a slow actor is not waited for."""
        handed_over = None
        if self._here is not None:
            if not self._actor_came_up():
                return answer(self._here, question)
            handed_over, self._here = pack(self._here.state()), None
            self._recovery.keep(handed_over)
        due = self._recovery.snapshot_due()
        request = {"restore": handed_over, "question": question, "snapshot": due}
        self._backend.send(self._host, pack(request))
        reply = self._await_reply(hurried)
        if reply is not None and reply.outcome is Outcome.ANSWER:
            return self._accept(question, reply.body)
        if reply is not None:
            self._restart(reply)
        return answer(self.bring_home(), question)

    def replica(self) -> Coordinator:
        """The coordinator as it is after its last answer, to read from."""
        if self._here is not None:
            return self._here
        assert self._recovery.snapshot is not None
        coordinator = self._new_coordinator()
        coordinator.restore(unpack(self._recovery.snapshot))
        for question in self._recovery.journal:
            answer(coordinator, question)
        return coordinator

    def bring_home(self) -> Coordinator:
        self._here = self.replica()
        return self._here

    def _accept(self, question: Question, body: bytes) -> Answer:
        reply = unpack(body)
        self._recovery.journal.append(question)
        if reply["snapshot"] is not None:
            self._recovery.keep(reply["snapshot"], reply["took"])
            self._failures = 0
        orders, *rest = reply["answer"]
        return Answer([Order(*order) for order in orders], *rest)

    def _await_reply(self, hurried: Callable[[], bool]) -> Reply | None:
        while True:
            try:
                return self._inbox.get(timeout=POLL_SECONDS)
            except Empty:
                if hurried():
                    return None

    def _actor_came_up(self) -> bool:
        if self._inbox.empty():
            return False
        reply = self._inbox.get()
        if reply.outcome is Outcome.READY:
            self.whereabouts = reply.body.decode()
            return True
        if reply.outcome is not Outcome.ANSWER:  # an answer that was not waited for
            self._restart(reply)
        return False

    def _restart(self, reply: Reply) -> None:
        self._failures += 1
        if reply.outcome is not Outcome.GONE and self._failures < MOST_FAILURES:
            log.warning("Restarting the coordinator: %s", reply.body.decode())
            self.restarts += 1
            self.whereabouts = None
            self._host = self._host.next_life()
            self._backend.start(self._host)
