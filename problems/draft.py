"""From what an input states, and what the user asks of it, to a problem."""

import math
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np

from problems.cluster import ClusterProblem
from problems.distances import Distances, Points, Rounding
from problems.errors import InputError, note
from problems.fleet import FleetProblem
from problems.problem import Problem
from problems.read_options import ReadOptions
from problems.stated import Draft, first_given, node_index
from problems.tour import TourProblem
from problems.vrp.drafting import TIME_OPTIONS, build_vrp

Variant = Literal["cvrp", "vrpb", "amtspb"]
PICKUP_BY_KIND = dict.fromkeys(("pickup", "backhaul", "collection"), True) | dict.fromkeys(
    ("delivery", "linehaul", "dropoff"), False
)
TOURS = ("tsp", "atsp", "gtsp")
_FLEET_OPTIONS = ("vehicles", "use_all_vehicles", "capacity", "max_stops", "max_length", "depot")
_TOUR_OPTIONS = ("open", "start", "end")
# The AMTSPB's benchmark has this many routes, each with at most a third of the nodes.
_BENCHMARK_ROUTES = 4
# Rounded legs shorter than this are mostly rounding error.
_SHORT_LEG = 1.0
_ROUNDINGS: dict[str, Rounding] = {
    "tsplib": "nearest",
    "exact": "none",
    "dimacs": "dimacs",
    "round1000": "round1000",
}


def build(draft: Draft, options: ReadOptions) -> Problem:
    draft = _without_ignored(draft, options)
    kind = options.problem or _implied_vrp(draft, options) or draft.kind or _implied_kind(draft)
    is_tour = kind in ("tsp", "atsp")
    _refuse_unsupported(draft, options, is_tour)
    if kind != "vrp":
        _refuse_vrp_rules(draft, options, kind)
    if kind not in ("cvrp", "vrpb", "amtspb", "vrp"):
        _refuse_options(options, _FLEET_OPTIONS, kind, "; --problem cvrp plans several routes")
    if not is_tour and kind != "vrp":
        _refuse_options(options, _TOUR_OPTIONS, kind, "; it is for a TSP or an ATSP")
    nodes: dict[str, Any] = {
        "distances": _rounded(draft.distances, options.rounding),
        "name": draft.name,
        "ids": draft.ids,
        "labels": draft.labels,
        "display": draft.display,
        "source": draft.source,
    }
    if kind == "vrp":
        return build_vrp(draft, options, nodes)
    if is_tour:
        return _tour(draft, options, nodes)
    if kind != "gtsp":
        return _fleet(draft, options, cast(Variant, kind), nodes)
    if draft.clusters is None:
        raise InputError("a GTSP needs clusters: a GTSP_SET_SECTION or a cluster column")
    return ClusterProblem(clusters=draft.clusters, **nodes)


def is_vrp(draft: Draft, options: ReadOptions) -> bool:
    return (options.problem or _implied_vrp(_without_ignored(draft, options), options)) == "vrp"


def plans_routes(draft: Draft, options: ReadOptions) -> bool:
    """Whether there will be routes from a depot, rather than one tour."""
    if options.problem is not None:
        return options.problem not in TOURS
    return draft.demands is not None or is_vrp(draft, options)


def _without_ignored(draft: Draft, options: ReadOptions) -> Draft:
    ignored = {*options.ignore, *["vehicles-depot"] * ("several-depots" in options.ignore)}
    rules = {name: rule for name, rule in draft.rules.items() if name not in ignored}
    if "vehicles" in ignored:
        draft = replace(draft, vehicles=None, use_all_vehicles=False)
    return replace(draft, rules=rules, objective=draft.objective if rules else None)


def _implied_vrp(draft: Draft, options: ReadOptions) -> str | None:
    """A problem that needs none of the `vrp`'s rules stays on the leaner kernels."""
    timed = any(getattr(options, name) is not None for name in TIME_OPTIONS)
    open_fleet = options.open and draft.demands is not None and draft.pickups is None
    needed = draft.rules or timed or open_fleet or options.objective not in (None, "cost")
    return "vrp" if needed else None


def _refuse_vrp_rules(draft: Draft, options: ReadOptions, kind: str) -> None:
    for name, rule in draft.rules.items():
        raise InputError(
            f"{rule.words} are not supported in a {kind.upper()}; leave out --problem, or "
            f"to solve without that rule, use --ignore {name}"
        )
    refused = (*TIME_OPTIONS, *["objective"] * (options.objective != "cost"))
    _refuse_options(options, refused, kind, "; it is for --problem vrp")


def _implied_kind(draft: Draft) -> str:
    has_fleet = draft.demands is not None or draft.pickups is not None
    if draft.clusters is not None and has_fleet:
        raise InputError("there are both clusters and demands or kinds; choose with --problem")
    if draft.clusters is not None:
        return "gtsp"
    if draft.pickups is not None:
        return "amtspb" if draft.demands is None else "vrpb"
    if has_fleet:
        return "cvrp"
    return "tsp" if draft.distances.symmetric else "atsp"


def _refuse_unsupported(draft: Draft, options: ReadOptions, is_tour: bool) -> None:
    rules = dict(draft.unsupported)
    if draft.fixed_edges and not is_tour:
        rules["fixed-edges"] = "fixed edges are supported only in a TSP or an ATSP"
    for rule, words in rules.items():
        if rule not in options.ignore:
            raise InputError(f"{words}; to solve without that rule, use --ignore {rule}")


