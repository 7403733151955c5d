"""What the engine asks of a backend: to host services, and to carry bytes to and from them."""

import math
import os
import socket
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, Protocol, Self

from islands.backends.cgroups import cpu_quota

COORDINATOR = -1
# Why an elastic backend loses a host at its start.
NO_FREE_CORE = "no core is free"


class Service(Protocol):
    def handle(self, message: bytes) -> bytes: ...

    def halt(self) -> None:
        """Called from another thread: makes `handle` return soon, now and from now on."""


class Work(Protocol):
    def serve(self, role: int) -> Service: ...

    def unpacked(self) -> "Work": ...


class Host(NamedTuple):
    """`role` is an island's number or COORDINATOR; `life` counts the restarts before this one."""

    role: int
    life: int = 0

    def next_life(self) -> "Host":
        return Host(self.role, self.life + 1)


class Outcome(Enum):
    READY = "the service is built; the body is its host name and process id"
    ANSWER = "the body is what the service returned"
    ERROR = "the service raised; the body describes it"
    LOST = "the host died or fell silent; the body says which"
    GONE = "the whole backend is beyond reach"


class Reply(NamedTuple):
    host: Host
    outcome: Outcome
    body: bytes


Deliver = Callable[[Reply], None]
# A host and its message in parts. The first is its own; other hosts may get the later ones too.
Request = tuple[Host, Sequence[bytes]]


class Backend(ABC):
    """No call waits for a host. Each `start` and `send` gets one reply, delivered from any thread.

    A host has one request at a time. Only `remote` hosts can be lost, or ended against their will.
    The workers of an `elastic` backend come and go, and a host that finds no free core is lost.
    """

    name: str
    remote: bool
    elastic = False

    def __init__(self, deliver: Deliver) -> None:
        self.deliver = deliver

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def workers(self) -> int:
        """How many hosts should work at once. This waits until the backend is up."""

    def patience(self) -> float:
        """The seconds that it is worth waiting for workers when all have gone."""
        return 0.0

    @abstractmethod
    def share(self, work: Work, hosts: int) -> None:
        """Gives the work once, before the first of that many hosts starts."""

    @abstractmethod
    def start(self, host: Host) -> None:
        """Builds the host's service, and ends the role's earlier host."""

    @abstractmethod
    def send(self, host: Host, message: bytes) -> None: ...

    def send_all(self, requests: Sequence[Request]) -> None:
        """Each host's service gets the parts of its message joined."""
        for host, parts in requests:
            self.send(host, b"".join(parts))

    @abstractmethod
    def halt(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


def available_cores() -> int:
    """Those that this process may run on, or its CPU quota, rounded up, if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


def whereabouts() -> bytes:
    return f"{os.getpid()} {socket.gethostname()}".encode()


def describe(error: BaseException) -> bytes:
    ours = type(error).__name__ in ("InputError", "RunError")
    return (str(error) if ours else f"{type(error).__name__}: {error}").encode(errors="replace")
