"""A `vrp` part of which has been driven, and its checker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from problems.clock import clock_text
from problems.errors import InputError
from problems.problem import NodeId, Problem, Routes
from problems.replanning.route import LaterRoute, StartedRoute
from problems.replanning.situation import DEPARTURE, NO_VEHICLE, START, Past, Situation
from problems.vrp.columns import Flags, Ints
from problems.vrp.nodes import STOP
from problems.vrp.problem import VrpProblem
from problems.vrp.route import Route
from problems.vrp.rules import reason_for
from problems.vrp.timing import TOLERANCE


@dataclass(frozen=True)
class Move:
    """A stop that has another vehicle than in the earlier plan, or none."""

    id: NodeId
    before: NodeId
    after: NodeId | None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class DayInProgress(VrpProblem):
    """Its solutions cover the whole day, and each route begins with its vehicle's past."""

    situation: Situation

    def __post_init__(self) -> None:
        super().__post_init__()
        state, vehicles = self.situation, self.fleet.size
        stops = [stop for route in (*state.plan, *(p.stops for p in state.pasts)) for stop in route]
        drivers = [*state.carrier, *state.pinned, *(past.vehicle for past in state.pasts)]
        if not (
            len(state.plan) == len(state.ready) == len(state.broken) == vehicles
            and len(state.carrier) == len(state.pinned) == self.size
            and np.isin(stops, self.nodes.visits).all()
            and np.isin(drivers, np.arange(NO_VEHICLE, vehicles)).all()
        ):
            raise InputError("the state of the day does not fit the problem")

    @cached_property
    def past_of(self) -> dict[int, Past]:
        return {past.vehicle: past for past in self.situation.pasts}

    @cached_property
    def planned(self) -> Ints:
        """Each node's vehicle in the earlier plan, or NO_VEHICLE."""
        vehicles = np.full(self.size, NO_VEHICLE)
        for vehicle, stops in enumerate(self.situation.plan):
            vehicles[list(stops)] = vehicle
        return vehicles

    @cached_property
    def bound(self) -> Ints:
        """The only vehicle that may serve each node, or NO_VEHICLE."""
        state = self.situation
        return np.where(state.carrier == NO_VEHICLE, state.pinned, state.carrier)

    @cached_property
    def needs_loading(self) -> Flags:
        """For each node, whether its goods are still at the depot."""
        has_goods = (self.nodes.role == STOP) & self.nodes.unloaded.any(axis=1)
        return np.asarray(has_goods & (self.situation.carrier == NO_VEHICLE))

    @cached_property
    def at_depot(self) -> Flags:
        """For each vehicle, whether it has yet to leave."""
        return ~np.isin(np.arange(self.fleet.size), list(self.past_of))

    @cached_property
    def on_duty(self) -> Flags:
        """For each vehicle, whether it can serve further stops."""
        homebound = [past.vehicle for past in self.situation.pasts if past.homebound]
        return ~self.situation.broken & ~np.isin(np.arange(self.fleet.size), homebound)

    def may_serve(self, node: int) -> Flags:
        """For each vehicle, whether the course of the day allows it this node."""
        own = np.arange(self.fleet.size) == self.bound[node]
        loads = self.at_depot | ~self.needs_loading[node]
        return np.asarray(self.on_duty & loads & (own | (self.bound[node] == NO_VEHICLE)))

    def begun(self, vehicle: int) -> list[int]:
        return list(self.past_of[vehicle].stops) if vehicle in self.past_of else []

    def route(self, stops: Sequence[int], vehicle: int) -> Route:
        state, begun = self.situation, self.begun(vehicle)
        if not begun or list(stops[: len(begun)]) != begun:
            return LaterRoute(self, stops, vehicle, state.ready[vehicle])
        past = self.past_of[vehicle]
        return StartedRoute(self, stops, past, state.ready[vehicle], bool(state.broken[vehicle]))

    def reason(self, node: int) -> str:
        state, able = self.situation, np.flatnonzero(self.may_serve(node))
        vehicle, words = self.bound[node], ""
        if vehicle != NO_VEHICLE:
            tie = "pinned to" if state.carrier[node] == NO_VEHICLE else "on board of"
            words = f"{tie} vehicle {self.fleet.vehicle_ids[vehicle]}"
        if not len(able) and words:
            fate = "left" if self.on_duty[vehicle] else "ended its route"
            return f"{words}, which has {'broken down' if state.broken[vehicle] else fate}"
        if not len(able):
            left = self.on_duty.any()
            return "every vehicle has left the depot" if left else "no vehicle is on duty any more"
        stops = self.request_of(node) if state.carrier[node] == NO_VEHICLE else [node]
        kinds = self.fleet.first_alike[self.fleet.type_of]
        alike = {(kinds[v], state.ready[v], *self.begun(v)): v for v in able.tolist()}
        trips = (self.route(self.begun(v) + stops, v) for v in alike.values())
        return f"{words}{words and ': '}{reason_for(trips, self.nodes.required[node])}"

    def _fleet_faults(self, routes: list[Route]) -> Iterator[str]:
        yield from super()._fleet_faults(routes)
        names = self.fleet.vehicle_ids
        for vehicle in self.past_of.keys() - {route.vehicle for route in routes if route.begun}:
            yield f"vehicle {names[vehicle]} does not begin with the stops that it has served"
        for route in routes:
            for node in route.stops[route.begun :].tolist():
                if not self.may_serve(node)[route.vehicle]:
                    yield f"vehicle {names[route.vehicle]} can no longer serve {self.ids[node]}"
        for past in self.situation.pasts:
            yield from (f"vehicle {names[past.vehicle]} {fault}" for fault in self._misses(past))

    def _misses(self, past: Past) -> Iterator[str]:
        """Times that can no longer change, and break a rule as it now stands."""
        nodes, times = self.nodes, dict(zip(past.stops, past.times[1:], strict=False))
        for node, (start, partner) in ((n, (t[START], nodes.partner[n])) for n, t in times.items()):
            if not nodes.opens[node] - TOLERANCE <= start <= nodes.closes[node] + TOLERANCE:
                moment = clock_text(start, self.clock)
                yield f"serves {self.ids[node]} at {moment}, outside its window"
            ride = start - times[partner][DEPARTURE] if partner in times else 0.0
            if ride > nodes.max_ride[node] + TOLERANCE:
                yield f"reaches {self.ids[node]} after more than its longest ride"


