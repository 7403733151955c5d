"""How the kernel's fitness relates to the problem's cost."""

import math

import numpy as np

from operators.arrays import Floats, Longs
from operators.permutations.space import PermutationSpace
from operators.space import Space
from operators.tours.space import TourSpace

# A float holds whole numbers up to here, so that fitness and cost put solutions in one order.
EXACT = 2**53


class FitnessScale:
    """A fitness below `limit` is that of a feasible solution, and tells its cost."""

    def __init__(self, space: Space) -> None:
        self._bits = isinstance(space, PermutationSpace)
        self._scale, bonus = space.scale, space.costs.bonus
        self._offset = len(space.fixed_edges) * bonus if isinstance(space, TourSpace) else 0
        self.limit = 2**63 - 1 if self._bits else min(bonus or EXACT, EXACT) - self._offset

    def cost(self, fitness: int) -> float:
        if self._bits:
            bits = np.int64(fitness if fitness >= 0 else fitness ^ (2**63 - 1))
            return float(bits.view(np.float64))
        return (fitness + self._offset) / self._scale

    def costs(self, fitness: Longs) -> Floats:
        """Of sums of distances."""
        return (fitness + self._offset) / self._scale

    def highest(self, cost: float) -> int:
        """The highest fitness of a sum of distances that is at most `cost`."""
        return math.floor(min(EXACT, max(-EXACT, cost * self._scale))) - self._offset
