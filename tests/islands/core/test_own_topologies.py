"""A topology that is given as a plain function or as a NetworkX graph."""

import os
import random
from functools import partial

import networkx as nx
import pytest

import islands
from islands import InputError, InputWarning
from tests.support import essence, make

PROBLEM = make("tsp")
OPTIONS = {"algorithm": "maipa", "generations": 40, "migrate_every": 5, "seed": 1}


def solve(topology, **options):
    return islands.solve(PROBLEM, topology=topology, **OPTIONS | options)


def stepping(step):
    def onward(sender, count, rng):
        return [(sender + step) % count]

    return onward


def ring(sender, count, rng, step=1):
    return [(sender + step) % count]


@pytest.mark.parametrize(
    ("given", "name", "like", "count"),
    [
        (stepping(1), "onward", "ring", 4),
        (ring, "own ring", "ring", 4),
        (partial(ring, step=1), "partial", "ring", 4),
        (nx.DiGraph([("c", "a"), ("b", "c"), ("a", "b"), ("a", "a")]), "graph", "ring", 3),
        (nx.MultiGraph([("hub", 1), ("hub", (2, 3)), (1, "hub")], name="hub"), "hub", "star", 3),
        (nx.grid_2d_graph(3, 3, periodic=True), "graph", "torus", 9),
    ],
)
def test_it_runs_as_the_built_in_topology_of_its_shape(given, name, like, count):
    own, built_in = solve(given), solve(like, islands=count)
    assert (own.topology, own.traffic) == (name, built_in.traffic)
    assert own.traffic and essence(own) == essence(built_in)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (nx.path_graph(3), {"islands": 4}, "has 3 nodes, so it cannot link 4 islands"),
        (nx.Graph(), {}, "needs 1 to 10,000 nodes, not 0"),
        ([[1], [0]], {}, "a NetworkX graph, not a list"),
        (lambda sender: [0], {}, r"must take \(sender, count, rng\)"),
    ],
)
def test_what_is_no_topology_is_refused(given, options, message):
    with pytest.raises(InputError, match=message):
        solve(given, **options)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (lambda sender, count, rng: [random.randrange(count)], "a seed will not repeat"),
        (nx.Graph([(0, 1, {"weight": 2}), (1, 2)]), "weights .* are not used"),
    ],
)
def test_what_is_doubtful_gets_a_note(given, message):
    with pytest.warns(InputWarning, match=message):
        solve(given)


def test_a_checkpoint_holds_its_graph(tmp_path):
    graph, path = nx.path_graph(5), tmp_path / "run"
    whole = solve(graph)
    solve(graph, generations=20, checkpoint=path)
    graph.add_edge(0, 4)
    with pytest.raises(InputError, match="topology graph is not the same"):
        islands.resume(path, topology=graph)
    islands.resume(path, generations=10)
    assert essence(islands.resume(path, generations=10)) == essence(whole)


def test_a_checkpoint_knows_its_function_again(tmp_path):
    path = tmp_path / "run"
    solve(stepping(1), generations=20, checkpoint=path)
    with pytest.raises(InputError, match="needs the topology onward"):
        islands.resume(path)
    with pytest.raises(InputError, match="topology onward is not the same"):
        islands.resume(path, topology=stepping(2))
    with pytest.warns(InputWarning, match="code of the topology onward"):
        islands.resume(path, topology=stepping(5), checkpoint=tmp_path / "other")
    resumed = islands.resume(path, generations=20, topology=stepping(1))
    assert essence(resumed) == essence(solve("ring"))


def test_a_registered_function_that_has_changed_goes_on_with_a_note(tmp_path):
    def register(step):
        @islands.topology
        def shifting(sender, count, rng):
            return [(sender + step) % count]

        return shifting

    solve(register(1), checkpoint=tmp_path / "run")
    assert islands.resume(tmp_path / "run", generations=5).topology == "shifting"
    register(2)
    with pytest.warns(InputWarning, match="code of the topology shifting"):
        resumed = islands.resume(tmp_path / "run", generations=20)
    assert (0, 2) in resumed.traffic


def test_a_checkpoint_does_not_disturb_a_registered_function_that_draws(tmp_path):
    @islands.topology
    def drawing(sender, count, rng):
        return [random.randrange(count)]

    results = []
    for checkpoint in (None, tmp_path / "run"):
        random.seed(1)
        results.append(solve("drawing", checkpoint=checkpoint, workers=1))
    assert results[0].traffic == results[1].traffic
    assert islands.resume(tmp_path / "run", generations=5).generations > results[1].generations


@pytest.mark.parametrize("is_registered", [True, False])
def test_a_function_that_reads_its_surroundings_is_resumed(is_registered, tmp_path, monkeypatch):
    def hourly(sender, count, rng):
        return [(sender + int(os.environ["HOUR"])) % count]

    if is_registered:
        islands.topology(hourly)
    monkeypatch.setenv("HOUR", "1")
    solve(hourly, checkpoint=tmp_path / "run")
    monkeypatch.setenv("HOUR", "2")
    assert (0, 2) in islands.resume(tmp_path / "run", generations=20, topology=hourly).traffic


def test_a_resumed_run_takes_no_other_topology(tmp_path):
    solve("ring", checkpoint=tmp_path / "run")
    with pytest.raises(InputError, match="its topology is ring"):
        islands.resume(tmp_path / "run", topology=stepping(1))


def compare(topologies, **options):
    """The comparison, and how many of its runs were saved before."""
    counts = []
    comparison = islands.compare(
        PROBLEM,
        algorithms=["maipa"],
        topologies=topologies,
        runs=1,
        generations=40,
        migrate_every=5,
        progress=lambda done, total: counts.append(done),
        **options,
    )
    return comparison, counts[0]


def test_a_saved_study_tells_changed_topologies_from_the_old_ones(tmp_path):
    steps, graph, save = [1], nx.path_graph(4), tmp_path / "study.jsonl"

    @islands.topology
    def listed(sender, count, rng):
        return [(sender + steps[0]) % count]

    topologies = [graph, nx.star_graph(3), listed, lambda *given: listed(*given), "ring"]
    first, _ = compare(topologies, islands=4, save=save)
    assert [run.topology for run in first.runs] == [
        "graph 1",
        "graph 2",
        "listed",
        "lambda",
        "ring",
    ]
    assert first.runs[2].routes == first.runs[3].routes == first.runs[4].routes
    assert compare(topologies, islands=4, save=save)[1] == 5
    graph.add_edge(0, 3)
    assert compare(topologies, islands=4, save=save)[1] == 4
    steps[0] = 2
    assert compare(topologies, islands=4, save=save)[1] == 3


def test_a_study_says_when_a_graph_sets_the_number_of_islands():
    with pytest.warns(InputWarning, match="a graph sets its own number of islands"):
        comparison, _ = compare([nx.path_graph(3), "ring"])
    assert [run.islands for run in comparison.runs] == [3, 4]


@pytest.mark.ray
def test_they_travel_to_ray():
    assert essence(solve(stepping(1), backend="ray")) == essence(solve("ring"))
    graph = nx.path_graph(3)
    assert compare(graph, backend="ray")[0].runs[0].routes == solve(graph).routes
