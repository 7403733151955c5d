"""Parts of messages that many hosts get, such as a broadcast migrant, in Ray's object store."""

from collections import OrderedDict
from typing import Any

import ray

# A smaller part is cheaper to send again than to look up.
FEWEST_BYTES = 30_000
MOST_PARTS = 512


class SharedParts:
    """Ray fetches from any node that has a copy, even a lost one. So each node gets its own."""

    def __init__(self) -> None:
        self._stored: OrderedDict[tuple[str, bytes], Any] = OrderedDict()

    def argument(self, node: str, part: bytes) -> Any:
        """The part itself, or a reference once it goes to that node a second time."""
        if len(part) < FEWEST_BYTES:
            return part
        key = node, part
        if key not in self._stored:
            self._stored[key] = None
            if len(self._stored) > MOST_PARTS:
                self._stored.popitem(last=False)
            return part
        self._stored.move_to_end(key)
        if self._stored[key] is None:
            self._stored[key] = ray.put(part)
        return self._stored[key]
