from dataclasses import replace

import pytest

from islands.checkpoints.encoding import plain_problem, restored_problem
from islands.core.messages import pack, unpack
from islands.study.identity import problem_digest
from problems.errors import InputError
from problems.source import NO_SOURCE, Source

STOPS = "name,lat,lon,Address\nYard,50,8,1 Mill Lane\nShop,50.1,8,=2 High St\n"


@pytest.mark.parametrize("options", [{}, {"shift": "0-99"}])
def test_the_users_columns_survive_a_checkpoint_and_leave_the_identity(load, options):
    problem = load(STOPS, **options)
    source = restored_problem(unpack(pack(plain_problem(problem)))).source
    assert source.own_columns(1) == {"Address": "=2 High St"}
    assert (source.distance_unit, source.latlon.tolist()) == ("km", [[50, 8], [50.1, 8]])
    assert problem_digest(problem) == problem_digest(replace(problem, source=NO_SOURCE))


def test_own_columns_cover_every_node(load):
    with pytest.raises(InputError, match="needs 2 texts"):
        replace(load(STOPS), source=Source(headings=("Address",), texts=(("a",),)))
