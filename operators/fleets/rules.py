"""A `vrp` problem in the arrays that kernels read.

Kernels number the markers first, and then the stops. Marker m is vehicle type m, and lies at its
start. Further markers lie where routes only end. The last lies nowhere: it is every open end.
"""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, frozen
from operators.costs import cost_scale
from operators.fleets.loads import Cargo, build_cargo
from operators.fleets.rides import tighten_windows
from operators.fleets.travel import Roads, build_roads
from operators.records import Records, record_type
from problems.distances import Floats
from problems.feasibility import TOLERANCE as LENGTH_TOLERANCE
from problems.vrp.columns import NO_NODE, Ints
from problems.vrp.nodes import DELIVERY
from problems.vrp.problem import VrpProblem
from problems.vrp.timing import TOLERANCE

GRACE = TOLERANCE / 2  # added to each limit on time, so that decimals that add up to it meet it
SURCHARGED = 2  # a flag in `allowed`
OBJECTIVES = COST, VEHICLES, LONGEST = range(3)
ABSENCE = 20  # leaving a required stop out costs this many of the dearest trips to one stop
ABSENCE_IF_LONGEST = 1e4  # and so many times more where it would shorten the longest route
BREACH = 0.002  # without it, a tiny excess would need a huge weight
TIME_SHARE = 0.5  # warp of this share of a usual day is as bad as twice the load that fits

NODE = record_type(
    opens=np.float64,
    closes=np.float64,
    service=np.float64,
    max_ride=np.float64,
    request=np.int64,  # a delivery's pickup, and else the node itself
    partner=np.int64,  # a shipment's other end, and else the node itself
    required=np.bool_,
    importance=np.int64,  # 0 unless it is required
    surcharge=np.float64,
    prize=np.float64,  # the price of leaving the request out
    alone=np.float64,  # no trip to this node alone costs less
)
VEHICLE = record_type(
    count=np.int64,
    start=np.uint32,
    end=np.uint32,
    earliest_start=np.float64,
    latest_start=np.float64,
    earliest_end=np.float64,
    latest_end=np.float64,
    fixed_cost=np.float64,
    distance_cost=np.float64,
    duration_cost=np.float64,
    max_duration=np.float64,
    max_distance=np.float64,
    max_stops=np.float64,
    per_time=np.float64,  # the excess of a unit too much, like the next two
    per_distance=np.float64,
    per_stop=np.float64,
    breach=np.float64,  # the least excess of a broken route
)


class Rules(NamedTuple):
    """`allowed` has a row for each node and a column for each vehicle type: 0, or else 1 with
    perhaps the flag SURCHARGED.

    The flags say which rules the problem has, so that it pays for no others.
    """

    roads: Roads
    cargo: Cargo
    nodes: Records
    vehicles: Records
    allowed: Flags
    objective: int
    timed: bool
    skilled: bool
    paired: bool
    rides: bool


class Numbering(NamedTuple):
    """The problem's node for each of the kernels', and its vehicle type for each of theirs."""

    nodes: Ints
    types: Ints
    markers: int


def number_nodes(problem: VrpProblem) -> Numbering:
    fleet = problem.fleet
    types = np.unique(fleet.first_alike)
    only_ends = np.setdiff1d(fleet.end, [NO_NODE, *fleet.start])
    markers = np.concatenate([fleet.start[types], only_ends, [NO_NODE]])
    return Numbering(np.concatenate([markers, problem.nodes.visits]), types, len(markers))


def build_rules(problem: VrpProblem, numbering: Numbering) -> Rules:
    nodes, types, markers = numbering
    # An open end needs some place, and takes that of a stop.
    known = np.where(nodes == NO_NODE, nodes[markers], nodes)
    places = problem.nodes.place[known].astype(np.int32)
    vehicles = _vehicles(problem, numbering)
    table = _nodes(problem, numbering, known)
    on_duty = (vehicles["earliest_start"] <= vehicles["latest_start"]) & (
        vehicles["earliest_end"] <= vehicles["latest_end"]
    )
    allowed = problem.allowed[types][:, known].T & on_duty
    allowed = allowed * (1 + SURCHARGED * problem.surcharged[types][:, known].T)
    return Rules(
        roads=build_roads(problem.travel, places, markers - 1, timed=problem.timed),
        cargo=build_cargo(problem, known, types),
        nodes=frozen(table),
        vehicles=frozen(vehicles),
        allowed=frozen(allowed.astype(np.uint8)),
        objective=("cost", "vehicles", "longest").index(problem.objective),
        timed=bool(problem.timed),
        skilled=bool((allowed[markers:] != 1).any()),
        paired=bool((problem.nodes.role == DELIVERY).any()),
        rides=bool(np.isfinite(problem.nodes.max_ride).any()),
    )


