import pytest

from islands import InputWarning, Stop
from islands.study.instances import make_instances
from tests.problems.vrp.samples import on_a_road


def test_a_study_says_when_cost_is_not_the_objective():
    with pytest.warns(InputWarning, match="a study compares costs"):
        make_instances(on_a_road(Stop(1), objective="longest"), None, {})
