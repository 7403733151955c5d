"""E-sets of several AB-cycles that leave few subtours: Nagata and Kobayashi's block2 strategy.

Read along A, the edges that B lacks form a ring. Each place where an edge of the E-set follows
one outside it, or the reverse, is a border. A tabu search looks for a set with few borders.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import Nodes
from operators.compiler import inlined, inner
from operators.rng import Rng, random_below
from operators.tours.ab_cycles import Cycles, after, before, edge_at
from operators.tours.idioms import at

PATIENCE = 20
LONGEST_TABU = 10


class Blocks(NamedTuple):
    """`touching` has, for each port of a cycle, the cycles before and after its edge in the ring.

    Of a cycle's `contacts` with other cycles, `shared` are with those that are `chosen`.
    """

    owner: Nodes
    touching: Nodes
    contacts: Nodes
    shared: Nodes
    chosen: Nodes
    tabu_until: Nodes


def new_blocks(size: int) -> Blocks:
    return Blocks(
        np.zeros(size, np.int32), np.zeros((size, 2), np.int32), *np.zeros((4, size), np.int32)
    )


@inlined
def cycle_length(cycles: Cycles, cycle: int) -> int:
    return at(cycles.starts, cycle + 1) - at(cycles.starts, cycle)


@inner
def find_contacts(blocks: Blocks, cycles: Cycles, count: int) -> None:
    """Needs all `count` cycles of the two parents."""
    size, ring = len(blocks.owner), at(cycles.starts, count)
    for cycle in range(count):
        blocks.contacts[cycle] = 0
        for step in range(cycles.starts[cycle], cycles.starts[cycle + 1]):
            blocks.owner[edge_at(at(cycles.ports, step), size)] = step
            blocks.shared[step] = cycle
    for index in range(ring):
        step = blocks.owner[cycles.differing[index]]
        for side, beside in enumerate((before(index, ring), after(index, ring))):
            other = blocks.shared[blocks.owner[cycles.differing[beside]]]
            blocks.touching[step, side] = other
            blocks.contacts[blocks.shared[step]] += other != blocks.shared[step]


@inner
def grow_block(
    blocks: Blocks, cycles: Cycles, count: int, centre: int, e_set: Nodes, rng: Rng
) -> int:
    """Writes an E-set around the cycle `centre`, and returns its size."""
    for cycle in range(count):
        blocks.shared[cycle] = blocks.chosen[cycle] = blocks.tabu_until[cycle] = 0
    borders = _toggle(blocks, cycles, centre)
    for cycle in range(count):
        e_set[cycle] = blocks.shared[cycle]
    for cycle in range(count):
        smaller = cycle_length(cycles, cycle) < cycle_length(cycles, centre)
        if e_set[cycle] and smaller and random_below(rng, 2):
            borders += _toggle(blocks, cycles, cycle)
    fewest, size, move, deadline = borders, _list_chosen(blocks, count, e_set), 0, PATIENCE
    while move < deadline:
        move += 1
        cycle = _best_toggle(blocks, count, centre, move, fewest - borders)
        if cycle >= 0:
            borders += _toggle(blocks, cycles, cycle)
            blocks.tabu_until[cycle] = move + 1 + random_below(rng, LONGEST_TABU)
        if borders < fewest:
            fewest, size, deadline = borders, _list_chosen(blocks, count, e_set), move + PATIENCE
    return size


@inlined
def _border_change(blocks: Blocks, cycle: int) -> int:
    change = at(blocks.contacts, cycle) - 2 * at(blocks.shared, cycle)
    return -change if at(blocks.chosen, cycle) else change


@inlined
def _best_toggle(blocks: Blocks, count: int, centre: int, move: int, record: int) -> int:
    best, least = -1, 2**62
    for cycle in range(count):
        if (blocks.chosen[cycle] | blocks.shared[cycle]) and cycle != centre:
            change = _border_change(blocks, cycle)
            if change < least and (move > blocks.tabu_until[cycle] or change < record):
                best, least = cycle, change
    return best


@inlined
def _toggle(blocks: Blocks, cycles: Cycles, cycle: int) -> int:
    change = _border_change(blocks, cycle)
    blocks.chosen[cycle] ^= 1
    for step in range(cycles.starts[cycle], cycles.starts[cycle + 1]):
        for side in range(2):
            other = np.uint32(blocks.touching[np.uint64(step), side])
            blocks.shared[other] += (other != cycle) * (2 * blocks.chosen[cycle] - 1)
    return change


@inlined
def _list_chosen(blocks: Blocks, count: int, e_set: Nodes) -> int:
    size = 0
    for cycle in range(count):
        if blocks.chosen[cycle]:
            e_set[size] = cycle
            size += 1
    return size
