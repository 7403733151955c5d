"""Small generated problems, and the command line in a process of its own."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import islands

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "islands"]
# Each kind of deme, with a kind of problem and enough generations to see it work.
ALGORITHMS = [
    ("maipa", "tsp", 600),
    ("iga", "cvrp", 100),
    ("amcpa", "atsp", 300),
    ("ga", "gtsp", 100),
    ("ams", "tsp", 12),
    ("ilk", "tsp", 12),
    ("multistart", "tsp", 6),
    ("memetic", "gtsp", 3),
    ("auto", "tsp", 12),
    ("auto", "atsp", 12),
    ("auto", "cvrp", 12),
    ("auto", "gtsp", 12),
]


def make(kind, size=24, seed=1):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 1000, (size, 2))
    if kind == "tsp":
        return islands.tsp(coordinates=points)
    if kind == "atsp":
        return islands.atsp(distances=rng.integers(1, 1000, (size, size)))
    if kind == "gtsp":
        return islands.gtsp(coordinates=points, clusters=[node // 3 for node in range(size)])
    demands = [0, *rng.integers(1, 10, size - 1).tolist()]
    return islands.cvrp(coordinates=points, demands=demands, capacity=30)


def write_tsp(path, size=40, seed=1):
    points = np.random.default_rng(seed).integers(0, 10_000, (size, 2))
    rows = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
    header = f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    path.write_text(header + rows)
    return path


def essence(result):
    """All of a result that must not depend on where or how fast it ran."""
    summary = result if isinstance(result, dict) else json.loads(json.dumps(result.to_dict()))
    passing = ("host", "pid", "restarts")
    kept = [{k: v for k, v in island.items() if k not in passing} for island in summary["islands"]]
    return summary["cost"], summary["routes"], summary["stop"], kept


def run(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)


def start(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, encoding="utf-8", **pipes, **options)
