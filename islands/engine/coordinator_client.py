"""The driver's line to the coordinator, which outlives the coordinator's actor."""

import logging
from collections.abc import Callable
from queue import Empty, SimpleQueue

import numpy as np

from islands.backends.base import COORDINATOR, Backend, Host, Outcome, Reply
from islands.core.detached import Detached, GeneTable, detach
from islands.core.messages import Order
from islands.engine.coordinator import Coordinator
from islands.engine.coordinator_service import Answer, Question, answer
from islands.engine.recovery import Recovery
from islands.engine.wire import Message, parse

SNAPSHOT_SECONDS = 2.0
# The journal keeps every solution that was reported alive, so this many bytes of them end it.
JOURNAL_BYTES = 256e6
POLL_SECONDS = 0.05
MOST_FAILURES = 5

log = logging.getLogger("islands")


class CoordinatorClient:
    """The coordinator is deterministic, so a snapshot and the questions since rebuild it exactly.

    It lives in the driver whenever it has no actor: on threads, during a restart, and at the end.
    Only a dealer reads genes, so an actor without one gets nothing but their numbers.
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
        self._sends_genes = coordinator.dealer is not None
        self._host = Host(COORDINATOR)
        self._failures = 0
        self._table = GeneTable()
        self._recovery = Recovery[Detached, Question](SNAPSHOT_SECONDS)
        self._journal_bytes = 0

    def start(self) -> None:
        if self._backend.remote:
            self._backend.start(self._host)

    def await_actor(self) -> None:
        if self._backend.remote:
            self._inbox.put(self._inbox.get())

    def ask(self, question: Question, hurried: Callable[[], bool], saving: bool) -> Answer:
        """Once `hurried` says so, a slow actor is not waited for. `saving` announces `state`."""
        handed_over = None
        if self._here is not None:
            if not self._actor_came_up():
                return answer(self._here, question)
            handed_over, self._here, self._table = self._here.state(), None, GeneTable()
            self._recovery.keep(detach(handed_over))
        due = saving or self._recovery.snapshot_due() or self._journal_bytes > JOURNAL_BYTES
        self._send({"restore": handed_over, "question": question, "snapshot": due})
        reply = self._await_reply(hurried)
        if reply is not None and reply.outcome is Outcome.ANSWER:
            return self._accept(question, parse(reply.body))
        if reply is not None:
            self._restart(reply)
        return answer(self.bring_home(), question)

    def state(self) -> Detached:
        """The coordinator's, after its last answer."""
        snapshot = self._recovery.snapshot
        if self._here is None and snapshot is not None and not self._recovery.journal:
            return snapshot
        return detach(self._replica().state())

    def bring_home(self) -> Coordinator:
        self._here = self._replica()
        return self._here

    def _replica(self) -> Coordinator:
        if self._here is not None:
            return self._here
        assert self._recovery.snapshot is not None
        coordinator = self._new_coordinator()
        coordinator.take_over(self._recovery.snapshot.unpacked())
        for question in self._recovery.journal:
            answer(coordinator, question)
        return coordinator

    def _send(self, request: dict[str, object]) -> None:
        content = self._table.tell(request)
        self._journal_bytes += len(content.packed) + sum(g.nbytes for g in content.genes.values())
        if not self._sends_genes:
            content = content._replace(genes=dict.fromkeys(content.genes, np.zeros(0, np.int32)))
        self._backend.send(self._host, bytes(Message(content)))

    def _accept(self, question: Question, message: Message) -> Answer:
        reply = self._table.hear(message.content)
        self._recovery.journal.append(question)
        for snapshot in message.attachments:
            self._table.keep_only(reply["kept"])
            self._recovery.keep(Detached(bytes(snapshot), dict(self._table.genes)), reply["took"])
            self._failures = self._journal_bytes = 0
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
