"""Plans a delivery round from a CSV, and writes a sheet for the drivers and a map."""

from pathlib import Path

import islands

stops = islands.read(Path(__file__).parent / "data" / "deliveries.csv", capacity=100)
result = islands.solve(stops, time=1, seed=1)

print(f"{len(result.routes)} vans drive {result.cost:.1f} km")
for van, route in enumerate(result.routes, 1):
    print(f"van {van}:", ", ".join(map(str, route)))
result.write("deliveries-routes.csv")
result.plot("deliveries.png")
