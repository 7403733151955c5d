"""The annealed solutions that an island breeds from."""

from collections.abc import Callable

import numpy as np

from operators.arrays import Longs, Nodes
from operators.space import Individual


class Elites:
    """The best annealed solutions, best first.

    A child competes only with the member most like it, which keeps them diverse.
    """

    def __init__(self, marks_of: Callable[[Nodes], Longs], capacity: int) -> None:
        self._marks_of, self.capacity = marks_of, capacity
        self.members: list[Individual] = []
        self._marks: list[np.ndarray] = []

    def __len__(self) -> int:
        return len(self.members)

    def found(self, founder: Individual) -> bool:
        """Takes in the result of a whole cycle, if need be in place of the worst."""
        if self._holds(founder):
            return False
        if len(self) >= self.capacity:
            self._drop(len(self) - 1)
        self._add(founder)
        return True

    def challenge(self, child: Individual) -> bool:
        """Says whether the child took a place."""
        if not self.members or child.rank >= self.members[-1].rank or self._holds(child):
            return False
        unlike = np.array(self._marks) != self._marks_of(child.genes)
        nearest = int(np.count_nonzero(unlike, axis=1).argmin())
        if child.rank >= self.members[nearest].rank:
            return False
        self._drop(nearest)
        self._add(child)
        return True

    def parents(self, share: float, random: np.random.Generator) -> tuple[int, int]:
        """The places of a parent among the best `share` of the members, and of any other."""
        first = int(random.random() * len(self) * share)
        return first, (first + 1 + int(random.random() * (len(self) - 1))) % len(self)

    def differing(self, one: int, other: int) -> Nodes:
        """The customers that have other neighbours in one member than in the other."""
        return np.flatnonzero(self._marks[one] != self._marks[other]).astype(np.int32)

    def _holds(self, individual: Individual) -> bool:
        return any(member.rank == individual.rank for member in self.members)

    def _add(self, individual: Individual) -> None:
        place = sum(member.rank < individual.rank for member in self.members)
        self.members.insert(place, individual)
        self._marks.insert(place, self._marks_of(individual.genes))

    def _drop(self, place: int) -> None:
        del self.members[place], self._marks[place]
