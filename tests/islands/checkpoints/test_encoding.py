from dataclasses import fields, replace

import numpy as np

from islands.checkpoints.encoding import plain_problem, restored_problem
from islands.core.messages import pack, unpack
from islands.study.identity import problem_digest
from tests.problems.vrp.samples import BUSY_ROUTES, busy_day


def test_a_vrp_is_restored_with_every_rule():
    problem = busy_day()
    restored = restored_problem(unpack(pack(plain_problem(problem))))
    for part in ("nodes", "fleet"):
        for field in fields(getattr(problem, part)):
            pair = (getattr(getattr(each, part), field.name) for each in (problem, restored))
            assert np.array_equal(*pair), field.name
    for name in ("ids", "clock", "load_names", "skill_names", "extra_rules"):
        assert getattr(restored, name) == getattr(problem, name)
    assert restored.check(BUSY_ROUTES).cost == 33
    assert problem_digest(restored) == problem_digest(problem)


def test_each_part_of_a_vrp_tells_studies_apart():
    problem = busy_day()
    changes = [
        {"name": "only another name"},
        {"objective": "longest"},
        {"nodes": replace(problem.nodes, service=2 * problem.nodes.service)},
        {"fleet": replace(problem.fleet, fixed_cost=0)},
        {"travel": replace(problem.travel, no_road=None)},
    ]
    digests = [problem_digest(replace(problem, **change)) for change in changes]
    assert digests[0] == problem_digest(problem)
    assert len(set(digests)) == len(changes)
