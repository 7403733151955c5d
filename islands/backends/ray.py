"""Hosts as Ray actors, in a process that is connected to Ray."""

import logging
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from threading import Event, Lock, Thread
from typing import Any

import ray
from ray._private.state import available_resources_per_node
from ray.exceptions import OutOfMemoryError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from islands.backends.base import (
    COORDINATOR,
    Backend,
    Deliver,
    Host,
    Outcome,
    Reply,
    Work,
    describe,
)
from islands.backends.payload import wrap
from islands.backends.placement import Placement
from islands.version import VERSION

# Silence is counted in the watchdog's ticks, so that a suspended driver blames nobody.
TICK = 0.25
PING_AFTER = 0.5
SUSPECT_AFTER = 1.5
PATIENCE = 3.0
FIRST_START_PATIENCE = 60.0
RESTART_PATIENCE = 20.0
CLUSTER_PATIENCE = 10.0
RELEASE_SECONDS = 1.0
# Ray routes an actor that reserves nothing through a random node, which may be the one just lost.
NOMINAL_MEMORY = 2**20


def connect(**options: Any) -> None:
    ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)


def disconnect() -> None:
    ray.shutdown()


def _actor_class() -> Any:
    """Defined in here, it travels by value: a node without this package can still say so."""

    class Actor:
        service: Any = None

        def build(self, version: str, payload: list[Any], role: int) -> tuple[str, bytes]:
            import socket

            try:
                from islands.version import VERSION as found
            except ImportError:
                found = "not installed"
            if found != version:
                node = socket.gethostname()
                return "ERROR", f"route-islands is {found} on {node}, and {version} here".encode()
            from islands.backends.base import describe, whereabouts
            from islands.backends.payload import Payload

            try:
                self.service = Payload(*payload).serve(role)
            except Exception as error:
                return "ERROR", describe(error)
            return "READY", whereabouts()

        def handle(self, message: bytes) -> tuple[str, bytes]:
            from islands.backends.base import describe

            try:
                return "ANSWER", self.service.handle(message)
            except Exception as error:
                return "ERROR", describe(error)

        def halt(self) -> None:
            if self.service is not None:
                self.service.halt()

        def ping(self) -> None: ...

    # A second thread answers `ping` and `halt` during an epoch. Restarts are the engine's own.
    return ray.remote(max_concurrency=2, max_restarts=0)(Actor)


@dataclass
class _Watched:
    host: Host
    actor: Any
    patience: float
    owes_reply: bool = True
    built: bool = False
    pinged: bool = False
    silent: float = 0.0


