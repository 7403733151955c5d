"""Stand-ins for the islands of a large cluster: a few Ray actors answer for all of them.

Run as a module, this is `RayProxy`'s child process, with a backend that believes in that cluster.
"""

import asyncio
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import ray

from islands.backends import ray as backend_module
from islands.backends import ray_driver
from islands.backends.base import COORDINATOR, Host, whereabouts
from islands.backends.payload import Payload
from islands.backends.placement import Node
from islands.core.messages import Change, Order, Report, Task
from islands.engine.wire import message, parse
from operators.space import Individual

NODES = {f"node {number}": Node(cores=32, memory=128e9) for number in range(32)}
ACTORS = 2
# As large as that of an island with a whole edge-assembly population on 18,512 cities.
SNAPSHOT_BYTES_A_NODE = 864


@ray.remote(num_cpus=0, max_concurrency=10_000, enable_task_events=False)
class StandIns:
    """A region is searched for one generation, by a real island, and the rest of the epoch slept.

    An epoch without a task reports a whole solution that is better than the last, as at the start
    of a search, and such an island has a large snapshot.
    """

    def __init__(self) -> None:
        self.island: Any = None
        self.worked: defaultdict[int, float] = defaultdict(float)
        self.searching: set[int] = set()

    async def build(self, _: str, payload: list[Any], role: int) -> tuple[str, bytes]:
        if self.island is None:
            job: Any = Payload(*payload).unpacked()
            self.island = job.island(0)
            self.first = self.island.run(Order(0, 0, [], generations=1)).best
            self.small_snapshot = self.island.snapshot()
            self.large_snapshot = bytes(SNAPSHOT_BYTES_A_NODE * len(job.space.nodes))
        return "READY", whereabouts()

    async def handle(self, role: int, *parts: bytes) -> tuple[str, bytes]:
        request, report = parse(b"".join(parts)).content.unpacked(), None
        if "order" in request:
            order = Order(*request["order"])
            epoch = asyncio.create_task(asyncio.sleep(order.seconds or 0))
            self.worked[role] += order.seconds or 0
            report = self.report_on(order)._replace(traits={"worked": self.worked[role]})
            await epoch
        snapshot = self.large_snapshot if role in self.searching else self.small_snapshot
        size = len(snapshot) if request["room"] else 0
        fitting = [snapshot] if 0 < size <= request["room"] else []
        return "ANSWER", bytes(message((report, size, 0.0), *fitting))

    def report_on(self, order: Order) -> Report:
        if order.task is not None and {"wanted", "tours"} & set(order.task):
            return Report(order.island, order.epoch, 1, None, [], False, {}, self.bred(order.task))
        if order.task is not None:
            return self.island.run(order._replace(migrants=[], generations=1))
        if order.epoch:
            self.searching.add(order.island)
        gain = 1e-6 * (order.epoch + order.island / 10_000)
        best: Individual = replace(self.first, cost=self.first.cost - gain)
        return Report(order.island, order.epoch, 1, best, [best], False, {})

    def bred(self, task: Task) -> Change:
        """Members of a shared population, which take too long to build or breed for real."""
        if "wanted" in task:
            tours = [self.island.deme.space.packed(self.first.genes) for _ in range(task["wanted"])]
            return {"tours": tours, "costs": [int(self.first.cost)] * len(tours)}
        costs = [cost - 1 for cost in task["costs"]]
        return {"tours": task["tours"], "costs": costs, "pairings": 10**6, "differences": 100.0}

    async def ping(self) -> None: ...

    async def halt(self) -> None: ...


class StandInBackend(backend_module.RayBackend):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._stand_ins = [StandIns.remote() for _ in range(ACTORS)]

    def _new_actor(self, host: Host, node: str, cores: float) -> Any:
        if host.role == COORDINATOR:
            return super()._new_actor(host, node, cores)
        actor = self._stand_ins[host.role % ACTORS]
        handle = SimpleNamespace(remote=partial(actor.handle.remote, host.role))
        return SimpleNamespace(build=actor.build, handle=handle, ping=actor.ping, halt=actor.halt)


def connect(**options: Any) -> None:
    """Ray starts a process for each core that it is told of."""
    backend_module.connect(**options | {"num_cpus": 1})


if __name__ == "__main__":
    backend_module.PATIENCE = 60.0  # a stand-in answers a ping only after hundreds of others
    backend_module.living_nodes = lambda: NODES
    backend_module.free_cores = lambda: Counter({name: node.cores for name, node in NODES.items()})
    ray_driver.RayBackend, ray_driver.connect = StandInBackend, connect
    ray_driver.main()
