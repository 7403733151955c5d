"""A deme and a topology of your own: hill climbers on the corners of a hypercube.

islands solve FILE --plugin examples/own_deme.py --algorithm climbers --topology hypercube
"""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

import islands


class Climber(islands.Deme[islands.Space, Any]):
    """Reverses a random stretch of its best tour, and keeps the result if that is shorter."""

    def evolve(self, stint: islands.Stint) -> int:
        size = self.space.costs.size
        for _ in range(stint.generations):
            rng = self.generator()
            genes = rng.permutation(size) if self.best is None else self.best.genes.copy()
            first, last = sorted(rng.integers(size + 1, size=2))
            genes[first:last] = genes[first:last][::-1]
            self.record(self.space.evaluate(genes.astype(np.int32)))
        return stint.generations

    def receive(self, migrants: Sequence[islands.Individual]) -> None:
        self.record(migrants[0], own=False)


@islands.algorithm
def climbers(space: islands.Space) -> islands.Plan:
    return islands.Plan(deme=Climber, islands=4, migrate_every=100, generations=2000)


@islands.topology(on_improvement=True)
def hypercube(sender: int, count: int, rng: Random) -> list[int]:
    corners = (sender ^ (1 << bit) for bit in range(count.bit_length()))
    return [corner for corner in corners if corner < count]


if __name__ == "__main__":
    towns = islands.tsp(coordinates=np.random.default_rng(1).random((30, 2)))
    result = islands.solve(towns, algorithm="climbers", topology="hypercube", seed=1)
    print(f"cost {result.cost:.3f} after {len(result.migrations)} migrations")
