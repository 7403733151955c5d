"""Messages whose solutions leave their genes outside, so that each array is handled once.

A long read-only array of the same type counts as genes too, wherever it stands.
"""

from collections.abc import Callable, Iterable
from itertools import count
from typing import Any, NamedTuple

import msgpack
import numpy as np

from islands.core.messages import from_extension, to_extension
from operators.arrays import Nodes
from operators.space import Individual

DETACHED_INDIVIDUAL, DETACHED_ARRAY = 3, 4
LONG = 1024

Validate = Callable[[Any], Nodes]


class Detached(NamedTuple):
    """`packed` is msgpack, in which a solution has a key of `genes` in the place of its own."""

    packed: bytes
    genes: dict[int, Nodes]

    def unpacked(self, validate: Validate | None = None) -> Any:
        checked: dict[int, Nodes] = {}

        def expand(code: int, payload: bytes) -> Any:
            if code == DETACHED_ARRAY:
                array = self.genes[msgpack.unpackb(payload)]
                array.flags.writeable = False
                return array
            if code != DETACHED_INDIVIDUAL:
                return from_extension(code, payload, validate)
            number, cost, excess, tag, *primary = msgpack.unpackb(payload)
            if number not in checked:
                checked[number] = validate(self.genes[number]) if validate else self.genes[number]
            return Individual(
                checked[number], float(cost), float(excess), int(tag), *map(float, primary)
            )

        return msgpack.unpackb(self.packed, ext_hook=expand, strict_map_key=False)


class GeneTable:
    """Gives each array of genes one number, however many solutions and messages have it.

    Two parties keep one each, so that an array passes between them once. One counts `negative`.
    """

    def __init__(self, *, negative: bool = False) -> None:
        self.genes: dict[int, Nodes] = {}
        self._numbers: dict[int, int] = {}
        self._unused = count(-1, -1) if negative else count()
        self._untold: dict[int, Nodes] = {}

    def detach(self, value: Any) -> Detached:
        named: dict[int, Nodes] = {}

        def number(genes: Nodes) -> int:
            if id(genes) not in self._numbers:
                new = self._numbers[id(genes)] = next(self._unused)
                self.genes[new] = self._untold[new] = genes
            named[self._numbers[id(genes)]] = genes
            return self._numbers[id(genes)]

        return Detached(_pack_numbered(value, number), named)

    def tell(self, value: Any) -> Detached:
        """For the other party, with all the arrays that it does not have yet."""
        packed = self.detach(value).packed
        untold, self._untold = self._untold, {}
        return Detached(packed, untold)

    def hear(self, told: Detached) -> Any:
        self.genes |= told.genes
        self._numbers |= {id(genes): number for number, genes in told.genes.items()}
        return Detached(told.packed, self.genes).unpacked()

    def keep_only(self, numbers: Iterable[int]) -> None:
        self.genes = {number: self.genes[number] for number in numbers}
        self._numbers = {id(genes): number for number, genes in self.genes.items()}


def detach(value: Any) -> Detached:
    return GeneTable().detach(value)


def _pack_numbered(value: Any, number: Callable[[Nodes], int]) -> bytes:
    def extend(item: Any) -> Any:
        if _is_shared(item):
            return msgpack.ExtType(DETACHED_ARRAY, msgpack.packb(number(item)))
        if not isinstance(item, Individual):
            return to_extension(item)
        fields = (number(item.genes), float(item.cost), float(item.excess), int(item.tag))
        primary = () if item.primary is None else (float(item.primary),)
        return msgpack.ExtType(DETACHED_INDIVIDUAL, msgpack.packb((*fields, *primary)))

    return msgpack.packb(value, default=extend)  # type: ignore[no-any-return]


def _is_shared(item: Any) -> bool:
    """An array that can be written to may have changed since it was last sent."""
    flat = isinstance(item, np.ndarray) and (item.dtype, item.ndim) == (np.int32, 1)
    return flat and len(item) >= LONG and not item.flags.writeable


def genes_as_bytes(genes: Nodes) -> bytes:
    return genes.astype("<i4", copy=False).tobytes()


def genes_from_bytes(data: bytes | memoryview) -> Nodes:
    return np.frombuffer(data, "<i4").astype(np.int32)
