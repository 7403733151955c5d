"""Solves a tour of 2,000 towns on a Ray cluster, and shows what each node did.

Run it on one of the cluster's nodes: python examples/cluster_run.py HOST:PORT [SECONDS]
"""

import sys
from collections import defaultdict

import numpy as np

import islands


def main(address: str, seconds: str = "60") -> None:
    towns = islands.tsp(coordinates=np.random.default_rng(1).random((2000, 2)))
    try:
        result = islands.solve(towns, address=address, time=float(seconds))
    except islands.RunError as error:
        if error.result is None:
            raise
        print(f"{error}; this is the best so far")
        result = error.result

    print(f"cost {result.cost:.3f} after {result.seconds:.1f} s")
    by_host = defaultdict(list)
    for island in result.islands:
        by_host[island.host].append(island)
    for host, here in by_host.items():
        generations = sum(island.generations for island in here)
        restarts = sum(island.restarts for island in here)
        print(f"{host}: islands {len(here)}, generations {generations}, restarts {restarts}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
