"""The coordinator as a service: msgpack in, msgpack out."""

from time import perf_counter
from typing import Any, NamedTuple

from islands.core.messages import Order, Report, pack, unpack
from islands.engine.coordinator import Coordinator


class Question(NamedTuple):
    now: float
    reports: list[Report]
    workers: int
    wants_status: bool = False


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

    def handle(self, message: bytes) -> bytes:
        """A request may restore a snapshot; it asks one question, and may ask for a snapshot."""
        request = unpack(message)
        if request["restore"] is not None:
            self._coordinator.restore(unpack(request["restore"]))
        question = Question(*request["question"])
        reports = [Report(*report) for report in question.reports]
        reply = answer(self._coordinator, question._replace(reports=reports))
        started = perf_counter()
        snapshot = pack(self._coordinator.state()) if request["snapshot"] else None
        return pack({"answer": reply, "snapshot": snapshot, "took": perf_counter() - started})

    def halt(self) -> None:
        """No request takes long."""
