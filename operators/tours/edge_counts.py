"""How many tours of a population hold each edge."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Longs, Nodes, private_zeros
from operators.compiler import inlined, kernel
from operators.tours.idioms import at, cell

TAIL, HEAD, COUNT, NEXT = range(4)


class EdgeCounts(NamedTuple):
    """Each node has a linked list of `entries`, which entry 0 ends. `used[0]` is the last entry.

    An undirected edge belongs to its lower node. An entry whose count is 0 is free for another.
    """

    first: Nodes
    entries: Nodes
    used: Longs
    symmetric: bool


def new_edge_counts(size: int, tours: int, symmetric: bool) -> EdgeCounts:
    # The most that lists can hold. The system provides only the pages that are written to.
    entries = np.zeros((2 * size * (tours + 1), 4), np.int32)
    return EdgeCounts(np.zeros(size, np.int32), entries, private_zeros(1, np.int64), symmetric)


@inlined
def count_of(counts: EdgeCounts, tail: int, head: int) -> int:
    if counts.symmetric:
        tail, head = min(tail, head), max(tail, head)
    entry = at(counts.first, tail)
    while entry and cell(counts.entries, entry, HEAD) != head:
        entry = cell(counts.entries, entry, NEXT)
    return cell(counts.entries, entry, COUNT)


@inlined
def count_edge(counts: EdgeCounts, tail: int, head: int, change: int) -> None:
    if counts.symmetric:
        tail, head = min(tail, head), max(tail, head)
    entries, entry, free = counts.entries, at(counts.first, tail), 0
    while entry and cell(entries, entry, HEAD) != head:
        if not cell(entries, entry, COUNT):
            free = entry
        entry = cell(entries, entry, NEXT)
    if entry:
        entries[entry, COUNT] += change
        return
    if not free:
        counts.used[0] += 1
        free = at(counts.used, 0)
        entries[free, NEXT], counts.first[tail] = counts.first[tail], free
    entries[free, TAIL], entries[free, HEAD], entries[free, COUNT] = tail, head, change


@kernel
def count_tour(counts: EdgeCounts, tour: Nodes, change: int) -> None:
    previous = at(tour, len(tour) - 1)
    for index in range(len(tour)):
        count_edge(counts, previous, at(tour, index), change)
        previous = at(tour, index)
