import pytest

import islands
from tests.support import make


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "run.ckpt"
    islands.solve(make("tsp"), algorithm="maipa", generations=600, seed=1, checkpoint=path)
    return path
