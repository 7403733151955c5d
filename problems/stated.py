"""What an input states, before it is decided which problem that is."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.distances import Distances, Floats, Matrix, Points
from problems.errors import InputError, quoted
from problems.problem import NodeId
from problems.source import NO_SOURCE, Source


@dataclass(frozen=True)
class Rule:
    """A rule that only a `vrp` has: the columns that it sets in `Nodes` and in `Fleet`.

    `words` name it in a message. A column of the fleet has one value for all vehicles, or one for
    each. With a `count` among them, they have one value for each type of vehicle.
    """

    words: str
    nodes: dict[str, Any] = field(default_factory=dict)
    fleet: dict[str, Any] = field(default_factory=dict)


@dataclass(kw_only=True)
class Draft:
    """What a file or a set of arrays states; None where it says nothing.

    Nodes are named by index. `unsupported` maps the name of each rule that no problem here has
    to the words that refuse it. `rules` go by the names that `--ignore` takes. `points` say
    where the nodes of a matrix lie. With `clock`, the times of a `vrp` are seconds, and if they
    are `dated`, each is known to lie on its day.
    """

    distances: Distances
    ids: tuple[NodeId, ...]
    name: str = "problem"
    labels: tuple[str, ...] = ()
    display: Floats | None = None
    points: Points | None = None
    durations: Matrix | None = None
    no_road: NDArray[np.bool_] | None = None
    clock: bool = False
    dated: bool = False
    load_names: tuple[str, ...] = ()
    skill_names: tuple[str, ...] = ()
    source: Source = NO_SOURCE
    kind: str | None = None
    depot: int | None = None
    demands: Floats | None = None
    pickups: NDArray[np.bool_] | None = None
    service_times: Floats | None = None
    capacity: float | None = None
    max_length: float | None = None
    vehicles: int | None = None
    use_all_vehicles: bool = False
    clusters: tuple[NodeId, ...] | None = None
    fixed_edges: tuple[tuple[int, int], ...] = ()
    objective: str | None = None
    rules: dict[str, Rule] = field(default_factory=dict)
    unsupported: dict[str, str] = field(default_factory=dict)


def node_index(draft: Draft, node: NodeId | None, what: str) -> int | None:
    """The command line gives text, so `7` finds the id 7; a name finds its node too."""
    if node is None:
        return None
    whole = int(node) if str(node).isdecimal() and len(str(node)) < 20 else node
    for names, wanted in ((draft.ids, node), (draft.ids, whole), (draft.labels, node)):
        if names.count(wanted) == 1:
            return names.index(wanted)
    raise InputError(f"the {what} {quoted(node)} is not the id of a node")


def first_given(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)
