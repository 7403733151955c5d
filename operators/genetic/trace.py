"""Samples of a deme's course, which the generation kernel takes at even intervals."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Longs, Nodes
from operators.compiler import inlined, inner

SAMPLE = np.dtype(
    [(name, np.int64) for name in ("generation", "fitness", "crossover", "switches")]
    + [(name, np.float64) for name in ("p_c", "p_c_sum", "diversity")]
)
# The places in a trace's `clock`: the generations between samples, and that of the next one.
STRIDE, DUE = 0, 1
# Diversity is judged by about this many edges, so that it costs a run next to nothing.
COMPARED_EDGES = 600


class Trace(NamedTuple):
    """`samples[k]` is the `SAMPLE` of generation k times the stride, once that has been taken.

    `places` is scratch, with a place for each node.
    """

    samples: NDArray[Any]
    clock: Longs
    places: Nodes


@inner
def take_sample(trace: Trace, pool: Any, progress: Any, symmetric: bool) -> None:
    """When the samples are full, every other one goes and the stride doubles."""
    samples, clock, generation = trace.samples, trace.clock, progress["generation"]
    if generation // clock[STRIDE] >= len(samples):
        for slot in range((len(samples) + 1) // 2):
            samples[slot] = samples[2 * slot]
        for slot in range((len(samples) + 1) // 2, len(samples)):
            samples[slot]["generation"] = -1
        clock[STRIDE] *= 2
    slot = generation // clock[STRIDE]
    clock[DUE] = (slot + 1) * clock[STRIDE]
    if slot * clock[STRIDE] == generation:
        leader, sample = leading_place(pool), samples[slot]
        sample["generation"], sample["fitness"] = generation, pool.fitness[pool.rows[leader]]
        sample["crossover"], sample["switches"] = progress["crossover"], progress["switches"]
        sample["p_c"], sample["p_c_sum"] = progress["p_c"], progress["p_c_sum"]
        sample["diversity"] = _diversity(pool, leader, trace.places, symmetric)


@inlined
def leading_place(pool: Any) -> int:
    """The first of the fittest."""
    leader = 0
    for place in range(1, pool.size):
        if pool.fitness[pool.rows[place]] < pool.fitness[pool.rows[leader]]:
            leader = place
    return leader


@inlined
def _diversity(pool: Any, leader: int, places: Nodes, symmetric: bool) -> float:
    """The share of the others' edges that the leader lacks. On long genes, a few stand for all."""
    best = pool.genes[pool.rows[leader]]
    for index in range(len(best)):
        places[np.uint32(best[index])] = index
    others = pool.size - 1
    compared = min(others, max(2, COMPARED_EDGES // len(best)))
    edges = lacking = 0
    for turn in range(compared):
        place = (2 * turn + 1) * others // (2 * compared)
        genes = pool.genes[pool.rows[place + (place >= leader)]]
        tail = genes[len(genes) - 1]
        for index in range(len(genes)):
            head = genes[index]
            if head != tail:  # depots in a row are no edge
                edges += 1
                shared = _has_arc(best, places, tail, head)
                lacking += not (shared or (symmetric and _has_arc(best, places, head, tail)))
            tail = head
    return lacking / max(1, edges)


@inlined
def _has_arc(genes: Nodes, places: Nodes, tail: Any, head: Any) -> bool:
    """The place of a depot is only one of several, and that of a node that is absent is stale."""
    here, there = places[np.uint32(tail)], places[np.uint32(head)]
    after = here + 1 if here + 1 < len(genes) else 0
    if genes[np.uint32(after)] == head and genes[np.uint32(here)] == tail:
        return True
    return bool(genes[there - 1] == tail and genes[np.uint32(there)] == head)
