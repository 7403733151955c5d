"""Builds a tour: edges are taken in turn where they are legal, then the fragments are joined."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Nodes
from operators.compiler import inlined, kernel
from operators.costs import PLANE, Costs, distance
from operators.halt import halted
from operators.rng import Rng, random_below
from operators.tours.idioms import at, cell

NONE = -1
# With more open ends than this, points are compared with only a few of them.
MOST_COMPARED, FEW_COMPARED = 20_000, 200


class Fragments(NamedTuple):
    """Paths. Under asymmetric costs a node's `links` are its predecessor and its successor.

    `entries` lists the ends at which the tour can still enter a path, and `entry_of` indexes it.
    """

    links: Nodes
    other_end: Nodes
    entries: Nodes
    entry_of: Nodes


def new_fragments(size: int) -> Fragments:
    return Fragments(np.zeros((size, 2), np.int32), *np.zeros((3, size), np.int32))


@kernel
def build_tour(
    fragments: Fragments,
    costs: Costs,
    edges: Nodes,
    neighbours: Nodes,
    at_random: bool,
    tour: Nodes,
    rng: Rng,
    halt: Flags,
) -> None:
    """Fills `tour`. From each fragment it goes on to the nearest one, or to one at random."""
    for node in range(costs.size):
        fragments.links[node, 0] = fragments.links[node, 1] = NONE
        fragments.other_end[node] = node
    for index in range(len(edges)):
        _link(fragments, costs.symmetric, cell(edges, index, 0), cell(edges, index, 1))
    left, filled = _list_entries(fragments, costs.symmetric), 0
    while left:
        if at_random or not filled or halted(halt):
            first = at(fragments.entries, random_below(rng, left))
        else:
            first = _nearest_entry(fragments, costs, neighbours, at(tour, filled - 1), left)
        left = _close_entry(fragments, first, left)
        left = _close_entry(fragments, at(fragments.other_end, first), left)
        filled = _append_path(fragments.links, first, tour, filled)


@inlined
def _append_path(links: Nodes, node: int, tour: Nodes, filled: int) -> int:
    previous = NONE
    while node != NONE:
        tour[filled] = node
        filled += 1
        previous, node = node, cell(links, node, 0) + cell(links, node, 1) - previous
    return filled


@inlined
def _link(fragments: Fragments, symmetric: bool, tail: int, head: int) -> None:
    links, other_end = fragments.links, fragments.other_end
    leaving = 0 if symmetric and links[tail, 1] != NONE else 1
    arriving = 1 if symmetric and links[head, 0] != NONE else 0
    free = links[tail, leaving] == NONE and links[head, arriving] == NONE
    if free and tail != head and other_end[tail] != head:
        links[tail, leaving], links[head, arriving] = head, tail
        first, last = other_end[tail], other_end[head]
        other_end[first], other_end[last] = last, first


@inlined
def _list_entries(fragments: Fragments, symmetric: bool) -> int:
    count = 0
    for node in range(len(fragments.links)):
        fragments.entry_of[node] = NONE
        if fragments.links[node, 0] == NONE or (symmetric and fragments.links[node, 1] == NONE):
            fragments.entries[count], fragments.entry_of[node] = node, count
            count += 1
    return count


@inlined
def _close_entry(fragments: Fragments, node: int, left: int) -> int:
    index = fragments.entry_of[node]
    if index == NONE:
        return left
    moved = fragments.entries[left - 1]
    fragments.entries[index], fragments.entry_of[moved] = moved, index
    fragments.entry_of[node] = NONE
    return left - 1


@inlined
def _nearest_entry(
    fragments: Fragments, costs: Costs, neighbours: Nodes, node: int, left: int
) -> int:
    for rank in range(neighbours.shape[1]):
        if fragments.entry_of[cell(neighbours, node, rank)] != NONE:
            return cell(neighbours, node, rank)
    if left > MOST_COMPARED and costs.form >= PLANE:
        return _near_entry_by_number(fragments, costs, node)
    nearest, shortest = 0, 2**62
    for index in range(left):
        length = distance(costs, node, at(fragments.entries, index))
        if length < shortest:
            nearest, shortest = index, length
    return at(fragments.entries, nearest)


@inlined
def _near_entry_by_number(fragments: Fragments, costs: Costs, node: int) -> int:
    """So many points are numbered along a curve, and those with near numbers lie near."""
    nearest, shortest, compared, gap = 0, 2**62, 0, 0
    while compared < FEW_COMPARED:
        gap += 1
        for other in (node - gap, node + gap):
            if 0 <= other < costs.size and at(fragments.entry_of, other) != NONE:
                compared += 1
                length = distance(costs, node, other)
                if length < shortest:
                    nearest, shortest = other, length
    return nearest
