"""One route as a vehicle drives it: its legs, loads, times and cost."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from problems.distances import Floats
from problems.vrp.columns import NO_NODE, first
from problems.vrp.data import VrpData
from problems.vrp.nodes import PICKUP, STOP
from problems.vrp.timing import TOLERANCE, Rides, Timing


class Route:
    """`stops` are node numbers, at least one, and `kind` is the type of the `vehicle`.

    Positions count the start as 0 and include the end. An open start or end is a position too, at
    the place of the stop beside it; `path` holds NO_NODE there. The first `begun` stops are
    already served or under way.
    """

    begun = 0

    def __init__(self, problem: VrpData, stops: Sequence[int], vehicle: int) -> None:
        self.problem, self.vehicle = problem, vehicle
        self.kind = int(problem.fleet.type_of[vehicle])
        self.path = np.array([problem.fleet.start[self.kind], *stops, problem.fleet.end[self.kind]])
        self.stops = self.path[1:-1]
        self.places = problem.nodes.place[self.path]
        for end, beside in ((0, 1), (-1, -2)):
            if self.path[end] == NO_NODE:
                self.places[end] = self.places[beside]

    @cached_property
    def legs(self) -> Floats:
        return self.problem.travel.distance(self.places[:-1], self.places[1:])

    @cached_property
    def drives(self) -> Floats:
        """How long each leg takes."""
        return self.problem.travel.duration(self.places[:-1], self.places[1:])

    @property
    def distance(self) -> float:
        return math.fsum(self.legs.tolist())

    @property
    def duration(self) -> float:
        return self.timing.duration

    @property
    def cost(self) -> float:
        fleet, kind = self.problem.fleet, self.kind
        time = fleet.duration_cost[kind] and fleet.duration_cost[kind] * self.duration
        driven = fleet.fixed_cost[kind] + fleet.distance_cost[kind] * self.distance + time
        charged = self.stops[self.problem.surcharged[kind, self.stops]]
        return float(driven + self.problem.nodes.surcharge[charged].sum())

    @cached_property
    def loads(self) -> Floats:
        """(position, kind of load): what is on board on leaving, and on reaching the end."""
        nodes = self.problem.nodes
        unloaded = nodes.unloaded[self.stops]
        from_depot = unloaded[nodes.role[self.stops] == STOP].sum(axis=0)
        changes = [from_depot, nodes.loaded[self.stops] - unloaded, np.zeros_like(from_depot)]
        return np.cumsum(np.vstack(changes), axis=0)

    @cached_property
    def service(self) -> Floats:
        return self._with_ends(self.problem.nodes.service, 0.0, 0.0)

    @cached_property
    def opens(self) -> Floats:
        hours, kind = self.problem.hours, self.kind
        opens = self.problem.nodes.opens
        return self._with_ends(opens, hours.earliest_start[kind], hours.earliest_end[kind])

    @cached_property
    def closes(self) -> Floats:
        hours, kind = self.problem.hours, self.kind
        closes = self.problem.nodes.closes
        return self._with_ends(closes, hours.latest_start[kind], hours.latest_end[kind])

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.opens, self.closes, self.service, self.drives, self._rides())

    @cached_property
    def first_late(self) -> list[int]:
        """The first position, if any, that cannot be reached in time. It makes later ones late."""
        if not self.problem.timed:
            return []
        return first(self.timing.earliest_starts > self.closes + TOLERANCE)

    @cached_property
    def position_of(self) -> dict[int, int]:
        return {node: position for position, node in enumerate(self.stops.tolist(), 1)}

    def _rides(self) -> Rides:
        """Of the shipments that are picked up and then delivered here."""
        nodes = self.problem.nodes
        pickups = np.flatnonzero(nodes.role[self.stops] == PICKUP) + 1
        partners = nodes.partner[self.path[pickups]].tolist()
        deliveries = np.array([self.position_of.get(node, 0) for node in partners], np.int64)
        pickups, deliveries = pickups[pickups < deliveries], deliveries[pickups < deliveries]
        return Rides(pickups, deliveries, nodes.max_ride[self.path[pickups]])

    def _with_ends(self, column: Floats, start: float, end: float) -> Floats:
        values: Floats = column[self.path]
        values[0], values[-1] = start, end
        return values
