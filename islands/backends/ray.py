"""Hosts as Ray actors, in a process that is connected to Ray.

It makes public calls only, so that it also works through Ray Client.
"""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from threading import Event, Lock, Thread
from typing import Any

import ray
from ray.exceptions import OutOfMemoryError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from islands.backends.base import (
    COORDINATOR,
    NO_FREE_CORE,
    Deliver,
    Host,
    Outcome,
    Reply,
    Request,
    Work,
    describe,
)
from islands.backends.payload import wrap
from islands.backends.placement import Capacity, Placement
from islands.backends.ray_actor import actor_class
from islands.backends.ray_nodes import Demand, free_cores, living_nodes
from islands.backends.remote import RemoteBackend
from islands.backends.shared_parts import SharedParts
from islands.version import VERSION

# Silence is counted in the watchdog's ticks, so that a suspended driver blames nobody.
TICK = 0.25
# A host is pinged after this silence, or after so much for each host, which bounds the rate.
PING_AFTER, PING_AFTER_EACH = 0.5, 0.012
# Seconds after an unanswered ping until the node is avoided, and until the host is given up.
SUSPECT_AFTER, PATIENCE = 1.0, 2.5
# Seconds for an actor to give its first sign of life.
FIRST_START_PATIENCE, RESTART_PATIENCE = 60.0, 20.0
# A call into Ray that blocks for this long means that the head is gone.
CLUSTER_PATIENCE = 10.0
# Ticks between two looks at the cluster's nodes.
SURVEY_TICKS = 4
# Ray routes an actor that reserves nothing through a random node, which may be the one just lost.
NOMINAL_MEMORY = 2**20


def connect(**options: Any) -> None:
    ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)


def disconnect() -> None:
    ray.shutdown()


@dataclass
class _Watched:
    host: Host
    node: str
    actor: Any
    patience: float
    owes_reply: bool = True
    built: bool = False
    pinged: bool = False
    silent: float = 0.0


