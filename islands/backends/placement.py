"""Which node of a cluster a host goes to."""

import math
from collections import Counter
from time import monotonic

from problems.errors import InputError

# By then Ray itself has dropped a node that is really gone.
SUSPECT_SECONDS = 120


class Placement:
    """Spreads hosts in proportion to the nodes' free cores, and away from nodes that lost one.

    Ray takes a minute to notice a node that is cut off, and would go on placing actors there. So
    a node is suspect from a silence or a loss until one of its hosts answers.
    """

    def __init__(self, free_cores: dict[str, float], workers: int | None) -> None:
        self._cores = {node: math.floor(cores + 1e-6) for node, cores in free_cores.items()}
        free = sum(self._cores.values())
        if free < (workers or 1):
            need = "an island needs one" if workers is None else f"{workers} workers were asked for"
            raise InputError(f"the Ray cluster is too small: it has {free} free cores, and {need}")
        self.workers = workers or free
        self._node_of: dict[int, str] = {}
        self._load: Counter[str] = Counter()
        self._suspect_until: dict[str, float] = {}

    def place(self, role: int) -> str:
        now = monotonic()
        node = min(
            self._cores,
            key=lambda node: (
                self._cores[node] == 0,
                max(now, self._suspect_until.get(node, now)),
                self._load[node] / max(1, self._cores[node]),
                -self._cores[node],
            ),
        )
        self._node_of[role] = node
        self._load[node] += 1
        return node

    def reservation(self, node: str, hosts: int) -> float:
        """The cores to reserve for the host that was just placed: none where they would not fit."""
        share = math.floor(min(1, self.workers / hosts) * 100) / 100
        return share if self._load[node] * share <= self._cores[node] else 0.0

    def suspect(self, role: int) -> None:
        if node := self._node_of.get(role):
            self._suspect_until[node] = monotonic() + SUSPECT_SECONDS

    def heard_from(self, role: int) -> None:
        self._suspect_until.pop(self._node_of.get(role, ""), None)

    def update(self, lost_role: int, cores_of_living_nodes: dict[str, float]) -> None:
        """Notes a loss, forgets dead nodes, and takes in those that joined."""
        if lost_role in self._node_of:
            self.suspect(lost_role)
            self._load[self._node_of.pop(lost_role)] -= 1
        self._cores = {
            node: self._cores.get(node, math.floor(cores))
            for node, cores in cores_of_living_nodes.items()
        }
