"""Samples of a deme's course, which the generation kernel takes at even intervals."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Longs, Nodes, fill
from operators.compiler import inlined, inner

SAMPLE = np.dtype(
    [(name, np.int64) for name in ("generation", "fitness", "crossover", "switches")]
    + [(name, np.float64) for name in ("p_c", "p_c_sum", "diversity")]
)
# The places in a trace's `clock`: the generations between samples, and that of the next one.
STRIDE, DUE = 0, 1
BEFORE, AFTER = 0, 1
# Diversity is judged by about this many edges, so that it costs a run next to nothing.
COMPARED_EDGES = 600


class Trace(NamedTuple):
    """`samples[k]` is the `SAMPLE` of generation k times the stride, once that has been taken.

    `sides` is scratch, with a row for each node: the nodes `BEFORE` and `AFTER` it in the leader.
    """

    samples: NDArray[Any]
    clock: Longs
    sides: Nodes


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
        sample["diversity"] = _diversity(pool, leader, trace.sides, symmetric)


@inlined
def leading_place(pool: Any) -> int:
    """The first of the fittest."""
    leader = 0
    for place in range(1, pool.size):
        if pool.fitness[pool.rows[place]] < pool.fitness[pool.rows[leader]]:
            leader = place
    return leader


@inlined
def _diversity(pool: Any, leader: int, sides: Nodes, symmetric: bool) -> float:
    """The share of the others' edges that the leader lacks. On long genes, a few stand for all."""
    best, others = pool.genes[pool.rows[leader]], pool.size - 1
    if len(best) < len(sides):  # a tour of clusters leaves nodes out
        fill(sides[:, BEFORE], -1)
        fill(sides[:, AFTER], -1)
    tail = np.uint32(best[len(best) - 1])
    for index in range(len(best)):
        head = np.uint32(best[index])
        sides[tail, AFTER], sides[head, BEFORE], tail = head, tail, head
    compared = min(others, max(2, COMPARED_EDGES // len(best)))
    edges = lacking = 0
    for turn in range(compared):
        place = (2 * turn + 1) * others // (2 * compared)
        genes = pool.genes[pool.rows[place + (place >= leader)]]
        tail = np.uint32(genes[len(genes) - 1])
        for index in range(len(genes)):
            head = np.uint32(genes[index])
            shared = _has_arc(sides, tail, head) | (symmetric & _has_arc(sides, head, tail))
            edges += head != tail  # depots in a row are no edge
            lacking += (head != tail) & (not shared)
            tail = head
    return lacking / max(1, edges)


@inlined
def _has_arc(sides: Nodes, tail: Any, head: Any) -> Any:
    """Both ends are asked, since a depot has more neighbours than two."""
    return (sides[tail, AFTER] == head) | (sides[head, BEFORE] == tail)
