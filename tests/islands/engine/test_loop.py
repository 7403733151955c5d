import signal

import numpy as np
import pytest

import islands
from islands.backends.local import LocalBackend
from islands.core.topologies import TOPOLOGIES
from tests.support import ALGORITHMS, essence, make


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


def test_points_that_all_coincide_end_the_run():
    result = islands.solve(islands.tsp(coordinates=np.ones((30, 2))), time=600)
    assert (result.cost, result.stop) == (0, "stalled")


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


def test_a_signal_while_the_backend_closes_keeps_the_result_and_is_told(monkeypatch):
    close = LocalBackend.close

    def close_with_signal(backend):
        signal.raise_signal(signal.SIGINT)
        close(backend)

    monkeypatch.setattr(LocalBackend, "close", close_with_signal)
    result = islands.solve(make("tsp"), algorithm="maipa", generations=5)
    assert (result.stop, result.generations) == ("interrupted", 20)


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
