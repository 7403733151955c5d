from islands.backends import placement as module
from islands.backends.placement import Placement

CORES = {"a": 2, "b": 2, "c": 1}


def full_cluster():
    placement = Placement(CORES, None)
    return placement, [placement.place(role) for role in range(5)]


def restart(placement, role):
    placement.update(role, CORES)
    return placement.place(role)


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
