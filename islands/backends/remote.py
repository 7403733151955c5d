"""What a run needs from a cluster: it waits for cores, and refuses to overfill the memory."""

import logging
import os
import time
from abc import abstractmethod

from islands.backends.base import Backend, Deliver, Host
from islands.backends.placement import ACTOR_BYTES, Capacity
from islands.core.parameters import require_number
from problems.errors import InputError

# Seconds that an autoscaler gets to bring the cores that a run cannot start without.
WAIT_VARIABLE, WAIT_SECONDS = "ISLANDS_WAIT_SECONDS", 600.0
POLL_SECONDS = 0.1

log = logging.getLogger("islands")


class RemoteBackend(Backend):
    """`wanted` is the number of workers that the user asked for; None takes all free cores."""

    name = "ray"
    remote = True

    def __init__(self, deliver: Deliver, wanted: int | None, elastic: bool) -> None:
        super().__init__(deliver)
        self.wanted = wanted
        self.elastic = elastic
        self._first_workers = 0

    @abstractmethod
    def capacity(self) -> Capacity:
        """As last heard. This waits until the backend is up."""

    def workers(self) -> int:
        self._first_workers = self._first_workers or self._await_cores()
        return self._usable_cores() if self.elastic else self._first_workers

    def patience(self) -> float:
        return _wait_seconds() if self.elastic else 0.0

    def send(self, host: Host, message: bytes) -> None:
        self.send_all([(host, [message])])

    def require_memory(self, hosts: int) -> None:
        """An elastic run starts no more hosts than fit."""
        capacity = self.capacity()
        if hosts > capacity.actors and not self.elastic:
            raise InputError(
                f"{hosts:,} actors need about {hosts * ACTOR_BYTES / 1e9:.1f} GB of memory, at "
                f"{ACTOR_BYTES / 1e6:.0f} MB each, but Ray's nodes have "
                f"{capacity.memory / 1e9:.1f} GB, which holds {capacity.actors:,}. Use fewer "
                "islands or more nodes, or the local backend, whose islands are threads"
            )

    def _usable_cores(self) -> int:
        cores = self.capacity().seats if self.elastic else self.capacity().cores
        return min(cores, self.wanted or cores)

    def _await_cores(self) -> int:
        needed = 1 if self.elastic else self.wanted or 1
        # A cluster that is merely busy is waited for only by those who said how much they want.
        patient = self.wanted is not None or not self.capacity().all_cores
        seconds = _wait_seconds() if patient else 0.0
        deadline = time.monotonic() + seconds
        if self._usable_cores() < needed and seconds:
            log.warning("%s. Waiting up to %.0f s for more.", self._shortage("The"), seconds)
        while (cores := self._usable_cores()) < needed:
            if time.monotonic() >= deadline:
                raise InputError(self._shortage("the"))
            time.sleep(POLL_SECONDS)
        if cores < (self.wanted or 0):
            log.warning(
                "%s. The run starts on those, and grows as more come.", self._shortage("The")
            )
        return cores

    def _shortage(self, article: str) -> str:
        wanted, free = self.wanted, self.capacity().cores
        need = "an island needs one" if wanted is None else f"{wanted} workers were asked for"
        return f"{article} Ray cluster is too small: it has {free} free cores, and {need}"


def _wait_seconds() -> float:
    given = os.environ.get(WAIT_VARIABLE, WAIT_SECONDS)
    try:
        seconds = float(given)
    except ValueError:
        raise InputError(f"{WAIT_VARIABLE} must be a number of seconds, not {given!r}") from None
    require_number(WAIT_VARIABLE, seconds, 0)
    return seconds