class RayBackend(RemoteBackend):
    """Calls into Ray block while the cluster is away, so one thread makes them all.

    `on_change` hears of each new capacity.
    """

    def __init__(
        self,
        deliver: Deliver,
        workers: int | None,
        elastic: bool,
        on_change: Callable[[Capacity], None] = lambda _: None,
    ) -> None:
        super().__init__(deliver, workers, elastic)
        self._placement = Placement(living_nodes(), free_cores())
        self._capacity = self._placement.capacity()
        self._on_change = on_change
        self._demand = Demand()
        self._own_node = ray.get_runtime_context().get_node_id()
        self._actor_class = actor_class()
        self._shared = SharedParts()
        self._under_way = False
        self._watched: dict[int, _Watched] = {}
        self._silences: Counter[int] = Counter()
        self._lock = Lock()
        self._closed = Event()
        self._current_call: object = None
        self._calls: SimpleQueue[Callable[[], Any] | None] = SimpleQueue()
        self._caller = Thread(target=self._make_calls, name="ray calls", daemon=True)
        self._caller.start()
        Thread(target=self._watch, name="ray watchdog", daemon=True).start()

    def capacity(self) -> Capacity:
        return self._capacity

    def share(self, work: Work, hosts: int) -> None:
        self.require_memory(hosts)
        self.place(work, hosts, self.workers())

    def place(self, work: Work, hosts: int, workers: int) -> None:
        """Shares the work of `hosts` that take turns on `workers` cores."""
        self._crowding = 1.0 if self.elastic else max(1.0, hosts / workers)
        self._payload = list(wrap(work))
        self._first_copy = ray.put(self._payload)
        self._payload_on = {self._own_node: self._first_copy}

    def start(self, host: Host) -> None:
        self._calls.put(partial(self._start, host))

    def send_all(self, requests: Sequence[Request]) -> None:
        for host, parts in requests:
            self._calls.put(partial(self._send, host, parts))

    def halt(self) -> None:
        self._calls.put(lambda: [one.actor.halt.remote() for one in self._watched.values()])

    def close(self) -> None:
        self._closed.set()
        self._calls.put(lambda: [ray.kill(one.actor) for one in self._watched.values()])
        self._calls.put(partial(self._demand.ask, 0))
        self._calls.put(None)
        self._caller.join(1.0)

    def _can_grow(self) -> bool:
        return self.elastic or not self._under_way

    def _survey(self) -> None:
        """Takes in nodes that came or went, and asks an autoscaler for the cores that lack."""
        placement = self._placement
        placement.update(living_nodes(), self._demand.granted())
        capacity, wanted = placement.capacity(), self.wanted or 1
        short = capacity.cores < wanted and self._can_grow() and not self._closed.is_set()
        self._demand.ask(wanted - placement.reserved() if short else 0)
        if capacity != self._capacity:
            self._capacity = capacity
            self._on_change(capacity)

    def _start(self, host: Host) -> None:
        with self._lock:
            earlier = self._watched.pop(host.role, None)
        if earlier is not None:
            self._under_way = True
            self._survey()
            ray.kill(earlier.actor)
        if host.role == COORDINATOR:
            node, cores = self._own_node, 0.0
        elif self.elastic:
            self._placement.release(host.role)
            if not self._placement.has_free_core():
                self.deliver(Reply(host, Outcome.LOST, NO_FREE_CORE.encode()))
                return
            node = self._placement.place(host.role, sharing=False)
            # A frozen actor keeps its core for a while after it was ended.
            replaces = earlier is not None and earlier.built and earlier.node == node
            cores = self._placement.reserve(host.role, 0.0 if replaces else 1.0)
        else:
            self._placement.release(host.role)
            node = self._placement.place(host.role)
            # After a loss the cluster may have no core left to reserve.
            cores = self._placement.reserve(host.role, 0.0 if host.life else 1 / self._crowding)
        patience = RESTART_PATIENCE if host.life else FIRST_START_PATIENCE + 2 * self._crowding
        watched = _Watched(host, node, self._new_actor(host, node, cores), patience)
        with self._lock:
            self._watched[host.role] = watched
        self._expect(
            watched, watched.actor.build.remote(VERSION, self._payload_for(node), host.role)
        )

    def _new_actor(self, host: Host, node: str, cores: float) -> Any:
        strategy = NodeAffinitySchedulingStrategy(node, soft=False)
        return self._actor_class.options(
            num_cpus=cores, memory=NOMINAL_MEMORY, scheduling_strategy=strategy
        ).remote()

    def _payload_for(self, node: str) -> Any:
        """The first hosts share one copy. A node that gets its first host later gets a new one."""
        if node not in self._payload_on:
            self._payload_on[node] = ray.put(self._payload) if self._under_way else self._first_copy
        return self._payload_on[node]

    def _send(self, host: Host, parts: Sequence[bytes]) -> None:
        self._under_way = True
        watched = self._watched[host.role]
        # Each silence doubles the patience, in case the host was only slow.
        watched.patience = PATIENCE * 2 ** min(self._silences[host.role], 4)
        watched.silent, watched.owes_reply, watched.built = 0.0, True, True
        shared = [self._shared.argument(watched.node, part) for part in parts[1:]]
        self._expect(watched, watched.actor.handle.remote(parts[0], *shared))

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
        last_call, blocked, ticks = None, 0.0, 0
        while not self._closed.wait(TICK):
            call = self._current_call
            blocked = blocked + TICK if call is not None and call is last_call else 0.0
            last_call, ticks = call, ticks + 1
            if blocked > CLUSTER_PATIENCE:
                self._give_up(b"its head does not answer")
                return
            if ticks % SURVEY_TICKS == 0 and not blocked and self._can_grow():
                self._calls.put(partial(self._survey))
            if blocked:  # no ping could go out, so silence proves nothing
                continue
            with self._lock:
                owing = [watched for watched in self._watched.values() if watched.owes_reply]
            for watched in owing:
                self._tick(watched, max(PING_AFTER, PING_AFTER_EACH * len(self._watched)))

    def _tick(self, watched: _Watched, ping_after: float) -> None:
        watched.silent += TICK
        overdue = watched.silent - ping_after
        # Nodes that are cut off together must all be suspect before the first restart.
        if watched.built and overdue > SUSPECT_AFTER:
            self._placement.suspect(watched.host.role)
        if overdue > watched.patience:
            self._silences[watched.host.role] += watched.built
            self._reply(watched, Outcome.LOST, b"it stopped answering")
        elif overdue > 0 and not watched.pinged:
            watched.pinged = True
            self._calls.put(partial(self._ping, watched))

    def _give_up(self, reason: bytes) -> None:
        if not self._closed.is_set():
            self.deliver(Reply(Host(COORDINATOR), Outcome.GONE, reason))
