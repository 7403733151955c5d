import numpy as np
import pytest

import islands
from tests.support import essence

POINTS = np.random.default_rng(3).integers(0, 1000, (31, 2))


def day(kind, stops, capacity):
    """The stops have the same names, places and kinds on every day."""
    rows = [0, *stops]
    given = {"coordinates": POINTS[rows], "names": [f"stop {row}" for row in rows]}
    if kind != "cvrp":
        given["kinds"] = ["depot", *("delivery" if row % 3 else "pickup" for row in stops)]
    return getattr(islands, kind)(**given, demands=[0] + [1] * len(stops), capacity=capacity)


@pytest.mark.parametrize("kind", ["cvrp", "vrpb", "amtspb"])
@pytest.mark.parametrize("extension", ["json", "csv"])
def test_yesterdays_plan_starts_today_and_the_run_resumes(kind, extension, tmp_path):
    plan, saved = tmp_path / f"plan.{extension}", tmp_path / "run.ckpt"
    request = {"generations": 3, "seed": 1, "islands": 1}
    islands.solve(day(kind, range(1, 27), 8), **request).write(plan)
    with pytest.warns(islands.InputWarning, match="node stop [12] is not in the problem"):
        result = islands.solve(
            day(kind, range(3, 31), 6), initial=plan, checkpoint=saved, **request
        )
    assert result.feasible
    assert essence(islands.resume(saved)) == essence(result)


@pytest.mark.parametrize("algorithm", ["auto", "iga"])
def test_a_start_that_is_still_overloaded_is_searched_from_and_saved(algorithm, tmp_path):
    demands = [0, 2, 2, 3, 3, 2, 0, 0]
    problem = islands.cvrp(coordinates=POINTS[:8], demands=demands, capacity=6, vehicles=2)
    request = {"algorithm": algorithm, "generations": 30, "seed": 1, "checkpoint": tmp_path / "run"}
    with pytest.warns(islands.InputWarning, match="node 5 is not visited"):
        result = islands.solve(problem, initial=[[1, 3, 6], [2, 4, 7]], **request)
    assert result.feasible
    assert islands.resume(tmp_path / "run").cost == result.cost


def test_a_sol_file_is_out_of_step_once_rows_change(tmp_path):
    (tmp_path / "plan.sol").write_text("Route #1: 1 2\n")
    with pytest.warns(islands.InputWarning) as notes:
        islands.solve(day("cvrp", range(1, 4), 8), initial=tmp_path / "plan.sol", generations=1)
    assert "only by their row" in str(notes[0].message)
