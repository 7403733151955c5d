"""The labels of the crossover's dynamic program, and the rules that delete them.

A label is a path up to a city at a position. Labels that share their first city and their set of
visited open clusters form a group, so a set is tested, hashed and bounded once for all cities.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from operators.arrays import Floats, Longs, Nodes, flag, signed
from operators.clusters.redundant import Redundant
from operators.clusters.shortest_tour import NEVER
from operators.compiler import inlined, inner

WORD = 64
# The pool of a position holds this many times the groups that can be kept there.
POOL_FACTOR = 8
POOL_CELLS = 2**22


class Store(NamedTuple):
    """The labels that were kept, group by group and position by position.

    `sets` has a row for each 64 slots and a column for each group.
    """

    first_group: Nodes
    sets: Longs
    start: Nodes
    first_label: Nodes
    city: Nodes
    cost: Longs
    parent: Nodes


class Pool(NamedTuple):
    """The groups that arrive at one position. `cost` and `parent` have a cell for each city."""

    sets: Longs
    start: Nodes
    cost: Longs
    parent: Nodes
    table: Longs
    estimate: Floats
    evaluations: Floats
    lowest: Longs
    highest: Longs
    reference: Longs
    skipped: Longs
    key: Longs


def store_bytes(cities: int, clusters: int, limit: int) -> int:
    return (2 * limit + 1) * cities * (24 + 8 * -(-clusters // WORD))


def new_store(sequence: Redundant, limit: int) -> Store:
    """Sized for the worst case. Pages that no label reaches cost nothing."""
    room = limit * len(sequence.cities) + int(sequence.quota.max())
    return Store(
        first_group=np.zeros(len(sequence.order) + 1, np.int32),
        sets=np.zeros((-(-len(sequence.quota) // WORD), room), np.int64),
        start=np.zeros(room, np.int32),
        first_label=np.zeros(room + 1, np.int32),
        city=np.zeros(room, np.int32),
        cost=np.zeros(room, np.int64),
        parent=np.zeros(room, np.int32),
    )


def new_pool(sequence: Redundant, limit: int) -> Pool:
    width, words = int(sequence.quota.max()), -(-len(sequence.quota) // WORD)
    room = min(POOL_FACTOR * limit * width, POOL_CELLS // width)
    return Pool(
        sets=np.zeros((words, room), np.int64),
        start=np.zeros(room, np.int32),
        cost=np.zeros(room * width, np.int64),
        parent=np.zeros(room * width, np.int32),
        table=np.zeros(2 << room.bit_length(), np.int64),
        estimate=np.zeros(room),
        evaluations=np.zeros(room),
        lowest=np.zeros(room, np.int64),
        highest=np.zeros(room, np.int64),
        reference=np.zeros(width, np.int64),
        skipped=np.zeros(words, np.int64),
        key=np.zeros(words, np.int64),
    )


@inner
def drop_hopeless(
    sequence: Redundant, pool: Pool, position: int, groups: int, words: int, upper: int
) -> None:
    """Deletes labels whose lower bound exceeds `upper`, and estimates the rest of each path."""
    width, entry = signed(sequence.quota[sequence.order[position]]), sequence.entry[position]
    factor = upper / max(sequence.ahead[0], 1)
    for group in range(groups):
        rest = sequence.ahead[position]
        for word in range(words):
            bits = np.uint64(pool.sets[word, group])
            while bits:
                rest -= entry[np.uint64(WORD * word) + trailing_zeros(bits)]
                bits &= bits - np.uint64(1)
        pool.estimate[group] = factor * rest
        labels = pool.cost[group * width : (group + 1) * width]
        for city in range(width):
            labels[city] = NEVER if labels[city] + rest > upper else labels[city]


@inner
def drop_dominated(pool: Pool, groups: int, width: int, words: int) -> None:
    """Deletes labels that cost no less than one that has visited the same clusters and more."""
    _bracket_costs(pool, groups, width)
    sets, lowest = pool.sets[0], pool.lowest
    for group in range(groups):
        own, highest, rivals = sets[group], pool.highest[group], 0
        # This loop is vectorised, and most groups find only themselves in it.
        for other in range(groups):
            rivals += (own & ~sets[other] == 0) & (lowest[other] <= highest)
        for other in range(groups if rivals > 1 else 0):
            suspect = (own & ~sets[other] == 0) & (lowest[other] <= highest)
            if suspect and other != group and _covers(pool, other, group, words):
                for city in range(width):
                    if pool.cost[other * width + city] <= pool.cost[group * width + city]:
                        pool.cost[group * width + city] = NEVER


@inlined
def _bracket_costs(pool: Pool, groups: int, width: int) -> None:
    """The range, in each group, of what its labels cost more than the best at their city."""
    for city in range(width):
        least = NEVER
        for group in range(groups):
            least = min(least, pool.cost[np.uint64(group * width + city)])
        pool.reference[city] = least
    for group in range(groups):
        lowest, highest = NEVER, -1
        for city in range(width):
            cost = pool.cost[np.uint64(group * width + city)]
            if cost < NEVER:
                excess = cost - pool.reference[city]
                lowest, highest = min(lowest, excess), max(highest, excess)
        pool.lowest[group], pool.highest[group] = lowest, highest


@inlined
def _covers(pool: Pool, group: int, other: int, words: int) -> bool:
    missing = 0
    for word in range(words):
        missing |= pool.sets[word, other] & ~pool.sets[word, group]
    return bool(missing == 0 and pool.start[group] == pool.start[other])


@inner
def drop_surplus(pool: Pool, groups: int, width: int, limit: int) -> None:
    """Keeps, at each city, the `limit` labels with the least evaluation."""
    for city in range(width):
        alive = 0
        for group in range(groups):
            cost = pool.cost[np.uint64(group * width + city)]
            pool.evaluations[np.uint64(alive)] = cost + pool.estimate[group]
            alive += cost < NEVER
        if alive > limit:
            threshold, ties = _select(pool.evaluations[:alive], limit)
            for group in range(groups):
                cell = np.uint64(group * width + city)
                evaluation = pool.cost[cell] + pool.estimate[group]
                tied = evaluation == threshold
                ties -= tied
                keep = (evaluation < threshold) | (tied & (ties >= 0))
                pool.cost[cell] = pool.cost[cell] if keep else NEVER


@inlined
def _select(values: Floats, count: int) -> tuple[float, int]:
    """The greatest of the `count` least values, and how many of them equal it."""
    low, high = 0, len(values)
    while True:
        pivot = values[(low + high) // 2]
        below = _partition(values, low, high, pivot, flag(False))
        if below >= count:
            high = below
        else:
            low = _partition(values, below, high, pivot, flag(True))
            if low >= count:
                return pivot, count - below


@inlined
def _partition(values: Floats, low: int, high: int, pivot: float, inclusive: bool) -> int:
    """Lomuto's partition, without a branch to mispredict."""
    for index in range(low, high):
        value = values[np.uint64(index)]
        values[np.uint64(index)] = values[np.uint64(low)]
        values[np.uint64(low)] = value
        low += value <= pivot if inclusive else value < pivot
    return low


@inner
def keep_labels(
    store: Store, pool: Pool, position: int, cities: Nodes, groups: int, words: int
) -> None:
    kept = signed(store.first_group[position])
    label = signed(store.first_label[kept])
    for group in range(groups):
        for city in range(len(cities)):
            cell, place = np.uint64(group * len(cities) + city), np.uint64(label)
            if pool.cost[cell] < NEVER:
                store.city[place], store.cost[place] = cities[city], pool.cost[cell]
                store.parent[place] = pool.parent[cell]
                label += 1
        if label > store.first_label[kept]:
            for word in range(words):
                store.sets[word, kept] = pool.sets[word, group]
            store.start[kept] = pool.start[group]
            kept += 1
            store.first_label[kept] = label
    store.first_group[position + 1] = kept
