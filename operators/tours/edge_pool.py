"""The edge pool of adaptive multi-start (Bonachea, Ingerman, Levy and McPeak)."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Floats, Longs, Nodes, fill
from operators.compiler import kernel, load
from operators.costs import Costs, distance
from operators.rng import Rng, numpy_generator
from operators.tours.edge_counts import (
    COUNT,
    HEAD,
    TAIL,
    EdgeCounts,
    count_of,
    count_tour,
    new_edge_counts,
)
from operators.tours.idioms import at, cell

LEAST_FITNESS = 1e-100


class Fitness(NamedTuple):
    """Popularity is the number of tours that hold an edge, or with `as_fraction` their share."""

    alpha: float
    beta: float
    as_fraction: bool


class EdgePool:
    """The edges of a population, each with its fitness, α·Q_E + (1 − α)·e^(β(pop − 1))·Q_T."""

    def __init__(self, costs: Costs, capacity: int, fitness: Fitness) -> None:
        self._costs, self._fitness = costs, fitness
        self._counts = new_edge_counts(costs.size, capacity, True)
        self._measures = np.zeros((2, costs.size * capacity + 1), np.int64)
        self._starts = np.zeros(costs.size, np.int32)
        self._tours = 0
        self.edges = np.zeros((0, 2), np.int32)
        self.log_fitness = np.zeros(0)

    def compile(self) -> None:
        load(_collect, self._counts, self._costs, self.edges, self._measures[0], self._measures)
        load(_list_unpopular, self._counts, self._starts, 0, self._starts)

    def fill(self, tours: Nodes, lengths: Floats) -> None:
        ranking = np.argsort(lengths, kind="stable")
        end = _collect(self._counts, self._costs, tours, ranking, self._measures)
        entries = self._counts.entries[1:end]
        edge_lengths, best_tour = self._measures[:, 1:end]
        alpha, beta, as_fraction = self._fitness
        popularity = entries[:, COUNT] / (len(tours) if as_fraction else 1)
        # In logarithms, since e^(β(pop − 1)) overflows in a large population.
        by_edge = np.maximum(alpha * _quality(edge_lengths.astype(np.float64)), LEAST_FITNESS)
        by_tour = np.log(np.maximum((1 - alpha) * _quality(lengths), np.finfo(float).tiny))
        self.log_fitness = np.logaddexp(
            np.log(by_edge), by_tour[best_tour] + beta * (popularity - 1)
        )
        self.edges, self._tours = np.ascontiguousarray(entries[:, TAIL : HEAD + 1]), len(tours)

    @property
    def diversity(self) -> float:
        """0 if all tours are the same, and 1 if no two share an edge."""
        return (
            (len(self.edges) / self._costs.size - 1) / (self._tours - 1) if self._tours > 1 else 0.0
        )

    def draw(self, rng: Rng) -> Nodes:
        """All edges, as if drawn one by one in proportion to fitness: a race of exponentials."""
        waits = numpy_generator(rng).standard_exponential(len(self.edges))
        return self.edges.take(np.argsort(np.log(waits) - self.log_fitness), axis=0)

    def unpopular(self, child: Nodes) -> Nodes:
        """The ends of the child's edges that at most a fifth of the tours hold, or only one."""
        most = max(1, self._tours // 5)
        return self._starts[: _list_unpopular(self._counts, child, most, self._starts)]


def _quality(lengths: Floats) -> Floats:
    """From 1 for the shortest to 0 for the longest, or 1 where all are equal."""
    return np.asarray(1 - (lengths - lengths.min()) / (np.ptp(lengths) or 1.0))


@kernel
def _collect(
    counts: EdgeCounts, costs: Costs, tours: Nodes, ranking: Longs, measures: Longs
) -> int:
    """Notes each entry's length, and the first of the ranked tours that holds it."""
    fill(counts.first, 0)
    counts.used[0], end = 0, 1
    for row in ranking:
        count_tour(counts, tours[row], 1)
        while end <= counts.used[0]:
            tail, head = cell(counts.entries, end, TAIL), cell(counts.entries, end, HEAD)
            # A fixed edge's discount would flatten the scale of all the others.
            measures[0, end], measures[1, end] = max(0, distance(costs, tail, head)), row
            end += 1
    return end


@kernel
def _list_unpopular(counts: EdgeCounts, child: Nodes, most: int, nodes: Nodes) -> int:
    listed, arriving = 0, count_of(counts, at(child, len(child) - 1), at(child, 0))
    for place in range(len(child)):
        leaving = count_of(counts, at(child, place), at(child, (place + 1) % len(child)))
        nodes[listed] = child[place]
        listed += min(arriving, leaving) <= most
        arriving = leaving
    return listed
