from islands.backends import placement as module
from islands.backends.placement import ACTOR_BYTES, Node, Placement

CORES = {"a": 2, "b": 2, "c": 1}


def nodes_with(cores, actors=100):
    return {name: Node(count, actors * ACTOR_BYTES) for name, count in cores.items()}


def full_cluster():
    placement = Placement(nodes_with(CORES), CORES)
    return placement, [placement.place(role) for role in range(5)]


def restart(placement, role, **options):
    placement.release(role)
    return placement.place(role, **options)


def test_islands_spread_by_free_cores_and_restart_on_a_node_that_joined():
    placement = Placement(nodes_with({"head": 0, "small": 8, "large": 4}), {"small": 2, "large": 4})
    nodes = [placement.place(role) for role in range(6)]
    assert (placement.capacity().cores, nodes.count("small"), nodes.count("large")) == (6, 2, 4)
    assert restart(placement, nodes.index("large")) == "small"
    placement.update(nodes_with({"head": 0, "small": 8, "joined": 1}), {})
    assert placement.capacity().cores == 3
    assert restart(placement, 1) == "joined"


def test_a_node_gets_no_more_islands_than_fit_in_its_memory():
    nodes = nodes_with({"tight": 4}, actors=2) | nodes_with({"roomy": 1}, actors=8)
    placement = Placement(nodes, {"tight": 4, "roomy": 1})
    assert (placement.capacity().seats, placement.capacity().actors) == (3, 10)
    assert [placement.place(role) for role in range(10)].count("tight") == 2


def test_without_sharing_an_island_restarts_on_its_own_core_and_none_is_left_once_its_node_goes():
    placement, nodes = full_cluster()
    assert restart(placement, nodes.index("c"), sharing=False) == "c"
    placement.release(nodes.index("c"))
    assert placement.has_free_core()
    placement.update(nodes_with({"a": 2, "b": 2}), {})
    assert not placement.has_free_core()


def test_cores_that_other_work_frees_add_to_those_that_the_run_holds():
    nodes = nodes_with({"a": 8})
    placement = Placement(nodes, {"a": 2})
    for role in range(2):
        placement.place(role)
        assert placement.reserve(role, 1.0) == 1.0
    placement.update(nodes, {"a": 3})
    assert placement.capacity().cores == 5


def test_nodes_that_fall_silent_together_take_none_of_each_others_islands():
    placement, nodes = full_cluster()
    silent = [role for role, node in enumerate(nodes) if node != "c"]
    for role in silent:
        placement.suspect(role)
    assert {restart(placement, role) for role in silent} == {"c"}


def test_a_node_that_lost_an_island_is_used_again_once_another_answers():
    placement, nodes = full_cluster()
    lost, survivor = (role for role, node in enumerate(nodes) if node == "a")
    assert restart(placement, lost) != "a"
    placement.heard_from(survivor)
    assert restart(placement, nodes.index("c")) == "a"


def test_a_node_that_lost_its_only_island_is_used_again_in_time(monkeypatch):
    placement, nodes = full_cluster()
    assert restart(placement, nodes.index("c")) != "c"
    later = module.monotonic() + module.SUSPECT_SECONDS + 1
    monkeypatch.setattr(module, "monotonic", lambda: later)
    assert restart(placement, nodes.index("a")) == "c"
