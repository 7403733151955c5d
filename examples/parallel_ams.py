"""Parallel child generation: workers breed from replicas of one AMS population.

python examples/parallel_ams.py [local|ray]
"""

import sys

import numpy as np

import islands

if __name__ == "__main__":
    backend = sys.argv[1] if len(sys.argv) > 1 else "local"
    cities = islands.tsp(coordinates=np.random.default_rng(1).random((2000, 2)))
    for workers in (1, 2):
        result = islands.solve(
            cities, algorithm="ams", time=3, seed=1, workers=workers, backend=backend
        )
        shared = sum(island.received for island in result.islands)
        print(
            f"{workers} worker(s): cost {result.cost:.3f}, "
            f"{result.generations / result.seconds:.0f} tours a second, {shared} passed on"
        )
