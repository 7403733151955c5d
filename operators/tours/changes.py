"""What a search changed in a tour, and how that is joined to a tour that has changed meanwhile.

A change is a table of AB-cycles. A row holds the two ends of a dropped edge and the number of its
cycle. The new edges lead from each row's second end to the first end of the cycle's next row.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Longs, Nodes, copy_into
from operators.compiler import kernel, load
from operators.costs import Costs, distance
from operators.rng import Rng
from operators.tours.ab_cycles import Cycles, find_differences, new_cycles, trace_cycles
from operators.tours.idioms import at, cell
from operators.tours.lin_kernighan import new_search, set_candidates
from operators.tours.subtours import Child, Merging, Reaches, assemble, cycle_gain, new_child
from problems.errors import InputError

# The most cycles that are taken or left one by one, where a change does not fit as a whole.
MOST_TRIALS = 48


def difference(old: Nodes, new: Nodes, rng: Rng) -> Nodes:
    """The change that turns one undirected tour into another."""
    order, cycles = np.stack([old, new]), new_cycles(len(old))
    count = _trace(cycles, order, np.stack([positions(old), positions(new)]), rng)
    starts = cycles.starts[: count + 1]
    places, forwards = np.divmod(cycles.ports[: starts[-1]], 2)
    numbers = np.repeat(np.arange(count, dtype=np.int32), np.diff(starts))
    return np.column_stack([old[places], old[(places + 2 * forwards - 1) % len(old)], numbers])


def compile_changes(costs: Costs, candidates: Nodes, rng: Rng) -> None:
    search, cycles, child = new_search(0, 0), new_cycles(0), new_child(0)
    tour, tours = search.queue, search.neighbours
    merging = Merging(search.neighbours, search.lengths, tour, tour)
    load(set_candidates, search, costs, candidates)
    load(_trace, cycles, tours, tours, rng)
    load(_gain, cycles, costs, tour, 0)
    load(_assemble, child, cycles, costs, merging, tour, 0)
    load(_follow, child.route, tour, tour, tour)
    load(_measure, costs, merging, tour, child.reach)


def checked_change(change: Any, size: int) -> Nodes:
    """A change from outside, once it is safe for the kernels: it drops no edge twice."""
    table = isinstance(change, np.ndarray) and change.dtype == np.int32 and change.ndim == 2
    if table and change.shape[1] == 3 and ((change >= 0) & (change < size)).all():
        low, high = np.sort(change[:, :2], axis=1).astype(np.int64).T
        if len(np.unique(low * size + high)) == len(change):
            return np.asarray(change)
    raise InputError("a saved change does not belong to this tour")


def positions(tour: Nodes) -> Nodes:
    position = np.empty_like(tour)
    position[tour] = np.arange(len(tour), dtype=np.int32)
    return position


@kernel
def _trace(cycles: Cycles, order: Nodes, position: Nodes, rng: Rng) -> int:
    differing = find_differences(cycles, order, position, 0, 1, True)
    copy_into(cycles.waiting, cycles.differing[:differing])
    return trace_cycles(cycles, order, position, (0, 1), True, differing, differing, rng)


class SharedTour:
    """An undirected tour that takes in changes. What it does depends on `tour` alone."""

    def __init__(self, costs: Costs, candidates: Nodes) -> None:
        self._costs, search = costs, new_search(*candidates.shape)
        set_candidates(search, costs, candidates)
        self.tour, self.position = np.zeros((2, costs.size), np.int32)
        self._merging = Merging(search.neighbours, search.lengths, self.tour, self.position)
        self._cycles, self._child = new_cycles(costs.size), new_child(costs.size)
        self._reach = np.zeros(costs.size, np.float32)

    def load(self, tour: Nodes) -> None:
        self.tour[:], self.position[:] = tour, positions(tour)
        _measure(self._costs, self._merging, self.tour, self._reach)

    def join(self, change: Nodes) -> int:
        """Applies what still fits of a change, merges any subtours, and returns the gain."""
        size, cycles = len(self.tour), self._cycles
        places = self.position[change[:, :2]]
        steps = (places[:, 1] - places[:, 0]) % size
        fits = ~np.isin(change[:, 2], change[(steps != 1) & (steps != size - 1), 2])
        if not fits.any():
            return 0
        starts = np.flatnonzero(np.diff(change[fits, 2], prepend=-1, append=-1))
        cycles.starts[: len(starts)] = starts
        cycles.ports[: starts[-1]] = (2 * places[:, 0] + (steps == 1))[fits]
        each = (_gain(cycles, self._costs, self.tour, cycle) for cycle in range(len(starts) - 1))
        gains = np.fromiter(each, np.int64)  # NumPy 1 on Windows would sum them in 32 bits
        taken = np.ones(len(gains), np.bool_)
        gain, route = self._assemble(gains, taken)
        if not (gain and fits.all()):
            taken &= gain > 0
            for cycle in np.argsort(-np.abs(gains), kind="stable")[:MOST_TRIALS]:
                trial = taken.copy()
                trial[cycle] ^= True
                if gains[trial].sum() > gain and (child := self._assemble(gains, trial))[0] > gain:
                    taken, (gain, route) = trial, child
        if gain:
            ends = self.tour[route.ravel()]
            _follow(route, self.tour.copy(), self.tour, self.position)
            _measure(self._costs, self._merging, ends, self._reach)
        return gain

    def _assemble(self, gains: Longs, taken: NDArray[np.bool_]) -> tuple[int, Nodes]:
        """The gain of these cycles, or 0, and the segments of the tour that they make."""
        child, e_set = self._child, np.flatnonzero(taken).astype(np.int32)
        gain = int(gains[taken].sum())
        if gain <= 0:
            return 0, child.route[:0]
        child.reach[:] = self._reach
        gain, segments = _assemble(child, self._cycles, self._costs, self._merging, e_set, gain)
        return gain, child.route[:segments].copy()


@kernel
def _gain(cycles: Cycles, costs: Costs, tour: Nodes, cycle: int) -> int:
    return cycle_gain(cycles, costs, tour, cycle)


@kernel
def _assemble(
    child: Child, cycles: Cycles, costs: Costs, merging: Merging, e_set: Nodes, gain: int
) -> tuple[int, int]:
    return assemble(child, cycles, costs, merging, e_set, gain)


@kernel
def _follow(route: Nodes, old: Nodes, tour: Nodes, position: Nodes) -> None:
    filled = 0
    for row in range(len(route)):
        first, last = cell(route, row, 0), cell(route, row, 1)
        step = 1 if first <= last else -1
        for offset in range(abs(last - first) + 1):
            node = at(old, first + step * offset)
            tour[np.uint64(filled + offset)], position[np.uint64(node)] = node, filled + offset
        filled += abs(last - first) + 1


@kernel
def _measure(costs: Costs, merging: Merging, nodes: Nodes, reach: Reaches) -> None:
    tour = merging.tour
    for node in nodes:
        place = at(merging.position, node)
        arriving = distance(costs, tour[place - 1], node)
        leaving = distance(costs, node, tour[(place + 1) % len(tour)])
        reach[node] = max(arriving, leaving, 0) + 1
