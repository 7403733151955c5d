"""Lin and Kernighan's variable-depth search, with a sequential 3-opt move as its step.

A step may be a 2-opt move or an Or-opt move, of a segment of any length, reversed or not. Under
asymmetric costs only the move that reverses nothing is made. From Python, once:

    search = new_search(most_nodes, width)

and then, from Python or from another kernel:

    set_candidates(search, costs, neighbours)  # whenever the costs or the neighbours change
    gain = lin_kernighan(search, costs, tour, tour, halt)

Nothing in a `Search` but its candidates carries over from one call to the next.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes, private_zeros
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, distance
from operators.halt import halted
from operators.tours.idioms import at, cell
from operators.tours.two_level import (
    HEADING,
    TwoLevelTour,
    beside,
    load_tour,
    new_tour,
    replay,
    steps_between,
    store_tour,
)

UNREACHABLE = 2**61
TRAIL_LENGTH = 2048
QUEUE_HEAD, QUEUED, FLIPS = range(3)


class Search(NamedTuple):
    """`awake` marks the nodes in `queue`: the others have their don't-look bit set.

    `chain` holds t2 to t6 of each step of the move being built, and `trail` the flips made.
    """

    tour: TwoLevelTour
    neighbours: Nodes
    lengths: Longs
    queue: Nodes
    awake: Flags
    chain: Nodes
    trail: Nodes
    counters: Longs
    breadth: int


def new_search(capacity: int, width: int, *, breadth: int = 3, depth: int = 10) -> Search:
    """Room for nodes numbered below `capacity`, with up to `width` candidates each.

    A move has at most `depth` steps, and up to `breadth` first steps are followed that far.
    """
    return Search(
        tour=new_tour(capacity),
        neighbours=np.zeros((capacity, width), np.int32),
        lengths=np.full((capacity, width), UNREACHABLE, np.int64),
        queue=private_zeros(capacity, np.int32),
        awake=private_zeros(capacity, np.uint8),
        chain=private_zeros(5 * depth, np.int32).reshape(depth, 5),
        trail=np.zeros((TRAIL_LENGTH + 3 * depth, 3), np.int32),
        counters=private_zeros(3, np.int64),
        breadth=breadth,
    )


@kernel
def set_candidates(search: Search, costs: Costs, neighbours: Nodes) -> None:
    """Row i lists nodes of the tour by the cost of going there from i; -1 pads a short row."""
    for node in range(len(neighbours)):
        for rank in range(search.neighbours.shape[1]):
            other = cell(neighbours, node, rank) if rank < neighbours.shape[1] else -1
            search.neighbours[node, rank] = node if other < 0 else other
            search.lengths[node, rank] = UNREACHABLE if other < 0 else distance(costs, node, other)


@kernel
def lin_kernighan(search: Search, costs: Costs, tour: Nodes, starts: Nodes, halt: Flags) -> int:
    """Improves `tour` in place and returns the gain. The result may be rotated.

    The search begins at `starts` (the tour itself, for all nodes) and spreads with each change.
    """
    if len(tour) < 3:
        return 0
    load_tour(search.tour, tour)
    for index in range(len(starts)):
        wake(search, at(starts, index))
    gain = descend(search, costs, False, halt)
    store_tour(search.tour, tour)
    return gain


@inlined
def wake(search: Search, node: int) -> None:
    if not search.awake[node]:
        search.awake[node] = 1
        end = search.counters[QUEUE_HEAD] + search.counters[QUEUED]
        search.queue[end if end < len(search.queue) else end - len(search.queue)] = node
        search.counters[QUEUED] += 1


@inner
def descend(search: Search, costs: Costs, undoable: bool, halt: Flags) -> int:
    """Improves from each node that is awake. If `undoable`, it ends when the trail is full."""
    counters, total = search.counters, 0
    while counters[QUEUED]:
        t1 = at(search.queue, counters[QUEUE_HEAD])
        counters[QUEUE_HEAD] = (counters[QUEUE_HEAD] + 1) % len(search.queue)
        counters[QUEUED] -= 1
        search.awake[t1] = 0
        if not undoable:
            counters[FLIPS] = 0
        for side in range(2 if costs.symmetric else 1):
            if counters[FLIPS] < TRAIL_LENGTH and not halted(halt):
                # Asymmetric costs are all read from an even t to an odd one, so t2 precedes t1.
                t2 = beside(search.tour, t1, (2 * side - 1) * at(search.tour.counters, HEADING))
                total += _improve(search, costs, t1, t2)
    return total


@inlined
def _improve(search: Search, costs: Costs, t1: int, t2: int) -> int:
    """Looks for a move that drops the edge t1-t2, backtracking over its first step."""
    flips, ceiling = at(search.counters, FLIPS), UNREACHABLE
    for _ in range(search.breadth):
        loose, surplus = t2, distance(costs, t2, t1)
        for level in range(len(search.chain)):
            bound = UNREACHABLE if level else ceiling
            surplus, closes = _best_step(search, costs, t1, loose, surplus, level, bound)
            if not level:
                ceiling = surplus
            if not closes and (surplus <= 0 or level == len(search.chain) - 1):
                break
            _take_step(search, t1, level)
            if closes:
                _wake_chain(search, t1, level)
                return surplus
            loose = cell(search.chain, level, 4)
        undo(search, flips)
        if ceiling <= 0:
            break
    return 0


@inlined
def _best_step(
    search: Search, costs: Costs, t1: int, t2: int, surplus: int, level: int, ceiling: int
) -> tuple[int, bool]:
    """Writes a step into the chain: the first that closes with a gain, which is returned.

    Failing that, it is the one that leaves the largest surplus below `ceiling`, or 0 for none.
    """
    tour, best = search.tour, 0
    way = 1 if beside(tour, t1, 1) == t2 else -1
    for rank in range(search.neighbours.shape[1]):
        t3, g1 = cell(search.neighbours, t2, rank), surplus - cell(search.lengths, t2, rank)
        if g1 <= 0:
            break
        span = steps_between(tour, t2, t3, way)
        if t3 == t1 or span < (2 if costs.symmetric else 1):
            continue
        # With t4 beyond t3, the nodes from t2 to t3 form a loop that t5-t6 must open.
        for loop in range(0 if costs.symmetric else 1, 2):
            t4 = beside(tour, t3, way if loop else -way)
            g2 = g1 + distance(costs, t4, t3)
            if not loop and g2 > distance(costs, t4, t1):
                _note_step(search, level, t2, t3, t4, t1, t4)
                return g2 - distance(costs, t4, t1), True
            if _was_added(search, level, t3, t4):
                continue
            for second in range(search.neighbours.shape[1]):
                t5, g3 = cell(search.neighbours, t4, second), g2 - cell(search.lengths, t4, second)
                if g3 <= 0:
                    break
                inside = steps_between(tour, t2, t5, way) < span
                if t5 in (t1, t3) or (loop and not inside):
                    continue
                for turn in range(2 if loop and costs.symmetric and t5 != t2 else 1):
                    t6 = beside(tour, t5, way if inside and not turn else -way)
                    g4 = g3 + distance(costs, t6, t5)
                    if t6 == t4:
                        continue
                    if g4 > distance(costs, t6, t1):
                        _note_step(search, level, t2, t3, t4, t5, t6)
                        return g4 - distance(costs, t6, t1), True
                    if (
                        best < g4 < ceiling
                        and g4 > cell(search.lengths, t6, 0)
                        and not _was_added(search, level, t5, t6)
                    ):
                        best = g4
                        _note_step(search, level, t2, t3, t4, t5, t6)
    return best, False


@inlined
def _note_step(search: Search, level: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    chain, row = search.chain, np.uint64(level)
    chain[row, 0], chain[row, 1], chain[row, 2], chain[row, 3], chain[row, 4] = t2, t3, t4, t5, t6


@inlined
def _was_added(search: Search, level: int, one: int, other: int) -> bool:
    for earlier in range(level):
        for column in range(0, 4, 2):
            tail, head = search.chain[earlier, column], search.chain[earlier, column + 1]
            if (tail == one and head == other) or (tail == other and head == one):
                return True
    return False


@inlined
def _take_step(search: Search, t1: int, level: int) -> None:
    """Puts t2-t3, t4-t5 and t6-t1 in place of t1-t2, t3-t4 and t5-t6."""
    tour, step = search.tour, search.chain[level]
    t2, t3, t4, t5, t6 = at(step, 0), at(step, 1), at(step, 2), at(step, 3), at(step, 4)
    way = 1 if beside(tour, t1, 1) == t2 else -1
    flips = at(search.counters, FLIPS)
    if beside(tour, t3, way) != t4:
        note_flip(search, t1, t2, t4)
        note_flip(search, t1, t4, t6)
    elif beside(tour, t5, way) == t6:
        note_flip(search, t1, t2, t3)
        note_flip(search, t1, t3, t6)
        note_flip(search, t3, t5, t2)
    else:
        note_flip(search, t1, t2, t6)
        note_flip(search, t2, t5, t3)
    replay(tour, search.trail, flips, at(search.counters, FLIPS))


@inlined
def _wake_chain(search: Search, t1: int, last_level: int) -> None:
    wake(search, t1)
    for level in range(last_level + 1):
        for column in range(5):
            wake(search, cell(search.chain, level, column))


@inlined
def note_flip(search: Search, before: int, first: int, last: int) -> None:
    """Adds to the trail the reversal of a path that leads away from its neighbour `before`."""
    trail, row = search.trail, np.uint64(search.counters[FLIPS])
    trail[row, 0], trail[row, 1], trail[row, 2] = before, first, last
    search.counters[FLIPS] += 1


@inlined
def undo(search: Search, flips: int) -> None:
    """Takes back all flips but the first `flips` of the trail."""
    replay(search.tour, search.trail, at(search.counters, FLIPS), flips)
    search.counters[FLIPS] = flips
