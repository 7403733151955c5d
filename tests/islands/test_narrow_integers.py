"""On Windows, NumPy 1 makes integers of 32 bits where no type is given."""

from functools import wraps

import numpy as np

import islands
from tests.support import essence, make


def narrowed(function):
    @wraps(function)
    def call(*arguments, **options):
        made = function(*arguments, **options)
        given = [*arguments, *options.values()]
        typed = any(each is np.int64 or getattr(each, "dtype", "") == "int64" for each in given)
        return made.astype(np.int32) if made.dtype == np.int64 and not typed else made

    return call


def test_a_divided_search_gives_the_same_result(monkeypatch):
    problem = make("cvrp", 400)
    request = {"generations": 20, "islands": 2, "seed": 1}
    wide = islands.solve(problem, **request)
    assert any("team" in island for island in wide.to_dict()["islands"])
    for name in ("arange", "cumsum", "full"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    assert essence(islands.solve(problem, **request)) == essence(wide)
