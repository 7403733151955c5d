"""The `vrp` problem, the form of its solutions, and its checker."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from problems.errors import InputError
from problems.problem import IndexRoutes, NodeId, Verdict
from problems.values import as_ids, as_tuple
from problems.vrp.assignment import assign_vehicles, named_vehicles
from problems.vrp.columns import NO_NODE
from problems.vrp.data import VrpData
from problems.vrp.nodes import DEPOT, PICKUP, STOP
from problems.vrp.route import Route
from problems.vrp.rules import faults, reason_for


@dataclass(frozen=True)
class VrpVerdict(Verdict):
    """The last `missing` violations are required stops left out, which is no broken rule.

    `routes` are those that are not empty, as they are driven. `left_out` are node numbers, and
    `longest` is what the objective of that name measures.
    """

    missing: int
    routes: tuple[Route, ...]
    left_out: tuple[int, ...]
    longest: float

    @property
    def broken(self) -> tuple[str, ...]:
        return self.violations[: len(self.violations) - self.missing]

    @property
    def vehicles(self) -> list[NodeId]:
        return [route.problem.fleet.vehicle_ids[route.vehicle] for route in self.routes]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class VrpProblem(VrpData):
    """Nodes to serve, a fleet to serve them, and the travel between their places.

    A solution is `routes`, lists of node numbers without depots, and `vehicles`, the number of
    each route's vehicle in `Fleet`. No vehicle drives twice. A node on no route is unassigned, and
    an empty route costs nothing. A shipment's ends are both on one route, pickup first, or on none.
    A vehicle may start late and wait anywhere, so a route is on time if any schedule is.

    Routes never break a rule in order to serve more. Of two solutions the better one leaves out
    fewer required stops and shipments, each counted by its importance; then the `objective`
    decides:

    cost      the routes' fixed, distance and duration costs, surcharges, and the prizes left out
    vehicles  the number of routes, and then cost
    longest   the longest route, in duration if the problem is `timed` and else in distance,
              and then cost

    `distances` are those of `travel`, so they are between places: see `nodes.place`. With `clock`,
    times are seconds from midnight. `load_names` and `skill_names` name the columns of the loads
    and skills. Some stops may be impossible to serve; such a problem is not refused.
    """

    @property
    def extra_rules(self) -> list[str]:
        nodes, fleet = self.nodes, self.fleet
        stated = {
            "time windows": nodes.opens.any() or (nodes.closes < math.inf).any(),
            "shipments": (nodes.role == PICKUP).any(),
            "longest rides": (nodes.max_ride < math.inf).any(),
            "goods taken back": nodes.loaded[nodes.role == STOP].any(),
            "several kinds of load": len(self.load_names) > 1,
            "skills": nodes.skills.any(),
            "optional stops": not nodes.required[nodes.visits].all(),
            "several depots": len(nodes.depots) > 1,
            "open routes": (fleet.start == NO_NODE).any() or (fleet.end == NO_NODE).any(),
            "mixed vehicles": fleet.first_alike.any(),
            "shifts": fleet.shift_start.any() or (fleet.shift_end < math.inf).any(),
            "a longest duration": (fleet.max_duration < math.inf).any(),
            "vehicle costs": (fleet.fixed_cost + fleet.duration_cost).any()
            or (fleet.distance_cost != 1).any(),
            "missing roads": self.travel.no_road is not None,
            f"the objective {self.objective}": self.objective != "cost",
        }
        return [rule for rule, holds in stated.items() if holds]

    def check(
        self, routes: Sequence[Sequence[NodeId]], vehicles: Sequence[NodeId] | None = None
    ) -> VrpVerdict:
        """Recomputes the cost of `routes`, lists of ids without depots, and tests each rule.

        `vehicles` holds the id of each route's vehicle. Without it, the routes get the cheapest
        vehicles that can drive them.
        """
        named = [as_ids(route, "a route") for route in as_tuple(routes, "routes")]
        unknown = [node for route in named for node in route if node not in self.index_of]
        broken = [f"node {node} is not in the problem" for node in unknown]
        indices = self.indices(named)
        driven = self._driven(indices, vehicles)
        broken += self._violations(indices)
        broken += self._fleet_faults(list(driven.values()))
        for number, route in driven.items():
            broken += (f"route {number} {fault}" for fault in faults(route))
        served = {node for route in indices for node in route}
        left_out = tuple(node for node in self.nodes.visits.tolist() if node not in served)
        missing = [f"node {self.ids[n]} is not visited" for n in left_out if self.nodes.required[n]]
        costs = [*(route.cost for route in driven.values()), *self.nodes.prize[list(left_out)]]
        lengths = (route.duration if self.timed else route.distance for route in driven.values())
        return VrpVerdict(
            cost=_plain(math.fsum(costs)),
            violations=(*broken, *missing),
            missing=len(missing),
            routes=tuple(driven.values()),
            left_out=left_out,
            longest=_plain(max(lengths, default=0.0)),
        )

    def rank(self, verdict: Verdict) -> tuple[float, ...]:
        assert isinstance(verdict, VrpVerdict)
        missing = set(verdict.left_out).intersection(self.nodes.requests.tolist())
        first = {"cost": 0, "vehicles": len(verdict.routes), "longest": verdict.longest}
        required = int((self.nodes.required * self.nodes.importance)[list(missing)].sum())
        return len(verdict.broken), required, first[self.objective], verdict.cost

    def route(self, stops: Sequence[int], vehicle: int) -> Route:
        return Route(self, stops, vehicle)

    def request_of(self, node: int) -> list[int]:
        """The stop alone, or both ends of its shipment in order."""
        role, partner = self.nodes.role[node], int(self.nodes.partner[node])
        return [node] if role == STOP else [node, partner] if role == PICKUP else [partner, node]

    def reason(self, node: int) -> str:
        """Why a node is left out, going by each vehicle's trip for it alone."""
        vehicles = self.fleet.first_vehicle[sorted(set(self.fleet.first_alike.tolist()))]
        trips = (self.route(self.request_of(node), vehicle) for vehicle in vehicles.tolist())
        return reason_for(trips, self.nodes.required[node])

    def _driven(self, routes: IndexRoutes, vehicles: Sequence[NodeId] | None) -> dict[int, Route]:
        """The routes that are not empty, by their numbers from 1."""
        used = {number: route for number, route in enumerate(routes, 1) if route}
        if vehicles is None:
            chosen = assign_vehicles(self, list(used.values()))
        else:
            names = as_ids(vehicles, "vehicles")
            if len(names) != len(routes):
                raise InputError(f"there are {len(names)} vehicles for {len(routes)} routes")
            chosen = named_vehicles(self.fleet, [names[number - 1] for number in used])
        pairs = zip(used.items(), chosen, strict=True)
        return {number: self.route(stops, vehicle) for (number, stops), vehicle in pairs}

    def _violations(self, routes: IndexRoutes) -> Iterator[str]:
        for node, visits in Counter(node for route in routes for node in route).items():
            if self.nodes.role[node] == DEPOT:
                yield f"the depot {self.ids[node]} is listed as a stop"
            elif visits > 1:
                yield f"node {self.ids[node]} is visited {visits} times"

    def _fleet_faults(self, routes: list[Route]) -> Iterator[str]:
        if len(routes) > self.fleet.size:
            yield f"there are {len(routes)} routes for {self.fleet.size} vehicles"
            return
        for vehicle, count in Counter(route.vehicle for route in routes).items():
            if count > 1:
                yield f"vehicle {self.fleet.vehicle_ids[vehicle]} drives {count} routes"


def _plain(total: float) -> float:
    """Without the noise that adding decimals leaves in the last digits."""
    return int(total) if float(total).is_integer() else float(f"{total:.14g}")
