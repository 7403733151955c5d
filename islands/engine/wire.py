"""A message between the driver and a host: small msgpack, with its bulk behind it as raw bytes.

The driver never looks into an attachment, and genes that many messages hold are copied once.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import msgpack
import numpy as np

from islands.core.detached import Detached, detach, genes_as_bytes, genes_from_bytes
from operators.arrays import Nodes

LENGTH_BYTES = 8


class Message(NamedTuple):
    content: Detached
    attachments: Sequence[bytes | memoryview] = ()

    def parts(self, as_bytes: Callable[[Nodes], bytes]) -> list[bytes]:
        """What only this message has, and then each array of genes."""
        arrays = [as_bytes(array) for array in self.content.genes.values()]
        return [b"".join(self._own_blocks(map(len, arrays))), *arrays]

    def __bytes__(self) -> bytes:
        arrays = [np.ascontiguousarray(array, "<i4").data for array in self.content.genes.values()]
        return b"".join((*self._own_blocks(array.nbytes for array in arrays), *arrays))

    def _own_blocks(self, gene_sizes: Iterable[int]) -> list[bytes | memoryview]:
        sizes = [*map(len, self.attachments), *gene_sizes]
        head = msgpack.packb((self.content.packed, list(self.content.genes), sizes))
        return [len(head).to_bytes(LENGTH_BYTES), head, *self.attachments]


def message(value: Any, *attachments: bytes) -> Message:
    return Message(detach(value), attachments)


def parse(data: bytes) -> Message:
    end = LENGTH_BYTES + int.from_bytes(data[:LENGTH_BYTES])
    packed, numbers, sizes = msgpack.unpackb(data[LENGTH_BYTES:end])
    view, blocks = memoryview(data), []
    for size in sizes:
        blocks.append(view[end : end + size])
        end += size
    attached = len(blocks) - len(numbers)
    genes = dict(zip(numbers, map(genes_from_bytes, blocks[attached:]), strict=True))
    return Message(Detached(packed, genes), blocks[:attached])


def parts_of_all(messages: Sequence[Message]) -> list[list[bytes]]:
    """An array that several messages hold becomes one part, which a backend can then share."""
    made: dict[int, bytes] = {}

    def as_bytes(genes: Nodes) -> bytes:
        if id(genes) not in made:
            made[id(genes)] = genes_as_bytes(genes)
        return made[id(genes)]

    return [one.parts(as_bytes) for one in messages]