def _refuse_options(options: ReadOptions, names: tuple[str, ...], kind: str, hint: str) -> None:
    for name in names:
        if getattr(options, name) is not None and getattr(options, name) is not False:
            raise InputError(
                f"--{name.replace('_', '-')} does not apply to this {kind.upper()}{hint}"
            )


def stated_rounding(distances: Distances, rounding: str | None) -> Distances:
    """Tables and arrays have no rule of their own: `tsplib` rounds to the nearest whole number."""
    return with_rounding(distances, rounding) if isinstance(distances, Points) else distances


def with_rounding(points: Points, rounding: str | None) -> Points:
    return points if rounding is None else replace(points, rounding=_ROUNDINGS[rounding])


def _rounded(distances: Distances, rounding: str | None) -> Distances:
    if not isinstance(distances, Points):
        return distances
    if rounding not in (None, "tsplib"):
        return with_rounding(distances, rounding)
    if rounding is None and distances.integral and _is_flattened(distances):
        note(
            "the points lie so close that rounding to whole numbers flattens the distances; "
            "--rounding exact keeps them"
        )
    return distances


def _is_flattened(points: Points) -> bool:
    """Whether evenly spread points in the same box would be less than one unit apart."""
    corners = np.array([points.coordinates.min(axis=0), points.coordinates.max(axis=0)])
    box = Points(corners, points.metric)
    diagonal = float(box.between(np.array([0]), np.array([1]))[0])
    fractional = bool((points.coordinates % 1).any())
    return fractional and 0 < diagonal / math.sqrt(points.size) < _SHORT_LEG


def _tour(draft: Draft, options: ReadOptions, nodes: dict[str, Any]) -> TourProblem:
    if options.problem == "tsp" and not draft.distances.symmetric:
        raise InputError("the distances differ by direction, so this is an ATSP, not a TSP")
    if options.problem is None and (draft.vehicles or draft.max_length):
        note("without demands this is one tour; --problem cvrp applies VEHICLES and DISTANCE")
    start, end = node_index(draft, options.start, "start"), node_index(draft, options.end, "end")
    if start is None and end != draft.depot:
        start = draft.depot
    return TourProblem(
        open=options.open or end is not None,
        start=start,
        end=end,
        fixed_edges=() if "fixed-edges" in options.ignore else draft.fixed_edges,
        **nodes,
    )


def _fleet(
    draft: Draft, options: ReadOptions, variant: Variant, nodes: dict[str, Any]
) -> FleetProblem:
    depot = first_given(node_index(draft, options.depot, "depot"), draft.depot, 0)
    rules = {
        "vehicles": first_given(options.vehicles, draft.vehicles),
        "use_all_vehicles": options.use_all_vehicles
        or (draft.use_all_vehicles and options.vehicles is None),
        "max_stops": options.max_stops,
        "max_length": first_given(options.max_length, draft.max_length, math.inf),
        "service_times": first_given(draft.service_times, ()),
    }
    if variant == "vrpb":
        if draft.pickups is None:
            raise InputError("a VRPB needs pickups: a BACKHAUL_SECTION or a kind column")
        rules["late"] = draft.pickups
    elif variant == "amtspb" and draft.pickups is not None:
        rules["late"] = ~draft.pickups
    elif variant == "amtspb":
        rules |= _benchmark_rules(draft.distances.size, options)
        draft = replace(draft, demands=None, capacity=None)
    elif draft.pickups is not None:
        pickups = tuple(np.flatnonzero(draft.pickups).tolist())
        nodes = nodes | {"source": replace(draft.source, pickups=pickups)}
    if variant == "cvrp" and draft.demands is None and not _has_limits(rules):
        raise InputError("a CVRP needs demands, or a limit on vehicles, stops or length")
    rules |= _loads(draft, options, depot)
    return FleetProblem(variant=variant, depot=depot, **rules, **nodes)


def _has_limits(rules: dict[str, Any]) -> bool:
    return any(
        rules[name] not in (None, math.inf) for name in ("vehicles", "max_stops", "max_length")
    )


def _benchmark_rules(size: int, options: ReadOptions) -> dict[str, Any]:
    """Osaba and others make an AMTSPB of a matrix by taking odd rows, from 0, for pickups."""
    return {
        "late": np.arange(size) % 2 == 0,
        "vehicles": first_given(options.vehicles, _BENCHMARK_ROUTES),
        "use_all_vehicles": True,
        "max_stops": first_given(options.max_stops, max(1, size // 3)),
    }


def _loads(draft: Draft, options: ReadOptions, depot: int) -> dict[str, Any]:
    if draft.demands is None:
        if options.capacity is not None:
            raise InputError("a capacity needs demands: a DEMAND_SECTION or a demand column")
        return {}
    capacity = first_given(options.capacity, draft.capacity)
    if capacity is None and draft.demands.any():
        raise InputError(
            "there are demands but no capacity: give --capacity, or --problem tsp for one tour"
        )
    if draft.demands[depot] > 0:
        note(
            f"node {draft.ids[depot]} is the depot, so its demand of {draft.demands[depot]:g} "
            "is ignored; --depot names another"
        )
    return {"demands": draft.demands, "capacity": first_given(capacity, math.inf)}
