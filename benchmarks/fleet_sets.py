"""The public sets with side constraints, from a folder with a `best_known.csv` at its top.

That table has the columns `set`, `name`, `file`, `value`, `vehicles` and `rounding`.
"""

import csv
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import islands
from problems.vrp.problem import VrpProblem

# The defaults were chosen on these, and the tables leave them out.
TUNED = {
    "vrptw": ("R101", "RC2_2_4", "RC1_6_3", "R2_8_5", "R1_10_1"),
    "ortec": ("n200-k15", "n259-k15"),
    "mdvrptw": ("PR11A", "PR15A"),
    "hfvrp": ("X101-FSMFD", "X115-HVRP", "X266-HD", "X303-FSMFD", "X701-HVRP"),
    "pcvrptw": ("C1_10_1", "R2_10_1", "RC1_10_2"),
    "sdvrptw": ("PR04",),
    "mdvrp": ("p08",),
    "ovrp": ("C2",),
    "vrpspd": ("r101",),
    "mtsp": ("kroA200-m3", "lin318-m3", "rat783-m5"),
    "pdptw": ("lr104", "lc1_2_3", "lrc2_2_1", "lrc1_8_4", "bar-n400-1"),
    "darp": ("a4-40", "b6-72", "R3a", "R6a"),
}
UNLIMITED = 200  # vehicles, for the set whose own number does not count


class Instance(NamedTuple):
    """`value` is the best known, in the file's units, and `options` are for `islands.read`."""

    family: str
    name: str
    path: Path
    value: float
    vehicles: int
    options: dict[str, Any]

    def read(self, **changes: Any) -> VrpProblem:
        problem = islands.read(self.path, **self.options | changes)
        assert isinstance(problem, VrpProblem)
        return problem


@cache
def instances(folder: Path) -> list[Instance]:
    with (folder / "best_known.csv").open(newline="") as file:
        return [_instance(folder, row) for row in csv.DictReader(file) if row["set"] in TUNED]


def reported(folder: Path, family: str) -> list[Instance]:
    return [i for i in instances(folder) if i.family == family and i.name not in TUNED[family]]


def instance_at(path: Path) -> Instance:
    return next(each for each in instances(path.parent.parent) if each.path == path)


def _instance(folder: Path, row: dict[str, str]) -> Instance:
    family, vehicles = row["set"], int(row["vehicles"] or 0)
    options: dict[str, Any] = {} if row["rounding"] == "matrix" else {"rounding": row["rounding"]}
    if family == "mtsp":
        options |= {"vehicles": vehicles, "objective": "longest"}
    if family == "ortec":
        options |= {"vehicles": UNLIMITED}
    value = float(row["value"]) * (100 if family == "hfvrp" else 1)
    name = row["name"].split("-d1-")[-1]
    return Instance(family, name, folder / row["file"], value, vehicles, options)