def moves(problem: Problem, routes: Routes, vehicles: Sequence[NodeId]) -> list[Move]:
    """None for a problem that has no earlier plan."""
    if not isinstance(problem, DayInProgress):
        return []
    after = {
        stop: vehicle for route, vehicle in zip(routes, vehicles, strict=True) for stop in route
    }
    return [
        Move(problem.ids[node], before, after.get(problem.ids[node]))
        for before, stops in zip(problem.fleet.vehicle_ids, problem.situation.plan, strict=True)
        for node in stops
        if after.get(problem.ids[node]) != before
    ]


def day_summary(problem: Problem, routes: Routes, vehicles: Sequence[NodeId]) -> dict[str, Any]:
    """What re-planning adds to the JSON. The next re-planning takes up all but `moved`."""
    if not isinstance(problem, DayInProgress):
        return {}
    state, names = problem.situation, problem.fleet.vehicle_ids
    served = {stop for route in routes for stop in route}
    return {
        "now": state.now,
        "moved": [dict(vars(move)) for move in moves(problem, routes, vehicles)],
        "broken": [names[vehicle] for vehicle in np.flatnonzero(state.broken)],
        "delayed": [
            {"vehicle": names[vehicle], "ready": float(state.ready[vehicle])}
            for vehicle in np.flatnonzero(problem.at_depot & (state.ready > state.now))
        ],
        "on_board": [
            {"id": problem.ids[node], "vehicle": names[state.carrier[node]]}
            for node in np.flatnonzero(state.carrier != NO_VEHICLE)
            if problem.ids[node] not in served
        ],
    }
