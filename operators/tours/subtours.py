"""A child of edge assembly, held as its differences from parent A.

It is A's segments between some cuts, joined port to port, so its cost and its subtours take time
in proportion to the cuts and not to the tour.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Longs, Nodes, private_zeros
from operators.compiler import inlined, inner
from operators.costs import Costs, distance
from operators.tours.ab_cycles import Cycles, across, edge_at
from operators.tours.idioms import at, cell

Reaches = NDArray[np.float32]
UNCUT = -1


class Merging(NamedTuple):
    """What a merge reads: the candidates with their lengths, and parent A."""

    neighbours: Nodes
    lengths: Longs
    tour: Nodes
    position: Nodes


class Child(NamedTuple):
    """`mate` joins the ports at the `cuts`; A's last edge is always cut, so no segment wraps.

    `route` has the first and last position of each segment as the child runs through it.
    A node's `reach` is more than the length of its edges, and is negated inside a subtour.
    """

    mate: Nodes
    cuts: Nodes
    cut_count: Longs
    segment_at: Nodes
    route: Nodes
    reach: Reaches


def new_child(size: int) -> Child:
    return Child(
        mate=np.full(2 * size, UNCUT, np.int32),
        cuts=np.zeros(size, np.int32),
        cut_count=private_zeros(1, np.int64),
        segment_at=np.zeros(size, np.int32),
        route=np.zeros((size, 2), np.int32),
        reach=np.zeros(size, np.float32),
    )


@inlined
def cycle_gain(cycles: Cycles, costs: Costs, tour: Nodes, cycle: int) -> int:
    """What the cycle's edges of A cost more than those of B."""
    end, gain = at(cycles.starts, cycle + 1), 0
    head = at(tour, across(at(cycles.ports, end - 1), len(tour)) >> 1)
    for index in range(at(cycles.starts, cycle), end):
        port = at(cycles.ports, index)
        tail = at(tour, port >> 1)
        gain -= distance(costs, tail, head)
        head = at(tour, across(port, len(tour)) >> 1)
        gain += distance(costs, tail, head)
    return gain


@inner
def assemble(
    child: Child, cycles: Cycles, costs: Costs, merging: Merging, e_set: Nodes, gain: int
) -> tuple[int, int]:
    """Applies the cycles of `e_set` to A and merges the subtours, the smallest first.

    Returns what is left of the cycles' `gain`, and the number of segments in the route. A child
    is given up, with a gain of 0, once no merge over a candidate edge leaves it shorter than A.
    """
    tour, size = merging.tour, len(merging.tour)
    child.cut_count[0] = 0
    _cut(child, 2 * size - 1, size)
    for index in range(len(e_set)):
        first, end = at(cycles.starts, at(e_set, index)), at(cycles.starts, at(e_set, index) + 1)
        for step in range(first, end):
            _cut(child, at(cycles.ports, step), size)
        for step in range(first, end):
            previous = at(cycles.ports, step - 1 if step > first else end - 1)
            _join(child, costs, tour, at(cycles.ports, step), across(previous, size))
    while True:
        first, end = _smallest_subtour(child)
        if end - first == child.cut_count[0]:
            break
        subtour = child.route[first:end]
        _negate_reach(child, tour, subtour)
        price, inside, outside = _best_merge(child, costs, merging, subtour, gain)
        _negate_reach(child, tour, subtour)
        gain -= price
        if inside < 0:
            break
        _cut(child, inside, size)
        _cut(child, outside, size)
        _join(child, costs, tour, at(child.mate, outside), at(child.mate, inside))
        _join(child, costs, tour, inside, outside)
    for index in range(child.cut_count[0]):
        port = 2 * at(child.cuts, index) + 1
        child.mate[port] = child.mate[across(port, size)] = UNCUT
    return gain, at(child.cut_count, 0)


@inlined
def _cut(child: Child, port: int, size: int) -> None:
    """Adds the port's edge to the cuts, which stay in order. Its two ports are still mates."""
    if at(child.mate, port) != UNCUT:
        return
    other, edge, index = across(port, size), edge_at(port, size), at(child.cut_count, 0)
    child.mate[np.uint64(port)], child.mate[np.uint64(other)] = other, port
    while index and at(child.cuts, index - 1) > edge:
        child.cuts[np.uint64(index)] = at(child.cuts, index - 1)
        index -= 1
    child.cuts[np.uint64(index)] = edge
    child.cut_count[0] += 1


