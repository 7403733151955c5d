"""The coordinator as a service. It and the driver name genes by number, once both have them."""

from time import perf_counter
from typing import Any, NamedTuple

from islands.core.detached import GeneTable
from islands.core.messages import Order, Report
from islands.engine.coordinator import Coordinator, Roster
from islands.engine.wire import Message, parse


class Question(NamedTuple):
    """`roster` is given when it has changed."""

    now: float
    reports: list[Report]
    workers: int
    wants_status: bool = False
    roster: Roster | None = None


class Answer(NamedTuple):
    """`status` is the best's cost and excess, and the fields of each island's account.

    At the `deadline` the coordinator wants a question, with or without reports.
    """

    orders: list[Order]
    stop: str | None
    failure: str | None
    status: tuple[tuple[float, float] | None, list[dict[str, Any]]] | None
    deadline: float


def answer(coordinator: Coordinator, question: Question) -> Answer:
    if question.roster is not None:
        coordinator.take(question.now, question.reports)
        coordinator.muster(question.now, question.roster)
    orders = coordinator.exchange(question.now, question.reports, question.workers)
    status = None
    if question.wants_status:
        best = coordinator.best
        states = [vars(state) for state in coordinator.islands]
        status = (None if best is None else (best.cost, best.excess), states)
    stop = coordinator.stop(question.now)
    return Answer(orders, stop, coordinator.failure, status, coordinator.deadline())


class CoordinatorService:
    def __init__(self, coordinator: Coordinator) -> None:
        self._coordinator = coordinator
        self._table = GeneTable(negative=True)

    def handle(self, message: bytes) -> bytes:
        """A request may restore a state; it asks one question, and may ask for a snapshot.

        The last answer of a run comes with a snapshot, so that the driver has nothing to replay.
        """
        request = self._table.hear(parse(message).content)
        if request["restore"] is not None:
            self._coordinator.take_over(request["restore"])
        question = Question(*request["question"])
        question = question._replace(
            reports=[Report(*report) for report in question.reports],
            roster=question.roster and Roster(*question.roster),
        )
        reply = answer(self._coordinator, question)
        if not (request["snapshot"] or reply.stop):
            return bytes(Message(self._table.tell({"answer": reply})))
        started = perf_counter()
        snapshot = self._table.detach(self._coordinator.state())
        took = perf_counter() - started
        told = self._table.tell({"answer": reply, "kept": list(snapshot.genes), "took": took})
        self._table.keep_only(snapshot.genes)
        return bytes(Message(told, [snapshot.packed]))

    def halt(self) -> None:
        """No request takes long."""
