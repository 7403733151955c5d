"""The problems and studies behind the files in `data`. A case that has a file must not change."""

import runpy
from pathlib import Path

import islands

DATA = Path(__file__).with_name("data")
SIZE = 9
POINTS = [(node * node % 17, node * 5 % 13) for node in range(SIZE)]
PLACES = [(38 + x / 64, -9 + y / 64) for x, y in POINTS]
TABLE = [
    [(3 * row + 7 * column * column) % 19 + 1 for column in range(SIZE)] for row in range(SIZE)
]
DEMANDS = [node % 4 + (node > 0) for node in range(SIZE)]
PICKUPS = [node % 3 == 2 for node in range(SIZE)]
FLEET = {"demands": DEMANDS, "capacity": 10}
LIMITS = {"vehicles": 3, "use_all_vehicles": True, "max_stops": 4, "max_length": 500}

PROBLEMS = {
    "tsp": lambda: islands.tsp(coordinates=POINTS, rounding="tsplib"),
    "open": lambda: islands.tsp(coordinates=POINTS, start=1, end=2, fixed_edges=[(3, 4)]),
    "atsp": lambda: islands.atsp(distances=TABLE),
    "fractions": lambda: islands.atsp(distances=[[cost / 4 for cost in row] for row in TABLE]),
    "cvrp": lambda: islands.cvrp(coordinates=POINTS, **FLEET),
    "limits": lambda: islands.cvrp(
        latlon=PLACES, names=list("abcdefghi"), service_times=[0.5] * SIZE, **FLEET, **LIMITS
    ),
    "vrpb": lambda: islands.vrpb(coordinates=POINTS, pickups=PICKUPS, **FLEET),
    "amtspb": lambda: islands.amtspb(distances=TABLE, pickups=PICKUPS),
    "gtsp": lambda: islands.gtsp(coordinates=POINTS, clusters=[n // 2 for n in range(SIZE)]),
    "permutation": lambda: runpy.run_path(str(DATA / "own_cost.py"))["displacement"],
}
# Each problem is studied with `auto`, and these with published algorithms too.
PUBLISHED = {
    "tsp": ["maipa", "ams", "ilk", "multistart"],
    "atsp": ["amcpa"],
    "cvrp": ["iga"],
    "gtsp": ["ga", "memetic"],
}
STUDY = {"generations": 3, "islands": 2, "runs": 1, "backend": "local", "workers": 1}
# A study without `save` that was stopped after its first runs.
UNFINISHED = STUDY | {"algorithms": ["maipa"], "runs": 1000}
# A study of the parts in data/own_parts.py, which read globals, a closure and a default.
OWN_PARTS = STUDY | {
    "algorithms": ["maipa"],
    "topologies": ["onward"],
    "parameters": {"mutation": "swap"},
}
