"""The cheapest tour that is a subsequence of a redundant sequence, by labelling."""

import numpy as np

from operators.arrays import Flags, Nodes, fill, signed
from operators.clusters.labels import (
    WORD,
    Pool,
    Store,
    drop_dominated,
    drop_hopeless,
    drop_surplus,
    keep_labels,
)
from operators.clusters.redundant import Redundant, span
from operators.clusters.shortest_tour import NEVER
from operators.compiler import flat_kernel, inlined, inner
from operators.costs import Costs, distance
from operators.halt import halted

_HASH_FACTOR = 0x2545F4914F6CDD1D


@flat_kernel
def best_subsequence(
    costs: Costs,
    sequence: Redundant,
    store: Store,
    pool: Pool,
    slots: int,
    limit: int,
    upper: int,
    child: Nodes,
    halt: Flags,
) -> bool:
    """Writes the best tour that costs at most `upper`, and says whether it found one."""
    words, last, groups = (slots + WORD - 1) // WORD, len(sequence.order) - 1, 0
    fill(pool.table, -1)
    _seed(store, sequence.cities[span(sequence, signed(0))], words)
    serial = 0
    for position in range(1, last + 1):
        serial += groups
        groups = _gather(costs, sequence, store, pool, position, words, serial, halt)
        if halted(halt):
            return False
        drop_hopeless(sequence, pool, position, groups, words, upper)
        cities = sequence.cities[span(sequence, position)]
        if position < last:
            if groups > limit:
                drop_dominated(pool, groups, len(cities), words)
                drop_surplus(pool, groups, len(cities), limit)
            keep_labels(store, pool, position, cities, groups, words)
    return _close_tour(store, pool, sequence.cities[span(sequence, last)], groups, child)


@inlined
def _seed(store: Store, cities: Nodes, words: int) -> None:
    """The first cluster counts as visited only on the return to it."""
    for index in range(len(cities)):
        store.start[index] = store.city[index] = cities[index]
        store.cost[index], store.first_label[index + 1] = 0, index + 1
        for word in range(words):
            store.sets[word, index] = 0
    store.first_group[1] = len(cities)


@inner
def _gather(
    costs: Costs,
    sequence: Redundant,
    store: Store,
    pool: Pool,
    position: int,
    words: int,
    serial: int,
    halt: Flags,
) -> int:
    """Extends labels along the arcs of the reduced graph that end at `position`."""
    cities, groups = sequence.cities[span(sequence, position)], 0
    slot, closing = sequence.slot[position], sequence.twin[position] < position
    own_word, own_bit = slot // WORD, 1 << (slot % WORD)
    fill(pool.skipped, 0)
    for origin in range(position - 1, -1, -1):
        for group in range(store.first_group[origin], store.first_group[origin + 1]):
            # A cluster whose last position is skipped must be visited, and this one must not be.
            faults = store.sets[own_word, group] & own_bit if closing else 0
            for word in range(words):
                faults |= pool.skipped[word] & ~store.sets[word, group]
                pool.key[word] = store.sets[word, group] & ~pool.skipped[word]
            if faults or groups == len(pool.start) or halted(halt):
                continue
            pool.key[own_word] |= 0 if closing else own_bit
            target = _find_group(pool, store.start[group], words, serial, groups, len(cities))
            groups = max(groups, target + 1)
            _extend(costs, store, pool, group, target, cities)
        # No arc skips both positions of a cluster, or the first position of the one it enters.
        if origin < sequence.twin[origin] <= position:
            break
        if sequence.twin[origin] < origin:
            pool.skipped[sequence.slot[origin] // WORD] |= 1 << (sequence.slot[origin] % WORD)
    return groups


@inlined
def _find_group(pool: Pool, start: int, words: int, serial: int, groups: int, width: int) -> int:
    """The group with `pool.key`, made if need be. Entries below `serial` are from before."""
    code = signed(start)
    for word in range(words):
        code = (code * _HASH_FACTOR ^ pool.key[word] ^ pool.key[word] >> 32) * _HASH_FACTOR
    index = code >> 36 & len(pool.table) - 1
    while pool.table[np.uint64(index)] >= serial:
        group = pool.table[np.uint64(index)] - serial
        difference = signed(pool.start[np.uint64(group)] ^ start)
        for word in range(words):
            difference |= pool.sets[word, np.uint64(group)] ^ pool.key[word]
        if difference == 0:
            return group  # type: ignore[no-any-return]
        index = index + 1 & len(pool.table) - 1
    pool.table[np.uint64(index)], pool.start[groups] = serial + groups, start
    for word in range(words):
        pool.sets[word, groups] = pool.key[word]
    for city in range(width):
        pool.cost[np.uint64(groups * width + city)] = NEVER
    return groups


@inlined
def _extend(costs: Costs, store: Store, pool: Pool, group: int, target: int, cities: Nodes) -> None:
    low, high = store.first_label[group], store.first_label[group + 1]
    for city in range(len(cities)):
        cell = np.uint64(target * len(cities) + city)
        best, parent = pool.cost[cell], signed(pool.parent[cell])
        for label in range(low, high):
            place = np.uint64(label)
            cost = store.cost[place] + distance(costs, store.city[place], cities[city])
            parent = label if cost < best else parent
            best = min(best, cost)
        pool.cost[cell], pool.parent[cell] = best, parent


@inlined
def _close_tour(store: Store, pool: Pool, cities: Nodes, groups: int, child: Nodes) -> bool:
    best, label = NEVER, -1
    for cell in range(groups * len(cities)):
        if cities[cell % len(cities)] == pool.start[cell // len(cities)] and pool.cost[cell] < best:
            best, label = pool.cost[cell], pool.parent[cell]
    if label < 0:
        return False
    for place in range(len(child) - 1, -1, -1):
        child[place], label = store.city[label], store.parent[label]
    return True
