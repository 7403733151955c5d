from dataclasses import replace

import pytest

import islands
from tests.islands.reports.support import NAME, pictures
from tests.support import make


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("algorithm", "count"), [("maipa", 12), ("ga", 1)])
def test_one_run_has_the_same_pictures(algorithm, count, tmp_path):
    problem = replace(make("cvrp"), name=NAME)
    result = islands.solve(problem, algorithm=algorithm, islands=count, generations=1100, seed=1)
    result.report(tmp_path / "run.html")
    routes, inside = pictures(tmp_path / "run.html")
    assert "Convergence" in routes
    assert "Crossover probability" in inside
    assert "Crossover in use" in inside
    assert ("Migrants taken in" in inside) == (count > 1)
    assert "<script>document" not in (tmp_path / "run.html").read_text()
