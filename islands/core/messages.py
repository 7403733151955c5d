"""What the coordinator and the islands tell each other, and how it is written in msgpack."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import msgpack
import numpy as np

from operators.arrays import Nodes
from operators.space import Individual

ARRAY, INDIVIDUAL = 1, 2
Traits = dict[str, str | float]
# An island within an epoch: its generations, its best cost and its traits.
Glimpse = tuple[int, float | None, Traits]
# Plain data that only a dealer and its demes read: a piece of work, and what came of it.
Task = dict[str, Any]
Change = dict[str, Any]


class Order(NamedTuple):
    """One epoch: take in `migrants` and `task`, then run `generations`, or until `seconds` pass.

    The fractions of the two budgets that are spent grow at the given rates.
    """

    island: int
    epoch: int
    migrants: list[Individual]
    generations: int
    seconds: float | None = None
    time_spent: float = 0.0
    per_second: float = 0.0
    generations_spent: float = 0.0
    per_generation: float = 0.0
    task: Task | None = None


class Report(NamedTuple):
    """`best` is None if it is the same as in the island's last report.

    The island `adopted` a migrant as its best, and then `improved` its best itself. Without
    `glimpses`, the deme takes no samples of its own.
    """

    island: int
    epoch: int
    generations: int
    best: Individual | None
    emigrants: list[Individual]
    stalled: bool
    traits: Traits
    change: Change | None = None
    adopted: bool = False
    improved: bool = False
    glimpses: list[Glimpse] | None = None


def pack(value: Any) -> bytes:
    return msgpack.packb(value, default=to_extension)  # type: ignore[no-any-return]


def unpack(data: bytes, validate: Callable[[Any], Nodes] | None = None) -> Any:
    """With `validate`, the genes of every individual in the data pass through it."""
    expand = partial(from_extension, validate=validate)
    return msgpack.unpackb(data, ext_hook=expand, strict_map_key=False)


def from_extension(code: int, payload: bytes, validate: Callable[[Any], Nodes] | None) -> Any:
    fields = msgpack.unpackb(payload)
    if code == INDIVIDUAL:
        genes, cost, excess, tag, *primary = fields
        genes = np.frombuffer(genes, "<i4").astype(np.int32)
        genes = validate(genes) if validate else genes
        return Individual(genes, float(cost), float(excess), int(tag), *map(float, primary[:1]))
    if code != ARRAY or np.dtype(fields[0]).kind not in "biuf":
        raise ValueError("not an array of numbers")
    return np.frombuffer(fields[2], fields[0]).reshape(fields[1]).copy()


def to_extension(value: Any) -> Any:
    if isinstance(value, Individual):
        genes = value.genes.astype("<i4", copy=False).tobytes()
        fields = (genes, float(value.cost), float(value.excess), int(value.tag))
        primary = () if value.primary is None else (float(value.primary),)
        return msgpack.ExtType(INDIVIDUAL, msgpack.packb(fields + primary))
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        layout = (value.dtype.str, value.shape, value.tobytes())
        return msgpack.ExtType(ARRAY, msgpack.packb(layout))
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a {type(value).__name__} is not plain data, so it cannot be sent or saved")
