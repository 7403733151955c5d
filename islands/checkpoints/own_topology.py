"""A user's topology in a checkpoint: a graph whole, and of a function enough to know it again."""

from typing import Any

from islands.core.own_topologies import GivenTopology, as_topology, behaviour
from islands.core.registry import registered
from islands.core.settings import Settings
from islands.core.states import restored_int
from islands.core.topologies import TOPOLOGIES, Graph, Topology
from operators.fingerprints import fingerprint
from problems.errors import InputError, note


def plain_topology(settings: Settings) -> dict[str, Any] | None:
    if settings.topology in TOPOLOGIES:
        return None
    topology = settings.links
    if isinstance(topology.receivers, Graph):
        return {"graph": topology.receivers.neighbours}
    # Trials would disturb a registered function that keeps a state, or draws from `random`.
    is_given = settings.own_topology is not None
    return {
        "behaviour": behaviour(topology, settings.islands) if is_given else None,
        "on_improvement": topology.on_improvement,
        "code": fingerprint(topology.receivers).digest,
    }


def restored_topology(saved: Any, name: str, count: int, given: GivenTopology) -> Topology | None:
    """None if the name is enough. A function is `given` again, or else registered by that name."""
    known = registered("topology").get(name)
    by_name = given in (None, name) or (known is not None and given is known.receivers)
    if saved is None or (isinstance(given, str) and not by_name):
        if not by_name:
            raise InputError(f"its topology is {name}, and a resumed run cannot take another")
        return None
    changed = InputError(f"the topology {name} is not the same as when the run was saved")
    if "graph" in saved:
        rows = (tuple(restored_int(to, 0, count - 1) for to in row) for row in saved["graph"])
        topology = Topology(Graph(tuple(rows)))
        if given not in (None, name) and as_topology(given) != topology:
            raise changed
        return topology
    if not by_name:
        topology = Topology(as_topology(given).receivers, bool(saved["on_improvement"]))
    elif known is not None:
        topology = known
    else:
        raise InputError(
            f"it needs the topology {name}: give that function to resume as `topology`, or "
            "put @islands.topology on it in a --plugin"
        )
    if saved["code"] != fingerprint(topology.receivers).digest:
        if not by_name and saved["behaviour"] not in (None, behaviour(topology, count)):
            raise changed
        note(
            f"the code of the topology {name}, a value that it reads or Python has changed since "
            "the run was saved; the run goes on with it as it is now"
        )
    return None if by_name else topology
