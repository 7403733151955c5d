"""Hosts as threads of this process. Kernels release the GIL, so they use all cores."""

import logging
from queue import SimpleQueue
from threading import Thread

from islands.backends.base import (
    Backend,
    Deliver,
    Host,
    Outcome,
    Reply,
    Service,
    Work,
    available_cores,
    describe,
    whereabouts,
)

log = logging.getLogger("islands")


class LocalBackend(Backend):
    name = "local"
    remote = False

    def __init__(self, deliver: Deliver, workers: int | None) -> None:
        super().__init__(deliver)
        self._workers = workers or available_cores()
        self._services: dict[int, Service] = {}
        self._requests: SimpleQueue[tuple[Host, bytes] | None] = SimpleQueue()
        self._threads: list[Thread] = []

    def workers(self) -> int:
        return self._workers

    def share(self, work: Work, hosts: int) -> None:
        self._work = work
        # Daemons, so that a user's deme that never returns cannot keep the program from ending.
        for _ in range(min(hosts, self._workers)):
            self._threads.append(Thread(target=self._serve, name="island", daemon=True))
            self._threads[-1].start()

    def start(self, host: Host) -> None:
        self._services[host.role] = self._work.serve(host.role)
        self.deliver(Reply(host, Outcome.READY, whereabouts()))

    def service(self, role: int) -> Service:
        """For the driver's own use, while the host has no request."""
        return self._services[role]

    def send(self, host: Host, message: bytes) -> None:
        self._requests.put((host, message))

    def halt(self) -> None:
        for service in list(self._services.values()):
            service.halt()

    def close(self) -> None:
        self.halt()
        for _ in self._threads:
            self._requests.put(None)

    def _serve(self) -> None:
        for host, message in iter(self._requests.get, None):
            self._answer(host, message)

    def _answer(self, host: Host, message: bytes) -> None:
        try:
            reply = Reply(host, Outcome.ANSWER, self._services[host.role].handle(message))
        except BaseException as error:
            log.debug("island %d failed", host.role, exc_info=True)
            reply = Reply(host, Outcome.ERROR, describe(error))
        self.deliver(reply)
