"""The six problems from arrays.

Each takes exactly one of `coordinates` (rows of x, y and perhaps z), `latlon` (rows of latitude
and longitude; great-circle kilometres) and `distances` (a square matrix, from row to column).
Beside `distances`, `latlon` may place the nodes on maps.
Nodes are known by their `names`, or else by their row from 0: in results, and in `depot`, `start`,
`end` and `fixed_edges`. Distances are unrounded unless `rounding="tsplib"`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from problems.cluster import ClusterProblem
from problems.distances import Distances, Floats, Matrix, Points
from problems.draft import PICKUP_BY_KIND, build, stated_rounding
from problems.errors import InputError, quoted
from problems.fleet import FleetProblem
from problems.problem import NodeId
from problems.read_options import ReadOptions
from problems.source import Source
from problems.stated import Draft, node_index
from problems.tour import TourProblem
from problems.values import as_ids, as_numbers, as_tuple


class Nodes(TypedDict, total=False):
    coordinates: ArrayLike
    latlon: ArrayLike
    distances: ArrayLike
    names: Sequence[NodeId]
    rounding: str
    name: str


class Tour(Nodes, total=False):
    """An `open` tour does not return; giving an `end` opens it."""

    open: bool
    start: NodeId
    end: NodeId
    fixed_edges: Sequence[tuple[NodeId, NodeId]]


class Fleet(Nodes, total=False):
    """`vehicles` is the most routes, or with `use_all_vehicles` their exact number."""

    demands: ArrayLike
    capacity: float
    depot: NodeId
    vehicles: int
    use_all_vehicles: bool
    max_stops: int
    max_length: float
    service_times: ArrayLike


class TwoKinds(Fleet, total=False):
    """Either `kinds` ("pickup", "delivery" or "depot") or `pickups` (a flag) for each node."""

    kinds: Sequence[str]
    pickups: ArrayLike


class Clusters(Nodes, total=False):
    clusters: Sequence[NodeId]


def tsp(**given: Unpack[Tour]) -> TourProblem:
    """One tour through all nodes, with the same distance in both directions."""
    return cast(TourProblem, _build("tsp", Tour, given))


def atsp(**given: Unpack[Tour]) -> TourProblem:
    """One tour through all nodes, with `distances` that may differ by direction."""
    return cast(TourProblem, _build("atsp", Tour, given))


def cvrp(**given: Unpack[Fleet]) -> FleetProblem:
    """Routes from a depot (the first node by default) whose `demands` fit the `capacity`."""
    return cast(FleetProblem, _build("cvrp", Fleet, given))


def vrpb(**given: Unpack[TwoKinds]) -> FleetProblem:
    """A CVRP whose routes make one or more deliveries first, and then their pickups."""
    return cast(FleetProblem, _build("vrpb", TwoKinds, given))


def amtspb(**given: Unpack[TwoKinds]) -> FleetProblem:
    """Routes that make their pickups first. Without kinds, the published benchmark's rules."""
    return cast(FleetProblem, _build("amtspb", TwoKinds, given))


def gtsp(**given: Unpack[Clusters]) -> ClusterProblem:
    """One tour through one node of each cluster; `clusters` names each node's."""
    return cast(ClusterProblem, _build("gtsp", Clusters, given))


def _build(kind: str, accepted: type, arguments: Any) -> object:
    for name in arguments.keys() - accepted.__annotations__.keys():
        raise InputError(
            f"{kind} takes no {name!r}; it takes: {', '.join(accepted.__annotations__)}"
        )
    given = {name: value for name, value in arguments.items() if value is not None}
    beside = Points(given.pop("latlon"), "great_circle") if _has_roads(given) else None
    distances = stated_rounding(_distances(given), given.get("rounding"))
    size = distances.size
    draft = Draft(
        distances=distances,
        name=given.pop("name", kind),
        ids=as_ids(given.pop("names", range(size)), "names"),
        demands=_per_node(given, "demands", size),
        service_times=_per_node(given, "service_times", size),
    )
    if len(draft.ids) != size:
        raise InputError(f"there are {len(draft.ids)} names for {size} nodes")
    if beside is not None:
        draft.display = beside.longitude_latitude
        draft.source = Source(latlon=beside.coordinates)
    if "clusters" in given:
        draft.clusters = as_ids(given.pop("clusters"), "clusters")
    if "kinds" in given and "pickups" in given:
        raise InputError("give kinds or pickups, not both")
    if "kinds" in given:
        draft = _with_kinds(draft, as_tuple(given.pop("kinds"), "kinds"))
    elif (flags := _per_node(given, "pickups", size)) is not None:
        if not np.isin(flags, (0, 1)).all():
            raise InputError("pickups must be True or False for each node")
        draft.pickups = flags > 0
    draft.fixed_edges = _edges(draft, given.pop("fixed_edges", ()))
    return build(draft, ReadOptions(problem=kind, **given))


def _has_roads(given: dict[str, Any]) -> bool:
    return "latlon" in given and "distances" in given


def _distances(given: dict[str, Any]) -> Distances:
    sources = [name for name in ("coordinates", "latlon", "distances") if name in given]
    if len(sources) != 1:
        raise InputError("give exactly one of coordinates, latlon and distances")
    values = given.pop(sources[0])
    if sources == ["distances"]:
        return Matrix(values)
    return Points(values, "great_circle" if sources == ["latlon"] else "euclidean")


def _per_node(given: dict[str, Any], name: str, size: int) -> Floats | None:
    if name not in given:
        return None
    values = as_numbers(given.pop(name), name)
    if values.shape != (size,):
        raise InputError(f"{name} need one value for each of the {size} nodes, the depot included")
    return values


def _with_kinds(draft: Draft, kinds: tuple[Any, ...]) -> Draft:
    words = [str(kind).lower() for kind in kinds]
    for word in set(words) - {"depot", *PICKUP_BY_KIND}:
        raise InputError(f"a kind is depot, pickup or delivery, not {quoted(word)}")
    if len(words) != len(draft.ids) or words.count("depot") > 1:
        raise InputError(f"each of the {len(draft.ids)} nodes needs a kind; only one is the depot")
    return replace(
        draft,
        depot=words.index("depot") if "depot" in words else None,
        pickups=np.array([PICKUP_BY_KIND.get(word, False) for word in words]),
    )


def _edges(draft: Draft, edges: object) -> tuple[Any, ...]:
    pairs = [as_ids(edge, "a fixed edge") for edge in as_tuple(edges, "fixed_edges")]
    return tuple([node_index(draft, end, "end of an edge") for end in pair] for pair in pairs)
