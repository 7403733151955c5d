import signal
import threading
from dataclasses import dataclass
from itertools import permutations
from typing import Any, Literal

import numpy as np
import pytest

import islands
from islands.backends.local import LocalBackend
from islands.core.parameters import override
from islands.core.topologies import TOPOLOGIES
from tests.support import essence, make

ALGORITHMS = [
    ("maipa", "tsp", 600),
    ("iga", "cvrp", 100),
    ("amcpa", "atsp", 300),
    ("ga", "gtsp", 100),
    ("ams", "tsp", 12),
    ("ilk", "tsp", 12),
    ("multistart", "tsp", 6),
    ("memetic", "gtsp", 3),
    ("auto", "tsp", 12),
    ("auto", "atsp", 12),
    ("auto", "cvrp", 12),
    ("auto", "gtsp", 12),
]


class Scripted(islands.Deme):
    """Island 0 improves in its epochs 0 and 2; the others only in their first."""

    epoch = 0

    def evolve(self, stint):
        genes = np.arange(self.space.costs.size, dtype=np.int32)
        costs = [900, 900, 100, 100, 100] if self.setup.index == 0 else [1000] * 5
        self.record(islands.Individual(genes, costs[self.epoch]))
        self.epoch += 1
        return stint.generations

    def receive(self, migrants):
        self.record(migrants[0], own=False)


def own_algorithm(deme, **plan):
    def planner(space):
        return islands.Plan(deme=deme, **plan)

    planner.__name__ = deme.__name__
    return islands.algorithm(planner).__name__


def test_broadcast_sends_only_a_demes_own_improvements():
    name = own_algorithm(Scripted, islands=2)
    result = islands.solve(make("tsp"), algorithm=name, generations=5)
    moves = [(move.epoch, move.sender, move.receiver, move.cost) for move in result.migrations]
    assert moves == [(1, 1, 0, 1000), (1, 0, 1, 900), (3, 0, 1, 100)]


def test_complete_sends_in_every_epoch():
    name = own_algorithm(Scripted, islands=2)
    result = islands.solve(make("tsp"), algorithm=name, generations=5, topology="complete")
    assert result.traffic == {(0, 1): 4, (1, 0): 4}


@pytest.mark.parametrize(("algorithm", "kind", "generations"), ALGORITHMS)
def test_a_seed_gives_one_result_on_any_number_of_workers(algorithm, kind, generations):
    request = {"algorithm": algorithm, "generations": generations, "seed": 3}
    one, two = (islands.solve(make(kind, 45), workers=count, **request) for count in (1, 2))
    assert essence(one) == essence(two)
    assert one.feasible
    assert one.cost == one.instance.check(one.routes).cost


@pytest.mark.parametrize(("algorithm", "kind", "generations"), ALGORITHMS)
def test_any_algorithm_runs_under_any_topology_and_policy(algorithm, kind, generations):
    policy = islands.MigrationPolicy("random", 2, "random")
    for topology in TOPOLOGIES:
        result = islands.solve(
            make(kind),
            algorithm=algorithm,
            generations=min(generations, 6),
            migrate_every=1,
            islands=3,
            topology=topology,
            migration=policy,
            seed=1,
        )
        assert result.feasible
        assert topology != "none" or not result.migrations


@pytest.mark.parametrize(("algorithm", "kind", "_"), ALGORITHMS)
def test_tiny_and_degenerate_problems_are_solved(algorithm, kind, _):
    for size in range(1 + (kind == "cvrp"), 9):
        result = islands.solve(make(kind, size), algorithm=algorithm, generations=3, seed=1)
        assert result.feasible


@pytest.mark.parametrize("size", [3, 4, 5])
def test_a_tiny_problem_gets_its_optimum_at_once(size):
    problem = make("atsp", size)
    result = islands.solve(problem, time=600)
    costs = [problem.check([list(order)]).cost for order in permutations(problem.ids)]
    assert (result.cost, result.stop) == (min(costs), "stalled")


def test_points_that_all_coincide_end_the_run():
    result = islands.solve(islands.tsp(coordinates=np.ones((30, 2))), time=600)
    assert (result.cost, result.stop) == (0, "stalled")


def test_seeds_differ_and_a_drawn_seed_repeats_its_run():
    request = {"algorithm": "maipa", "generations": 20}
    first, second = (islands.solve(make("tsp", 60), **request) for _ in range(2))
    assert first.seed != second.seed
    assert first.routes != second.routes
    assert essence(islands.solve(make("tsp", 60), seed=first.seed, **request)) == essence(first)


