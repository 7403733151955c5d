import numpy as np
import pytest

from islands import Individual
from islands.core.detached import GeneTable


@pytest.mark.parametrize("primary", [None, 0.0, 7.0])
def test_a_solution_keeps_its_rank(primary):
    sent = Individual(np.arange(3, dtype=np.int32), 5.0, 1.0, primary=primary)
    assert GeneTable().detach(sent).unpacked().rank == sent.rank
