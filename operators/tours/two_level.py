"""A tour whose reversals cost about the square root of its size.

The nodes lie in one array of slots, cut into pieces that are each read forwards or backwards.
A long reversal splits the pieces at its ends and turns those in between round. When the pieces
grow too many, the array is laid out afresh. A small tour stays one piece: a plain array.
"""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Longs, Nodes, private_zeros
from operators.compiler import inlined, inner
from operators.tours.idioms import at, cell

ONE_PIECE_LIMIT = 2500
# A piece holds the slots LOW to HIGH. A slot's place along the tour is BASE + STEP * slot.
LOW, HIGH, STEP, BASE, RANK = range(5)
# HEADING is 1 where the tour runs towards higher places, and -1 where it runs against them.
SIZE, PIECES, HEADING, PIECE_LENGTH = range(4)


class TwoLevelTour(NamedTuple):
    """`order` has the node in each slot, and `ranked` the pieces by place."""

    order: Nodes
    slot: Nodes
    piece: Nodes
    pieces: Nodes
    ranked: Nodes
    spare: Nodes
    counters: Longs


def new_tour(capacity: int, one_piece_limit: int = ONE_PIECE_LIMIT) -> TwoLevelTour:
    root = math.isqrt(capacity) + 1
    counters = private_zeros(4, np.int64)
    counters[PIECE_LENGTH] = capacity if capacity <= one_piece_limit else 2 * root
    order, slot, piece, spare = (private_zeros(capacity, np.int32) for _ in range(4))
    most = 2 * root + 4
    pieces = private_zeros(8 * most, np.int32).reshape(most, 8)
    return TwoLevelTour(order, slot, piece, pieces, private_zeros(most, np.int32), spare, counters)


@inner
def load_tour(tour: TwoLevelTour, nodes: Nodes) -> None:
    for slot in range(len(nodes)):
        tour.order[slot] = nodes[slot]
    tour.counters[SIZE], tour.counters[HEADING] = len(nodes), 1
    _cut_evenly(tour)


@inner
def store_tour(tour: TwoLevelTour, nodes: Nodes) -> None:
    heading = tour.counters[HEADING]
    first = 0 if heading > 0 else tour.counters[SIZE] - 1
    for piece in range(tour.counters[PIECES]):
        step = heading * cell(tour.pieces, piece, STEP)
        base = first + heading * cell(tour.pieces, piece, BASE)
        for slot in range(cell(tour.pieces, piece, LOW), cell(tour.pieces, piece, HIGH) + 1):
            nodes[np.uint64(base + step * slot)] = at(tour.order, slot)


@inlined
def place_of(tour: TwoLevelTour, node: int) -> int:
    piece = at(tour.piece, node)
    return cell(tour.pieces, piece, BASE) + cell(tour.pieces, piece, STEP) * at(tour.slot, node)


@inlined
def beside(tour: TwoLevelTour, node: int, way: int) -> int:
    """The node at the next place (`way` 1) or the one before (-1). A flip may swap the ways."""
    pieces, piece = tour.pieces, at(tour.piece, node)
    slot = at(tour.slot, node) + way * cell(pieces, piece, STEP)
    if slot < cell(pieces, piece, LOW) or slot > cell(pieces, piece, HIGH):
        count = tour.counters[PIECES]
        piece = at(tour.ranked, (cell(pieces, piece, RANK) + way + count) % count)
        slot = cell(pieces, piece, LOW if way == cell(pieces, piece, STEP) else HIGH)
    return at(tour.order, slot)


@inlined
def steps_between(tour: TwoLevelTour, origin: int, destination: int, way: int) -> int:
    steps = way * (place_of(tour, destination) - place_of(tour, origin))
    return steps + (at(tour.counters, SIZE) if steps < 0 else 0)


@inner
def replay(tour: TwoLevelTour, trail: Nodes, done: int, wanted: int) -> None:
    """Makes or takes back the flips of a trail, of which `done` are made, until `wanted` are."""
    while done != wanted:
        back = 1 if done > wanted else 0
        row = done - back
        _flip(tour, cell(trail, row, 0), cell(trail, row, 1 + back), cell(trail, row, 2 - back))
        done += 1 - 2 * back


