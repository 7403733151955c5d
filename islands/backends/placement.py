"""Which node of a cluster a host goes to."""

import math
from collections import Counter
from collections.abc import Mapping
from time import monotonic
from typing import NamedTuple

# By then Ray itself has dropped a node that is really gone.
SUSPECT_SECONDS = 120
# The memory of an actor that shares nothing with the others, before its search needs any.
ACTOR_BYTES = 100_000_000


class Node(NamedTuple):
    cores: int
    memory: float

    @property
    def actors(self) -> int:
        """How many fit in its memory."""
        return int(self.memory // ACTOR_BYTES)


class Capacity(NamedTuple):
    """The cores that a run may use, of `all_cores`, and the actors that fit in their `memory`.

    `seats` counts the hosts that can have both a core of their own and their memory.
    """

    cores: int
    seats: int
    all_cores: int
    memory: float
    actors: int


class Placement:
    """Spreads hosts in proportion to the nodes' free cores, and away from nodes that lost one.

    Ray takes a minute to notice a node that is cut off, and would go on placing actors there. So
    a node is suspect from a silence or a loss until one of its hosts answers.
    """

    def __init__(self, nodes: Mapping[str, Node], free_cores: Mapping[str, int]) -> None:
        self._nodes = nodes
        self._cores = {name: free_cores.get(name, 0) for name in nodes}
        self._node_of: dict[int, str] = {}
        self._reserved: dict[int, float] = {}
        self._load: Counter[str] = Counter()
        self._suspect_until: dict[str, float] = {}

    def capacity(self) -> Capacity:
        usable = [self._nodes[name] for name, cores in self._cores.items() if cores]
        return Capacity(
            cores=sum(self._cores.values()),
            seats=sum(map(self._seats, self._cores)),
            all_cores=sum(node.cores for node in self._nodes.values()),
            memory=sum(node.memory for node in usable),
            actors=sum(node.actors for node in usable),
        )

    def has_free_core(self) -> bool:
        return any(self._load[name] < self._seats(name) for name in self._cores)

    def place(self, role: int, *, sharing: bool = True) -> str:
        """Without `sharing`, a free core counts for more than a node's good name."""
        now = monotonic()
        node = min(
            self._cores,
            key=lambda node: (
                self._cores[node] == 0,
                self._load[node] >= (self._nodes[node].actors if sharing else self._seats(node)),
                max(now, self._suspect_until.get(node, now)),
                self._load[node] / max(1, self._cores[node]),
                -self._cores[node],
            ),
        )
        self._node_of[role] = node
        self._load[node] += 1
        return node

    def reserve(self, role: int, share: float) -> float:
        """The cores to reserve for the host that was just placed: none where they would not fit."""
        node, share = self._node_of[role], math.floor(share * 100) / 100
        self._reserved[role] = share if self._load[node] * share <= self._cores[node] else 0.0
        return self._reserved[role]

    def reserved(self, node: str | None = None) -> int:
        """The whole cores that the hosts hold on one node, or on all living ones."""
        nodes = self._cores if node is None else (node,)
        return int(sum(self._reserved[role] for role, at in self._node_of.items() if at in nodes))

    def release(self, role: int) -> None:
        """Notes the loss of the role's host, if it had one."""
        if role in self._node_of:
            self.suspect(role)
            self._load[self._node_of.pop(role)] -= 1

    def suspect(self, role: int) -> None:
        if node := self._node_of.get(role):
            self._suspect_until[node] = monotonic() + SUSPECT_SECONDS

    def heard_from(self, role: int) -> None:
        self._suspect_until.pop(self._node_of.get(role, ""), None)

    def update(self, living: Mapping[str, Node], freed: Mapping[str, int]) -> None:
        """Forgets dead nodes, and takes in those that joined and the cores that others `freed`."""
        self._nodes = living
        self._cores = {name: self._cores.get(name, node.cores) for name, node in living.items()}
        for name in freed.keys() & living.keys():
            ours = min(living[name].cores, self.reserved(name) + freed[name])
            self._cores[name] = max(self._cores[name], ours)

    def _seats(self, node: str) -> int:
        """The hosts that a node can give a core each."""
        return min(self._cores[node], self._nodes[node].actors)
