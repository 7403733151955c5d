"""`check` reproduces the published solutions of the public sets with side constraints."""

import csv

import pytest

import islands
from tests.support import ROOT

RICH = ROOT.parent / "shared" / "rich"
SETS = "vrptw mdvrptw hfvrp pcvrptw sdvrptw mdvrp pdptw darp ortec ovrp vrpspd mtsp".split()  # noqa: SIM905
pytestmark = pytest.mark.skipif(not RICH.exists(), reason="the public instances are not here")


def published(name):
    """Each row of the set that has a solution, with the solution's file."""
    with (RICH / "best_known.csv").open() as table:
        for row in csv.DictReader(table):
            stem = (RICH / row["file"]).stem + f".{row['vehicles']}" * (name == "mtsp")
            plans = set((RICH / name).glob(f"{stem}.*")) - {RICH / row["file"]}
            plans = [p for p in plans if p.suffix == ".tour" or not p.name[len(stem) + 1].isdigit()]
            if row["set"] == name and plans:
                yield row, plans[0]


@pytest.mark.parametrize("name", SETS)
def test_published_plans_are_feasible_at_their_cost(name):
    rows = list(published(name))
    assert len(rows) >= 6
    for row, path in rows:
        options = {} if row["rounding"] == "matrix" else {"rounding": row["rounding"]}
        if name == "mtsp":
            options |= {"objective": "longest", "vehicles": int(row["vehicles"])}
        problem = islands.read(RICH / row["file"], **options)
        plan = islands.read_solution(path, problem)
        verdict = plan.check(problem)
        assert verdict.violations == (), path
        found = {"mtsp": verdict.longest, "hfvrp": verdict.cost / 100}.get(name, verdict.cost)
        # Some of Cordeau's plans are older and worse than the best known.
        value = plan.stated_cost if name == "mdvrp" else float(row["value"])
        assert found == pytest.approx(value, rel=2e-6, abs=0.011), path
        assert (problem.objective == "vehicles") == (name == "pdptw")


@pytest.mark.parametrize("file", ["hfvrp/X115-HVRP", "sdvrptw/PR01", "mdvrptw/PR11A"])
def test_vehicles_are_found_for_a_plan_that_names_none(file):
    problem = islands.read(RICH / f"{file}.vrp", rounding="round1000")
    plan = islands.read_solution(RICH / f"{file}.sol", problem)
    verdict = problem.check(plan.routes[::-1])
    assert verdict.feasible
    assert verdict.cost == pytest.approx(plan.check(problem).cost)


def test_reloads_are_refused_by_name():
    with pytest.raises(islands.InputError, match=r"reloads .* not supported"):
        islands.read(RICH / "mtvrptwr" / "C201R0.25.vrp")
