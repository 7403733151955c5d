import threading

import pytest

import islands
from tests.support import ALGORITHMS, essence, make


def test_seeds_differ_and_a_drawn_seed_repeats_its_run():
    request = {"algorithm": "maipa", "generations": 20}
    first, second = (islands.solve(make("tsp", 60), **request) for _ in range(2))
    assert first.seed != second.seed
    assert first.routes != second.routes
    assert essence(islands.solve(make("tsp", 60), seed=first.seed, **request)) == essence(first)


@pytest.mark.parametrize(("algorithm", "kind", "_"), ALGORITHMS)
def test_the_result_is_never_worse_than_the_start(algorithm, kind, _):
    good = islands.solve(make(kind), generations=20, seed=1)
    result = islands.solve(make(kind), algorithm=algorithm, generations=1, initial=good.routes)
    assert result.feasible
    assert result.cost <= good.cost


def test_solve_works_from_two_threads_at_once():
    request = {"algorithm": "maipa", "generations": 2000, "seed": 1}
    results = []
    threads = [
        threading.Thread(target=lambda: results.append(islands.solve(make("tsp"), **request)))
        for _ in range(2)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [essence(result) for result in results] == [
        essence(islands.solve(make("tsp"), **request))
    ] * 2


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"time": 0}, "time must be a number"),
        ({"time": float("nan")}, "time must be a number"),
        ({"generations": 1.5}, "generations must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"islands": 0}, "islands must be"),
        ({"workers": 0}, "workers must be"),
        ({"algorithm": "tabu"}, "must be one of auto"),
        ({"algorithm": "memetic"}, "memetic solves gtsp"),
        ({"topology": "mesh"}, "must be one of"),
        ({"backend": "mpi"}, "must be one of local, ray"),
        ({"backend": "local", "address": "127.0.0.1:1"}, "cannot go with"),
        ({"address": "nonsense"}, "HOST:PORT"),
        ({"parameters": {"heat": 1}}, "unknown parameter 'heat'"),
        ({"initial": [[0, 1]]}, "not feasible: node 2 is not visited"),
        ({"initial": [0, 1]}, "list of routes"),
        ({"checkpoint_every": 5}, "needs a checkpoint"),
        ({"tiem": 3}, "unknown option 'tiem'"),
    ],
)
def test_a_bad_request_is_refused_by_name(request_, words):
    with pytest.raises(islands.InputError, match=words):
        islands.solve(make("tsp"), **{"algorithm": "maipa"} | request_)
