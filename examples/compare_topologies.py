"""IGA against MAIPA under three topologies: prints the tables, and writes topologies.html."""

import numpy as np

import islands

towns = islands.tsp(coordinates=np.random.default_rng(1).random((50, 2)), name="50 towns")
comparison = islands.compare(
    towns,
    algorithms=["maipa", "iga"],
    topologies=["broadcast", "ring", "none"],
    generations=2000,
    runs=10,
)
print(comparison)
comparison.report("topologies.html")
