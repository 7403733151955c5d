"""AB-cycles: closed walks that take edges of tour A and of tour B in turn, none of them shared.

A cycle is written in A's ports. The node at position p has port 2p, which faces the node before
it, and port 2p + 1, which faces the next. Edge p leads from position p to the next.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes
from operators.compiler import inlined, inner
from operators.rng import Rng, random_below
from operators.tours.idioms import at, cell


class Cycles(NamedTuple):
    """Cycle c is `ports[starts[c]:starts[c + 1]]`: those by which it enters its edges of A.

    `differing` lists the edges of A that B lacks. The rest is the walk's: `free` marks the edges
    of A and B that it can still take, and `seen` has a node's index, plus 1, in its `path`.
    """

    ports: Nodes
    starts: Longs
    differing: Nodes
    waiting: Nodes
    free: Flags
    seen: Nodes
    path: Nodes


def new_cycles(size: int) -> Cycles:
    return Cycles(
        ports=np.zeros(size, np.int32),
        starts=np.zeros(size + 1, np.int64),
        differing=np.zeros(size + 1, np.int32),
        waiting=np.zeros(size, np.int32),
        free=np.zeros((2, size), np.uint8),
        seen=np.zeros((2, size), np.int32),
        path=np.zeros((2 * size + 1, 2), np.int32),
    )


@inlined
def after(position: int, size: int) -> int:
    return position + 1 if position + 1 < size else 0


@inlined
def before(position: int, size: int) -> int:
    return position - 1 if position else size - 1


@inlined
def across(port: int, size: int) -> int:
    """The port at the other end of A's edge."""
    return after(port, 2 * size) if port & 1 else before(port, 2 * size)


@inlined
def edge_at(port: int, size: int) -> int:
    return before(port, 2 * size) >> 1


@inlined
def adjacent(tail: int, head: int, size: int, symmetric: bool) -> bool:
    """Whether a tour has an edge between these two positions."""
    gap = abs(head - tail) if symmetric else head - tail
    return (gap == 1) | (gap == (size - 1 if symmetric else 1 - size))


@inner
def find_differences(
    cycles: Cycles, order: Nodes, position: Nodes, a: int, b: int, symmetric: bool
) -> int:
    """Marks the edges that only one of the tours `a` and `b` has, and counts those of `a`."""
    size, count = order.shape[1], 0
    here = cell(position, b, cell(order, a, 0))
    for edge in range(size):
        there = cell(position, b, cell(order, a, after(edge, size)))
        if not adjacent(here, there, size, symmetric):
            cycles.differing[np.uint64(count)] = edge
            count += 1
        here = there
    for edge in range(size):
        cycles.free[0, edge] = cycles.free[1, edge] = 0
    for index in range(count):
        edge = at(cycles.differing, index)
        cycles.free[0, np.uint64(edge)] = 1
        for end in (edge, after(edge, size)):
            # Each edge of B's own leaves a node at which A has one of its own.
            place = cell(position, b, cell(order, a, end))
            onward = cell(position, a, cell(order, b, after(place, size)))
            cycles.free[1, np.uint64(place)] = not adjacent(end, onward, size, symmetric)
    return count


@inner
def trace_cycles(
    cycles: Cycles,
    order: Nodes,
    position: Nodes,
    parents: tuple[int, int],
    symmetric: bool,
    waiting: int,
    enough: int,
    rng: Rng,
) -> int:
    """Walks from random ones of the first `waiting` edges, until it has `enough` cycles."""
    count = 0
    while waiting and count < enough:
        pick = random_below(rng, waiting)
        edge = at(cycles.waiting, pick)
        if cycles.free[0, np.uint64(edge)]:
            start = cell(order, parents[0], edge)
            count = _walk(cycles, order, position, parents, symmetric, start, count, enough, rng)
        else:
            waiting -= 1
            cycles.waiting[pick] = cycles.waiting[waiting]
    return count


@inlined
def _walk(
    cycles: Cycles,
    order: Nodes,
    position: Nodes,
    parents: tuple[int, int],
    symmetric: bool,
    node: int,
    count: int,
    enough: int,
    rng: Rng,
) -> int:
    """Cuts a cycle off the path whenever it meets itself. Arcs of B are walked backwards."""
    size, length = order.shape[1], 0
    while True:
        turn = length & 1
        parent = parents[1] if turn else parents[0]
        cycles.seen[turn, np.uint64(node)] = length + 1
        place = cell(position, parent, node)
        behind, forwards = before(place, size), 1 - turn
        if symmetric:
            forwards = cell(cycles.free, turn, place)
            if forwards & cell(cycles.free, turn, behind):
                forwards = random_below(rng, 2)
        cycles.free[turn, np.uint64(place if forwards else behind)] = 0
        cycles.path[length, 0], cycles.path[length, 1] = node, 2 * place + forwards
        node = cell(order, parent, after(place, size) if forwards else behind)
        length += 1
        met = cell(cycles.seen, length & 1, node) - 1
        if met >= 0:
            _cut_off(cycles, met, length, count)
            count += 1
            kept = met if count < enough else 0
            for index in range(kept, length):
                cycles.seen[index & 1, np.uint64(cell(cycles.path, index, 0))] = 0
            length = kept
            if not length:
                return count


@inlined
def _cut_off(cycles: Cycles, first: int, end: int, cycle: int) -> None:
    filled = at(cycles.starts, cycle)
    for index in range(first + (first & 1), end, 2):
        cycles.ports[np.uint64(filled)] = cell(cycles.path, index, 1)
        filled += 1
    cycles.starts[cycle + 1] = filled