class RayBackend(Backend):
    """Calls into Ray block while the cluster is away, so one thread makes them all."""

    name = "ray"
    remote = True

    def __init__(self, deliver: Deliver, workers: int | None) -> None:
        super().__init__(deliver)
        self._placement = Placement(_free_cores(), workers)
        self._actor_class = _actor_class()
        self._watched: dict[int, _Watched] = {}
        self._silences: Counter[int] = Counter()
        self._lock = Lock()
        self._closed = Event()
        self._current_call: object = None
        self._calls: SimpleQueue[Callable[[], Any] | None] = SimpleQueue()
        self._caller = Thread(target=self._make_calls, name="ray calls", daemon=True)
        self._caller.start()
        Thread(target=self._watch, name="ray watchdog", daemon=True).start()

    def workers(self) -> int:
        return self._placement.workers

    def share(self, work: Work, hosts: int) -> None:
        self._hosts = hosts
        self._payload = ray.put(list(wrap(work)))
        self._payload_on = {ray.get_runtime_context().get_node_id(): self._payload}

    def start(self, host: Host) -> None:
        self._calls.put(partial(self._start, host))

    def send(self, host: Host, message: bytes) -> None:
        self._calls.put(partial(self._send, host, message))

    def halt(self) -> None:
        self._calls.put(lambda: [one.actor.halt.remote() for one in self._watched.values()])

    def close(self) -> None:
        self._closed.set()
        self._calls.put(lambda: [ray.kill(one.actor) for one in self._watched.values()])
        self._calls.put(None)
        self._caller.join(1.0)

    def _start(self, host: Host) -> None:
        if host.life:
            self._placement.update(host.role, _living_nodes())
            ray.kill(self._watched[host.role].actor)
        if host.role == COORDINATOR:
            node, cores = ray.get_runtime_context().get_node_id(), 0.0
        else:
            node = self._placement.place(host.role)
            # After a loss the cluster may have no core left to reserve.
            cores = 0.0 if host.life else self._placement.reservation(node, self._hosts)
        if node not in self._payload_on:
            # Ray fetches from any node that has a copy, even a lost one. A new copy is only here.
            self._payload_on[node] = ray.put(ray.get(self._payload)) if host.life else self._payload
        strategy = NodeAffinitySchedulingStrategy(node, soft=False)
        actor = self._actor_class.options(
            num_cpus=cores, memory=NOMINAL_MEMORY, scheduling_strategy=strategy
        ).remote()
        crowding = self._hosts / self.workers()
        patience = RESTART_PATIENCE if host.life else FIRST_START_PATIENCE + 2 * crowding
        watched = _Watched(host, actor, patience)
        with self._lock:
            self._watched[host.role] = watched
        self._expect(watched, actor.build.remote(VERSION, self._payload_on[node], host.role))

    def _send(self, host: Host, message: bytes) -> None:
        watched = self._watched[host.role]
        # Each silence doubles the patience, in case the host was only slow.
        watched.patience = PATIENCE * 2 ** min(self._silences[host.role], 4)
        watched.silent, watched.owes_reply, watched.built = 0.0, True, True
        self._expect(watched, watched.actor.handle.remote(message))

    def _expect(self, watched: _Watched, reference: Any) -> None:
        def arrived(future: Future[tuple[str, bytes]]) -> None:
            if future.exception() is None:
                outcome, body = future.result()
                self._reply(watched, Outcome[outcome], body)
            elif isinstance(future.exception(), OutOfMemoryError):
                self._reply(watched, Outcome.LOST, b"its node ran out of memory")
            else:
                self._reply(watched, Outcome.LOST, b"its process or node died")

        reference.future().add_done_callback(arrived)

    def _reply(self, watched: _Watched, outcome: Outcome, body: bytes) -> None:
        with self._lock:
            owed, watched.owes_reply = watched.owes_reply, False
        if owed and outcome is Outcome.ANSWER:
            self._placement.heard_from(watched.host.role)
        if owed and not self._closed.is_set():
            self.deliver(Reply(watched.host, outcome, body))

    def _ping(self, watched: _Watched) -> None:
        def arrived(future: Future[None]) -> None:
            if future.exception() is None:
                watched.silent, watched.pinged = 0.0, False
                if watched.owes_reply:
                    self._placement.heard_from(watched.host.role)

        watched.actor.ping.remote().future().add_done_callback(arrived)

    def _make_calls(self) -> None:
        for call in iter(self._calls.get, None):
            self._current_call = call
            try:
                call()
            except Exception as error:
                self._give_up(describe(error))
            self._current_call = None

    def _watch(self) -> None:
        last_call, blocked = None, 0.0
        while not self._closed.wait(TICK):
            call = self._current_call
            blocked = blocked + TICK if call is not None and call is last_call else 0.0
            last_call = call
            if blocked > CLUSTER_PATIENCE:
                self._give_up(b"its head does not answer")
                return
            with self._lock:
                owing = [watched for watched in self._watched.values() if watched.owes_reply]
            for watched in owing:
                self._tick(watched)

    def _tick(self, watched: _Watched) -> None:
        watched.silent += TICK
        # Nodes that are cut off together must all be suspect before the first restart.
        if watched.built and watched.silent > SUSPECT_AFTER:
            self._placement.suspect(watched.host.role)
        if watched.silent > watched.patience:
            self._silences[watched.host.role] += 1
            self._reply(watched, Outcome.LOST, b"it stopped answering")
        elif watched.silent > PING_AFTER and not watched.pinged:
            watched.pinged = True
            self._calls.put(partial(self._ping, watched))

    def _give_up(self, reason: bytes) -> None:
        if not self._closed.is_set():
            self.deliver(Reply(Host(COORDINATOR), Outcome.GONE, reason))


def _free_cores() -> dict[str, float]:
    """The cores of a run that has just ended take a moment to show as free."""
    deadline = time.monotonic() + RELEASE_SECONDS
    while True:
        nodes, available = _living_nodes(), available_resources_per_node()
        free = {node: available.get(node, {}).get("CPU", 0.0) for node in nodes}
        if free == nodes or time.monotonic() > deadline:
            return free
        time.sleep(0.05)


def _living_nodes() -> dict[str, float]:
    return {
        node["NodeID"]: node["Resources"].get("CPU", 0.0) for node in ray.nodes() if node["Alive"]
    }
