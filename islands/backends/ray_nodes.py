"""What a Ray cluster has to offer, and asking its autoscaler for more."""

import math
import time
from collections import Counter
from typing import Any

import ray
from ray.util import placement_group, placement_group_table, remove_placement_group

from islands.backends.placement import Node

# The cores of a run that has just ended take this long to show as free.
RELEASE_SECONDS = 1.0
# Ray reserves cores that are free within this time.
GRANT_SECONDS = 1.0
POLL_SECONDS = 0.05


class Demand:
    """Cores that are asked for as a placement group, which an autoscaler answers with nodes.

    Unlike `request_resources`, it leaves other jobs' requests alone, and ends with its driver.
    """

    def __init__(self) -> None:
        self._cores = 0
        self._group: Any = None

    def ask(self, cores: int) -> None:
        """Replaces the earlier demand."""
        if cores != self._cores:
            if self._group is not None:
                remove_placement_group(self._group)
            self._cores = cores
            self._group = placement_group([{"CPU": 1}] * cores, "SPREAD") if cores > 0 else None

    def granted(self) -> Counter[str]:
        """Once all the cores are found, gives them up for the actors, and says where they are."""
        entry = placement_group_table(self._group) if self._group is not None else {}
        if entry.get("state") != "CREATED":
            return Counter()
        self.ask(0)
        return Counter(entry["bundles_to_node_id"].values())


def living_nodes() -> dict[str, Node]:
    """The object store takes memory only as it fills, so its share counts as the node's."""
    resources = {node["NodeID"]: node["Resources"] for node in ray.nodes() if node["Alive"]}
    return {
        node: Node(
            math.floor(has.get("CPU", 0)), has.get("memory", 0) + has.get("object_store_memory", 0)
        )
        for node, has in resources.items()
    }


def free_cores() -> Counter[str]:
    """Ray tells only the sum. Where other work runs, a demand for that many finds their nodes."""
    deadline = time.monotonic() + RELEASE_SECONDS
    while True:
        cores = Counter({name: node.cores for name, node in living_nodes().items()})
        free = math.floor(ray.available_resources().get("CPU", 0) + 1e-6)
        if free >= cores.total():
            return cores
        if time.monotonic() > deadline:
            return _located(free)
        time.sleep(POLL_SECONDS)


def _located(free: int) -> Counter[str]:
    """Fractions of cores on different nodes add up to cores that nobody can have."""
    demand, fewer = Demand(), 1
    while free > 0:
        demand.ask(free)
        deadline = time.monotonic() + GRANT_SECONDS
        while time.monotonic() < deadline:
            if granted := demand.granted():
                return granted
            time.sleep(POLL_SECONDS)
        free, fewer = free - min(fewer, max(1, free // 2)), 2 * fewer
    demand.ask(0)
    return Counter()