@pytest.mark.parametrize("sync", [None, True])
def test_under_a_time_limit_more_islands_than_workers_all_work(sync):
    result = islands.solve(make("tsp"), algorithm="maipa", time=1, islands=6, workers=2, sync=sync)
    assert result.stop == "time"
    assert result.seconds >= 1
    assert all(island.generations > 0 for island in result.islands)


def test_asynchronous_epochs_keep_a_budget_of_generations():
    result = islands.solve(make("tsp"), algorithm="maipa", generations=1234, sync=False)
    assert [island.generations for island in result.islands] == [1234] * 4


def test_the_target_ends_the_run():
    result = islands.solve(make("tsp"), algorithm="maipa", time=600, target=6000)
    assert result.stop == "target"
    assert result.cost <= 6000


def test_a_callback_sees_progress_and_stops_the_run():
    seen = []

    def watch(progress):
        seen.append(progress)
        return progress.cost is not None

    result = islands.solve(make("tsp"), algorithm="maipa", time=600, progress=watch)
    assert result.stop == "interrupted"
    assert result.cost <= seen[-1].cost + 1e-6
    assert len(seen[-1].islands) == 4


@pytest.mark.parametrize(("algorithm", "kind", "_"), ALGORITHMS)
def test_the_result_is_never_worse_than_the_start(algorithm, kind, _):
    good = islands.solve(make(kind), generations=20, seed=1)
    result = islands.solve(make(kind), algorithm=algorithm, generations=1, initial=good.routes)
    assert result.feasible
    assert result.cost <= good.cost


def test_a_signal_while_the_backend_closes_keeps_the_result_and_is_told(monkeypatch):
    close = LocalBackend.close

    def close_with_signal(backend):
        signal.raise_signal(signal.SIGINT)
        close(backend)

    monkeypatch.setattr(LocalBackend, "close", close_with_signal)
    result = islands.solve(make("tsp"), algorithm="maipa", generations=5)
    assert (result.stop, result.generations) == ("interrupted", 20)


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


def test_a_deme_that_always_fails_ends_the_run_with_the_best_so_far():
    name = own_algorithm(Scripted, islands=1)
    with pytest.raises(islands.RunError, match=r"island 0 failed 3 times.*IndexError") as caught:
        islands.solve(make("tsp"), algorithm=name, generations=50)
    assert caught.value.result.feasible
    assert caught.value.result.islands[0].restarts == 2


def test_a_deme_that_gives_an_invalid_solution_is_named():
    class Repeater(islands.Deme):
        def evolve(self, stint):
            self.record(islands.Individual(np.zeros(self.space.costs.size, np.int32), 1.0))
            return 1

    with pytest.raises(islands.RunError, match=r"Repeater gave .* not a valid") as caught:
        islands.solve(make("tsp"), algorithm=own_algorithm(Repeater), generations=5)
    assert caught.value.result is None


def test_a_demes_traits_are_made_plain_or_refused():
    class Showing(Scripted):
        def traits(self):
            return {"heat": np.float32(0.5), "spread": float("nan")}

    class Hoarding(Scripted):
        def traits(self):
            return {"seen": {1, 2}}

    result = islands.solve(make("tsp"), algorithm=own_algorithm(Showing), generations=2)
    assert result.islands[0].traits == {"heat": 0.5, "spread": "nan"}
    with pytest.raises(islands.RunError, match=r"Hoarding\.traits must map .* 'seen'"):
        islands.solve(make("tsp"), algorithm=own_algorithm(Hoarding), generations=2)


def test_text_sets_a_parameter_of_any_simple_type():
    @dataclass(frozen=True)
    class Knobs:
        mood: Literal["calm", "wild"] = "calm"
        depth: Literal[1, 2] | None = None
        label: Any = None

    assert override(Knobs(), {"mood": "wild", "depth": "2", "label": "x"}) == Knobs("wild", 2, "x")
    with pytest.raises(islands.InputError, match="mood must be one of calm, wild"):
        override(Knobs(), {"mood": "sad"})


def test_a_topology_that_names_no_island_is_named():
    @islands.topology
    def overboard(sender, count, rng):
        return [count]

    with pytest.raises(islands.RunError, match="topology overboard must return islands from 0 to"):
        islands.solve(make("tsp"), algorithm="maipa", topology="overboard")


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
