from dataclasses import replace

import pytest

import islands
from tests.islands.reports.support import NAME, pictures
from tests.support import make


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("algorithm", "count"), [("maipa", 12), ("ga", 1)])
def test_one_run_has_the_same_pictures(algorithm, count, tmp_path):
    problem = replace(make("cvrp"), name=NAME)
    epochs = {"generations": 100, "migrate_every": 10 if count > 1 else None}
    result = islands.solve(problem, algorithm=algorithm, islands=count, seed=1, **epochs)
    result.report(tmp_path / "run.html")
    routes, inside = pictures(tmp_path / "run.html")
    assert "Convergence" in routes
    assert "Crossover probability" in inside
    assert "Crossover in use" in inside
    assert "Diversity" in inside
    assert "Crossover switches" in inside
    assert ("Useful migrants" in inside) == (count > 1)
    assert ("Migrants taken in" in inside) == (count > 1)
    assert "<script>document" not in (tmp_path / "run.html").read_text()