@inlined
def _join(child: Child, costs: Costs, tour: Nodes, out: int, into: int) -> None:
    child.mate[np.uint64(out)], child.mate[np.uint64(into)] = into, out
    tail, head = at(tour, out >> 1), at(tour, into >> 1)
    reach = np.float32(distance(costs, tail, head) + 1)
    for node in (np.uint64(tail), np.uint64(head)):
        child.reach[node] = max(child.reach[node], reach)


@inlined
def _smallest_subtour(child: Child) -> tuple[int, int]:
    """Writes the route, one subtour after another, and returns the rows of the smallest."""
    cuts, segment_at, low = child.cuts, child.segment_at, 0
    for segment in range(child.cut_count[0]):
        segment_at[np.uint64(low)] = segment_at[np.uint64(at(cuts, segment))] = segment
        low = at(cuts, segment) + 1
    rows, fewest, smallest = 0, len(cuts) + 1, (0, 0)
    for start in range(child.cut_count[0]):
        port, first, nodes = 2 * at(cuts, start - 1) + 2 if start else 0, rows, 0
        while at(segment_at, port >> 1) >= 0:
            segment = at(segment_at, port >> 1)
            low, high = at(cuts, segment - 1) + 1 if segment else 0, at(cuts, segment)
            segment_at[np.uint64(low)] = segment_at[np.uint64(high)] = -1
            leaving = 2 * low if port & 1 else 2 * high + 1
            child.route[rows, 0], child.route[rows, 1] = port >> 1, leaving >> 1
            rows, nodes, port = rows + 1, nodes + high - low + 1, at(child.mate, leaving)
        if 0 < nodes < fewest:
            fewest, smallest = nodes, (first, rows)
    return smallest


@inlined
def extent(route: Nodes, row: int) -> tuple[int, int]:
    """The lowest position of a segment, and the one past its highest."""
    first, last = cell(route, row, 0), cell(route, row, 1)
    return min(first, last), max(first, last) + 1


@inlined
def _negate_reach(child: Child, tour: Nodes, subtour: Nodes) -> None:
    for row in range(len(subtour)):
        low, end = extent(subtour, row)
        for place in range(low, end):
            node = np.uint64(at(tour, place))
            child.reach[node] = -child.reach[node]


@inlined
def _best_merge(
    child: Child, costs: Costs, merging: Merging, subtour: Nodes, limit: int
) -> tuple[int, int, int]:
    """The cheapest exchange below `limit` that joins a port of the subtour to one outside."""
    neighbours, lengths = merging.neighbours, merging.lengths
    tour, position = merging.tour, merging.position
    best = limit, -1, -1
    # Undirected exchanges are met from both new edges, so only the shorter one need pass.
    new_edges = 2.0 if costs.symmetric else 1.0
    for row in range(len(subtour)):
        low, end = extent(subtour, row)
        for place in range(low, end):
            node = at(tour, place)
            allowance = best[0] - np.float64(child.reach[np.uint64(node)])
            for rank in range(neighbours.shape[1]):
                other = cell(neighbours, node, rank)
                needed = new_edges * cell(lengths, node, rank) - allowance
                if child.reach[np.uint64(other)] > max(needed, 0.0):
                    best = _price_exchanges(child, costs, tour, place, at(position, other), best)
    return best


@inlined
def _price_exchanges(
    child: Child, costs: Costs, tour: Nodes, inside: int, outside: int, best: tuple[int, int, int]
) -> tuple[int, int, int]:
    node, other, sides = at(tour, inside), at(tour, outside), 2 if costs.symmetric else 1
    bridge = distance(costs, node, other)
    for side in range(sides):
        out = 2 * inside + 1 - side
        left = _mate_node(child, tour, out)
        opened = bridge - distance(costs, node, left)
        for other_side in range(sides):
            into = 2 * outside + other_side
            right = _mate_node(child, tour, into)
            price = opened + distance(costs, right, left) - distance(costs, right, other)
            if price < best[0]:
                best = price, out, into
    return best


@inlined
def _mate_node(child: Child, tour: Nodes, port: int) -> int:
    mate = at(child.mate, port)
    return at(tour, (across(port, len(tour)) if mate == UNCUT else mate) >> 1)
