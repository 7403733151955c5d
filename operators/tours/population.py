"""A population of tours under edge assembly, as Python calls it."""

import numpy as np

from operators.arrays import Longs, Nodes
from operators.compiler import load
from operators.rng import numpy_generator
from operators.tours.ab_cycles import new_cycles
from operators.tours.blocks import new_blocks
from operators.tours.edge_assembly import (
    BLOCK_CHILDREN,
    REGION,
    EaxWorkspace,
    Members,
    cross,
    index_member,
)
from operators.tours.edge_counts import count_tour, new_edge_counts
from operators.tours.optimiser import Optimiser
from operators.tours.subtours import new_child


class Population:
    """Up to `capacity` tours. What a crossover does depends on the tours and their order alone."""

    def __init__(self, optimiser: Optimiser, capacity: int, children: int) -> None:
        self._optimiser, self._costs = optimiser, optimiser.costs
        self.size, self.capacity = 0, capacity
        nodes, holders = self._costs.size, np.arange(capacity + 2)
        self._members = Members(
            order=np.zeros((capacity, nodes), np.int32),
            position=np.zeros((capacity, nodes), np.int32),
            reach=np.zeros((capacity, nodes), np.float32),
            cost=np.zeros(capacity, np.int64),
            counts=new_edge_counts(nodes, capacity, self._costs.symmetric),
            crowding=np.diff(holders * np.log(np.maximum(holders, 1))),
        )
        self._workspace = EaxWorkspace(
            cycles=new_cycles(nodes),
            blocks=new_blocks(nodes),
            child=new_child(nodes),
            neighbours=optimiser.search.neighbours,
            lengths=optimiser.search.lengths,
            gains=np.zeros(nodes, np.int64),
            e_set=np.zeros(nodes, np.int32),
            centres=np.zeros(BLOCK_CHILDREN + 1, np.int32),
            kept=np.zeros((nodes, 2), np.int32),
            children=children,
        )

    def compile(self) -> None:
        members, rng, halt = self._members, self._optimiser.rng, self._optimiser.halt
        load(count_tour, members.counts, members.order[0], 1)
        load(index_member, members, self._costs, 0)
        load(cross, members, self._workspace, self._costs, members.order, 0, rng, halt)

    @property
    def tours(self) -> Nodes:
        return self._members.order[: self.size]

    @property
    def costs(self) -> Longs:
        """In the kernels' units."""
        return self._members.cost[: self.size]

    def add(self, tour: Nodes) -> None:
        members = self._members
        members.order[self.size] = tour
        index_member(members, self._costs, self.size)
        count_tour(members.counts, members.order[self.size], 1)
        self.size += 1

    def remove(self, row: int) -> None:
        """The last member takes its row."""
        members = self._members
        count_tour(members.counts, members.order[row], -1)
        self.size -= 1
        for table in (members.order, members.position, members.reach, members.cost):
            table[row] = table[self.size]

    def clear(self) -> None:
        self.size = self._members.counts.used[0] = 0
        self._members.counts.first[:] = 0

    def breed(self, strategy: int) -> tuple[int, float]:
        """Crosses each member with the next in a random ring.

        Returns how many improved, and the mean number of edges in which parents differed.
        """
        ring = numpy_generator(self._optimiser.rng).permutation(self.size)
        pairs = np.zeros((self.size, 4), np.int32)
        pairs[:, 0], pairs[:, 1], pairs[:, 3] = ring, np.roll(ring, -1), self._costs.size
        improved, differences = self._cross(pairs, strategy)
        return improved, differences / self.size

    def graft(self, row: int, donor: int, regions: int) -> None:
        """Gives a member the donor's edges in each range of nodes where they are better."""
        borders = np.linspace(0, self._costs.size, regions + 1).astype(np.int32)
        pairs = np.zeros((regions, 4), np.int32)
        pairs[:, 0], pairs[:, 1], pairs[:, 2], pairs[:, 3] = row, donor, borders[:-1], borders[1:]
        self._cross(pairs, REGION)

    def _cross(self, pairs: Nodes, strategy: int) -> tuple[int, int]:
        rng, halt = self._optimiser.rng, self._optimiser.halt
        return cross(self._members, self._workspace, self._costs, pairs, strategy, rng, halt)
