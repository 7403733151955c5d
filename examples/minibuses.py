"""Plans minibuses that first collect all their passengers, and then set them down."""

from pathlib import Path

import islands

table = Path(__file__).parent / "data" / "minibuses.csv"
result = islands.solve(table, vehicles=3, max_stops=8, time=1, seed=1)

print(f"distance {result.cost:.1f}")
for bus, route in enumerate(result.routes, 1):
    print(f"bus {bus}:", " > ".join(map(str, route)))
