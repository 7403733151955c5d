"""A topology that is given as a function or a graph, and what tells one version from another."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

from islands.core.registry import registered
from islands.core.settings import MAX_ISLANDS, REPRODUCIBLE_ISLANDS, Request
from islands.core.topologies import TOPOLOGIES, Graph, Topology, require_receivers
from problems.errors import InputError, note

# A name, `function(sender, count, rng)`, or a graph of NetworkX, which is no dependency.
GivenTopology = Any
_TRIALS = 512


def with_topology(request: Request, given: GivenTopology) -> Request:
    """A graph also sets the number of islands."""
    if given is None or isinstance(given, str):
        return replace(request, topology=given)
    for name, topology in registered("topology").items():
        if topology.receivers is given:
            return replace(request, topology=name)
    own, count = as_topology(given), request.islands
    if isinstance(own.receivers, Graph):
        name, count = str(given.name or "graph"), count or len(own.receivers.neighbours)
    else:
        name = str(getattr(given, "__name__", type(given).__name__)).strip("<>")
        if behaviour(own, count or REPRODUCIBLE_ISLANDS) is None:
            note(
                f"the topology {name} gives different islands for the same arguments, so a seed "
                "will not repeat the run; draw from its argument rng, and keep no state"
            )
    name = f"own {name}" if name in TOPOLOGIES else name
    return replace(request, topology=name, own_topology=own, islands=count)


def as_topology(given: GivenTopology) -> Topology:
    if is_graph(given):
        return Topology(_graph_of(given))
    if not callable(given):
        raise InputError(
            "a topology is a name, a function (sender, count, rng) or a NetworkX graph, "
            f"not a {type(given).__name__}"
        )
    require_receivers(given)
    return Topology(given)


def is_graph(given: GivenTopology) -> bool:
    return hasattr(type(given), "adjacency") and hasattr(type(given), "is_directed")


def behaviour(topology: Topology, count: int) -> str | None:
    """A digest of its answers in many trials, or None if those differ from one time to the next."""
    senders = range(0, count, 1 + count // _TRIALS)
    trials = [senders[trial % len(senders)] for trial in range(_TRIALS)]
    first, second = (
        repr([_answer(topology, sender, count, seed) for seed, sender in enumerate(trials)])
        for _ in range(2)
    )
    text = f"{first} {topology.on_improvement}"
    return hashlib.sha256(text.encode()).hexdigest()[:32] if first == second else None


def _answer(topology: Topology, sender: int, count: int, seed: int) -> object:
    """A failure is reported by the run, if it ever asks the same."""
    with suppress(Exception):
        named = topology.receivers(sender, count, Random(seed))
        return named if isinstance(named, range) else sorted({int(one) for one in named} - {sender})
    return None


def _graph_of(graph: Any) -> Graph:
    if not 1 <= len(graph) <= MAX_ISLANDS:
        raise InputError(f"a topology's graph needs 1 to {MAX_ISLANDS:,} nodes, not {len(graph):,}")
    nodes = list(graph)
    with suppress(TypeError):  # labels of mixed kinds stay in the graph's order
        nodes = sorted(nodes)
    if len({repr(weight) for *_, weight in graph.edges(data="weight")}) > 1:
        note("the weights of the topology's edges are not used: every edge carries all emigrants")
    island = {node: index for index, node in enumerate(nodes)}
    return Graph(tuple(tuple(sorted(island[to] for to in graph.adj[node])) for node in nodes))