@inlined
def _flip(tour: TwoLevelTour, before: int, first: int, last: int) -> None:
    """Reverses the path from `first` to `last`, which leads away from their neighbour `before`."""
    if first == last:
        return
    if beside(tour, before, 1) != first:
        first, last = last, first
    length, size = steps_between(tour, first, last, 1) + 1, at(tour.counters, SIZE)
    if 2 * length > size:
        # Reversing the rest gives the same cycle, read the other way.
        first, last, length = beside(tour, last, 1), beside(tour, first, -1), size - length
        tour.counters[HEADING] *= -1
    low, high = at(tour.slot, first), at(tour.slot, last)
    if tour.counters[PIECES] > 1:
        if tour.piece[first] != tour.piece[last] or abs(high - low) + 1 != length:
            _reverse_pieces(tour, first, last)
            return
        low, high = min(low, high), max(low, high)
    _reverse_slots(tour, low, high, length)


@inlined
def _reverse_slots(tour: TwoLevelTour, low: int, high: int, length: int) -> None:
    size, swaps = at(tour.counters, SIZE), length // 2
    while swaps:
        run = min(swaps, size - low, high + 1)
        for offset in range(run):
            left, right = np.uint64(low + offset), np.uint64(high - offset)
            one, other = np.uint32(tour.order[left]), np.uint32(tour.order[right])
            tour.order[left], tour.order[right] = other, one
            tour.slot[other], tour.slot[one] = left, right
        swaps -= run
        low = low + run if low + run < size else 0
        high = high - run if high >= run else size - 1


@inner
def _reverse_pieces(tour: TwoLevelTour, first: int, last: int) -> None:
    pieces, ranked = tour.pieces, tour.ranked
    if tour.counters[PIECES] + 2 > len(ranked):
        _lay_out(tour)
    after = beside(tour, last, 1)
    _split_before(tour, first)
    _split_before(tour, after)
    if place_of(tour, after) < place_of(tour, first):
        first, after = after, first
        tour.counters[HEADING] *= -1
    mirror = place_of(tour, first) + place_of(tour, after) - 1
    low, high = cell(pieces, at(tour.piece, first), RANK), cell(pieces, at(tour.piece, after), RANK)
    for rank in range(low, high):
        piece = np.uint64(at(ranked, rank))
        pieces[piece, STEP] = -pieces[piece, STEP]
        pieces[piece, BASE] = mirror - pieces[piece, BASE]
        pieces[piece, RANK] = low + high - 1 - rank
    for offset in range((high - low) // 2):
        left, right = np.uint64(low + offset), np.uint64(high - 1 - offset)
        ranked[left], ranked[right] = ranked[right], ranked[left]


@inlined
def _split_before(tour: TwoLevelTour, node: int) -> None:
    """Makes `node` the first of its piece. The shorter part becomes the new piece."""
    pieces, old, new = tour.pieces, at(tour.piece, node), at(tour.counters, PIECES)
    low, high, step = cell(pieces, old, LOW), cell(pieces, old, HIGH), cell(pieces, old, STEP)
    border = at(tour.slot, node) + (step < 0)
    if border == low or border > high:
        return
    takes_low = border - low <= high - border
    if takes_low:
        pieces[old, LOW], high = border, border - 1
    else:
        pieces[old, HIGH], low = border - 1, border
    for slot in range(low, high + 1):
        tour.piece[np.uint64(at(tour.order, slot))] = new
    rank = cell(pieces, old, RANK) + (takes_low != (step > 0))
    for later in range(new, rank, -1):
        moved = at(tour.ranked, later - 1)
        tour.ranked[np.uint64(later)], pieces[np.uint64(moved), RANK] = moved, later
    pieces[new, LOW], pieces[new, HIGH], pieces[new, STEP] = low, high, step
    pieces[new, BASE], pieces[new, RANK], tour.ranked[rank] = pieces[old, BASE], rank, new
    tour.counters[PIECES] += 1


@inner
def _lay_out(tour: TwoLevelTour) -> None:
    """Moves each node to the slot of its place."""
    heading = tour.counters[HEADING]
    tour.counters[HEADING] = 1
    store_tour(tour, tour.spare)
    load_tour(tour, tour.spare[: tour.counters[SIZE]])
    tour.counters[HEADING] = heading


@inlined
def _cut_evenly(tour: TwoLevelTour) -> None:
    size, length = at(tour.counters, SIZE), at(tour.counters, PIECE_LENGTH)
    tour.counters[PIECES] = (size + length - 1) // length
    for piece in range(tour.counters[PIECES]):
        low, end = piece * length, min(size, (piece + 1) * length)
        row = tour.pieces[piece]
        row[LOW], row[HIGH], row[STEP], row[BASE], row[RANK] = low, end - 1, 1, 0, piece
        tour.ranked[piece] = piece
        for slot in range(low, end):
            node = np.uint64(at(tour.order, slot))
            tour.slot[node], tour.piece[node] = slot, piece
