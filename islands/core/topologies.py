"""Who sends migrants to whom, and when."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

from islands.core.parameters import require_choice
from islands.core.registry import new_name, register, registered
from problems.errors import InputError

Receivers = Callable[[int, int, Random], Iterable[int]]


@dataclass(frozen=True)
class Topology:
    """`receivers(sender, count, rng)` names islands from 0 to count - 1; the sender is skipped.

    `range(count)` stands for everyone, and costs the same for any count.
    """

    receivers: Receivers
    on_improvement: bool = False


@dataclass(frozen=True)
class Graph:
    """Fixed receivers for each island."""

    neighbours: tuple[tuple[int, ...], ...]

    def __call__(self, sender: int, count: int, rng: Random) -> Iterable[int]:
        return self.neighbours[sender]


def everyone(sender: int, count: int, rng: Random) -> Iterable[int]:
    return range(count)


def nobody(sender: int, count: int, rng: Random) -> Iterable[int]:
    return ()


def ring(sender: int, count: int, rng: Random) -> Iterable[int]:
    return [(sender + 1) % count]


def star(sender: int, count: int, rng: Random) -> Iterable[int]:
    return range(count) if sender == 0 else [0]


def torus(sender: int, count: int, rng: Random) -> Iterable[int]:
    """The four neighbours on the squarest grid that has `count` places."""
    rows = max(size for size in range(1, math.isqrt(count) + 1) if count % size == 0)
    columns = count // rows
    row, column = divmod(sender, columns)
    steps = ((0, 1), (0, -1), (1, 0), (-1, 0))
    return [(row + down) % rows * columns + (column + right) % columns for down, right in steps]


def one_at_random(sender: int, count: int, rng: Random) -> Iterable[int]:
    return [(sender + rng.randrange(1, count)) % count]


TOPOLOGIES = {
    "broadcast": Topology(everyone, on_improvement=True),
    "ring": Topology(ring),
    "star": Topology(star),
    "torus": Topology(torus),
    "random": Topology(one_at_random),
    "complete": Topology(everyone),
    "none": Topology(nobody, on_improvement=True),
}


def topology_named(name: str) -> Topology:
    known: dict[str, Topology] = registered("topology") | TOPOLOGIES
    require_choice("the topology", name, known)
    return known[name]


def topology(receivers: Receivers | None = None, /, *, on_improvement: bool = False) -> Any:
    """Registers `function(sender, count, rng)` under its name: the islands that `sender` sends to.

    They get its emigrants after every epoch, or only after one in which it improved its best.
    """
    if receivers is None:
        return partial(topology, on_improvement=on_improvement)
    name = new_name("topology", receivers, TOPOLOGIES)
    require_receivers(receivers)
    register("topology", name, Topology(receivers, on_improvement))
    return receivers


def require_receivers(function: Any) -> None:
    try:
        inspect.signature(function).bind("sender", "count", "rng")
    except (TypeError, ValueError):
        name = getattr(function, "__name__", type(function).__name__)
        raise InputError(f"the topology {name} must take (sender, count, rng)") from None