def _vehicles(problem: VrpProblem, numbering: Numbering) -> Records:
    fleet, types, scale = problem.fleet, numbering.types, cost_scale(problem.distances)
    marker_at = {node: m for m, node in enumerate(numbering.nodes[: numbering.markers].tolist())}
    vehicles = np.zeros(len(types), VEHICLE)
    vehicles["count"] = np.bincount(fleet.first_alike, fleet.count)[types]
    vehicles["start"] = [marker_at[node] for node in fleet.start[types].tolist()]
    vehicles["end"] = [marker_at[node] for node in fleet.end[types].tolist()]
    for name, hours in problem.hours._asdict().items():
        vehicles[name] = hours[types] + GRACE * name.startswith("latest")
    vehicles["fixed_cost"] = fleet.fixed_cost[types] * scale
    vehicles["distance_cost"] = fleet.distance_cost[types]
    vehicles["duration_cost"] = fleet.duration_cost[types] * scale
    vehicles["max_duration"] = fleet.max_duration[types] + GRACE
    reach = fleet.max_distance[types]
    vehicles["max_distance"] = (reach + np.minimum(reach * LENGTH_TOLERANCE / 2, 1e-6)) * scale
    vehicles["max_stops"] = fleet.max_stops[types]
    vehicles["per_time"] = 1 / (TIME_SHARE * _usual_day(problem))
    vehicles["per_distance"] = 1 / np.clip(vehicles["max_distance"], 1, 1e30)
    vehicles["per_stop"] = 1 / vehicles["max_stops"]
    vehicles["breach"] = BREACH
    return vehicles


def _usual_day(problem: VrpProblem) -> float:
    """The time that a ride has, or else a route, by whatever limits it."""
    hours, nodes = problem.hours, problem.nodes
    days = np.minimum(hours.latest_end - hours.earliest_start, problem.fleet.max_duration)
    times = np.concatenate([nodes.opens[nodes.visits], nodes.closes[nodes.visits]])
    spread = np.ptp(times[times < math.inf])
    for limits in (nodes.max_ride, days, np.array([spread])):
        if len(usable := limits[(limits > 0) & (limits < math.inf)]):
            return float(np.median(usable))
    return 1.0


def _nodes(problem: VrpProblem, numbering: Numbering, known: Ints) -> Records:
    given, markers = problem.nodes, numbering.markers
    own = np.arange(len(known))
    number_of = np.zeros(len(given), np.int64)
    number_of[known] = own
    nodes = np.zeros(len(known), NODE)
    nodes["opens"], nodes["service"] = given.opens[known], given.service[known]
    nodes["closes"], nodes["max_ride"] = given.closes[known] + GRACE, given.max_ride[known] + GRACE
    partner = given.partner[known]
    nodes["partner"] = np.where(partner == NO_NODE, own, number_of[partner])
    nodes["request"] = np.where(given.role[known] == DELIVERY, nodes["partner"], own)
    tighten_windows(nodes)
    nodes["required"] = given.required[known]
    scale = cost_scale(problem.distances)
    cheapest, dearest = _trips(problem, numbering.types, given.place[known[markers:]])
    absence = ABSENCE * max(dearest * scale, 1.0) + (given.prize + given.surcharge).sum() * scale
    nodes["importance"] = given.importance[known] * nodes["required"]
    absence *= ABSENCE_IF_LONGEST if problem.objective == "longest" else 1
    nodes["prize"] = absence * nodes["importance"] + given.prize[known] * scale
    nodes["surcharge"] = given.surcharge[known] * scale
    nodes["alone"][markers:] = cheapest * scale
    return nodes


def _trips(problem: VrpProblem, types: Ints, places: Ints) -> tuple[Floats, float]:
    """A lower bound on the cost of a trip to each place, and roughly the most that any costs."""
    fleet, travel, nodes = problem.fleet, problem.travel, problem.nodes
    cheapest, dearest = np.full(len(places), math.inf), 0.0
    leg = travel.distances.upper_bound
    drive = leg * travel.pace if travel.durations is None else travel.durations.upper_bound
    day = 2 * drive + nodes.service.max() + np.ptp(nodes.opens)
    for kind in types.tolist():
        start, end = fleet.start[kind], fleet.end[kind]
        way_in = travel.distance(nodes.place[start], places) * (start != NO_NODE)
        way_out = travel.distance(places, nodes.place[end]) * (end != NO_NODE)
        fixed, rate = fleet.fixed_cost[kind], fleet.distance_cost[kind]
        np.minimum(cheapest, fixed + rate * (way_in + way_out), out=cheapest)
        dearest = max(dearest, fixed + 2 * rate * leg + fleet.duration_cost[kind] * day)
    return cheapest, dearest
