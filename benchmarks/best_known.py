"""Best-known costs, from the `best_known.csv` at the top of a folder of instances."""

import csv
from functools import cache
from pathlib import Path


@cache
def _table(top: Path) -> dict[str, float]:
    with (top / "best_known.csv").open(newline="") as file:
        return {row["file"]: float(row["value"]) for row in csv.DictReader(file) if row["value"]}


def best_known(path: Path) -> float:
    """The table has the columns `file`, such as `cvrp/E-n22-k4.vrp`, and `value`."""
    return _table(path.parent.parent)[f"{path.parent.name}/{path.name}"]


def gap(cost: float, path: Path) -> float:
    """In percent."""
    return 100 * (cost / best_known(path) - 1)
