"""The published instances and solutions, against their published costs."""

import csv

import pytest

from problems.formats import read, read_solution

pytestmark = pytest.mark.filterwarnings("error")

# The published routes of these two do not have the best-known cost.
OTHER_COSTS = {"E-n30-k3": 537, "K1": 394389.629}


def solutions_of(path):
    for other in path.parent.glob(f"{path.stem}.*"):
        middle = other.stem.removeprefix(path.stem).lstrip(".")
        if other.suffix in (".sol", ".tour") and (middle in ("", "opt") or middle.isdigit()):
            yield other


@pytest.mark.parametrize("folder", ["tsplib", "atsp", "cvrp", "vrpb", "gtsp"])
def test_every_instance_loads_and_every_solution_has_its_cost(instances, folder):
    with (instances / "best_known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == folder]
    checked = set()
    for row in rows:
        path = instances / row["file"]
        problem = read(path, rounding=row["rounding"])
        assert problem.kind == {"tsplib": "tsp"}.get(folder, folder), path
        for solution in solutions_of(path):
            verdict = problem.check(read_solution(solution, problem).routes)
            cost = OTHER_COSTS.get(path.stem, float(row["value"]))
            assert verdict.violations == (), solution
            assert verdict.cost == pytest.approx(cost, abs=0.05), solution
            checked.add(solution)
    others = {path for path in (instances / folder).iterdir() if path.suffix in (".sol", ".tour")}
    assert checked == others
    assert len(rows) + len(others) == len(list((instances / folder).iterdir()))


def test_solomons_instances_load_without_their_time_windows(instances):
    sizes = [read(path, ignore="time-windows").size for path in (instances / "solomon").iterdir()]
    assert set(sizes) == {101}


@pytest.mark.parametrize(
    ("name", "cost"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)]
)
def test_tsplibs_own_control_sums(instances, name, cost):
    problem = read(instances / "tsplib" / f"{name}.tsp")
    assert problem.check([problem.ids]).cost == cost


def test_a_tour_inside_an_instance(instances):
    path = instances / "tsplib" / "oliver30.tsp"
    assert read(path).check(read_solution(path, read(path)).routes).cost == 420
