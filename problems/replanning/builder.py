"""From today's problem, the earlier plan and what has happened since, to the day in progress."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from problems.clock import Times, clock_text
from problems.distances import Floats
from problems.errors import InputError, note, quoted
from problems.formats.files import FilePath
from problems.problem import NodeId, Problem
from problems.replanning.day import DayInProgress
from problems.replanning.earlier import (
    PlannedRoute,
    find_vehicle,
    planned_routes,
    read_plan,
    with_vehicles,
)
from problems.replanning.situation import ARRIVAL, DEPARTURE, NO_VEHICLE, START, Past, Situation
from problems.time_text import DAY, MINUTE
from problems.values import as_flag, as_ids, as_limit
from problems.vrp.columns import NO_NODE, Ints
from problems.vrp.nodes import DEPOT, PICKUP, STOP
from problems.vrp.parts import Time
from problems.vrp.problem import VrpProblem

_NOISE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What the problem itself cannot say. See `islands.replan`."""

    now: Time
    late: Mapping[NodeId, Time]
    broken: Collection[NodeId]
    pins: Mapping[NodeId, NodeId]
    move_price: float
    standby: bool


def day_in_progress(
    problem: Problem, plan: Mapping[str, Any] | FilePath, changes: Changes
) -> DayInProgress:
    """`plan` is the JSON of a result, or a solution file."""
    if not isinstance(problem, VrpProblem):
        raise InputError(f"only a vrp can be re-planned, and this is a {problem.kind}")
    if not isinstance(plan, Mapping):
        plan = read_plan(plan, problem)
    given = {field.name: getattr(problem, field.name) for field in fields(VrpProblem) if field.init}
    routes = planned_routes(today := VrpProblem(**given), plan)
    given["fleet"], driven = with_vehicles(today, routes)
    state = _State(VrpProblem(**given), _now(today, changes.now, routes))
    state.broken[today.fleet.size :] = True
    state.take_up(plan)
    state.add_news(changes)
    for vehicle in range(state.problem.fleet.size):
        if vehicle in driven:
            state.follow(vehicle, driven[vehicle], as_flag(changes.standby, "standby"))
        elif vehicle in state.delays:
            state.put_off(vehicle, state.problem.hours.earliest_start[state.kind(vehicle)])
    # A shipment that has been picked up can no longer be turned down.
    nodes = today.nodes
    begun = np.isin(np.arange(today.size), [node for past in state.pasts for node in past.stops])
    taken = (nodes.partner != NO_NODE) & (begun | begun[nodes.partner])
    given["nodes"] = replace(nodes, required=nodes.required | taken, prize=nodes.prize * ~taken)
    price = as_limit(changes.move_price, "move_price")
    if not np.isfinite(price):
        raise InputError("move_price must be finite; to forbid a move, pin the stop")
    situation = Situation(
        now=state.now,
        plan=tuple(state.plan),
        pasts=tuple(state.pasts),
        ready=state.ready,
        broken=state.broken,
        carrier=np.where(begun, NO_VEHICLE, state.carrier),
        pinned=state.pinned(changes.pins),
        move_price=price,
    )
    return DayInProgress(**given, situation=situation)


def _in_units(problem: VrpProblem, value: Time, what: str, *, is_span: bool) -> float:
    times = Times()
    number = times.span(value, what) if is_span else times.window((value, None), what)[0]
    in_seconds = problem.clock or (is_span and problem.source.vroom is not None)
    if times.clock and not in_seconds:
        raise InputError(
            f"this problem has no clock times, so {what} is a number in its own unit of time, "
            f"not {quoted(value)}"
        )
    if isinstance(value, str) and not times.clock and problem.clock and not problem.source.vroom:
        raise InputError(f"{what} needs a unit or a colon, as in 20min or 10:30")
    if not np.isfinite(number):
        raise InputError(f"{what} must be finite")
    if problem.clock and not problem.source.vroom:
        times.note_numbers("seconds", below=MINUTE)
    return number


def _now(problem: VrpProblem, value: Time, routes: list[PlannedRoute]) -> float:
    """In a night shift, a time of day may lie after midnight."""
    if value is None:
        raise InputError("re-planning needs the time now")
    now = _in_units(problem, value, "the time now", is_span=False)
    times = [time for route in routes for time in route.times[[0, -1], START]] or [0.0]
    is_tomorrow = (
        not isinstance(value, int | float) and now < min(times) and now + DAY <= max(times)
    )
    return now + DAY * (problem.clock and is_tomorrow)


class _State:
    """The parts of a `Situation`, while they are gathered."""

    def __init__(self, problem: VrpProblem, now: float) -> None:
        self.problem, self.now, vehicles = problem, now, problem.fleet.size
        self.plan: list[tuple[int, ...]] = [()] * vehicles
        self.pasts: list[Past] = []
        self.delays: dict[int, float] = {}
        self.ready = np.full(vehicles, now)
        self.broken = np.zeros(vehicles, np.bool_)
        self.carrier = np.full(problem.size, NO_VEHICLE)

    def kind(self, vehicle: int) -> int:
        return int(self.problem.fleet.type_of[vehicle])

    def take_up(self, plan: Mapping[str, Any]) -> None:
        """What an earlier re-planning has left in the plan."""
        problem, fleet = self.problem, self.problem.fleet
        try:
            if self.now < plan.get("now", 0):
                made = clock_text(plan["now"], problem.clock)
                raise InputError(f"the plan was made at {made}, which is later than now")
            for name in plan.get("broken", ()):
                if (vehicle := find_vehicle(fleet, name)) is not None:
                    self.broken[vehicle] = True
            for entry in plan.get("delayed", ()):
                if (vehicle := find_vehicle(fleet, entry["vehicle"])) is not None:
                    self.ready[vehicle] = max(self.now, as_limit(entry["ready"], "a delay"))
            for entry in plan.get("on_board", ()):
                vehicle = find_vehicle(fleet, entry["vehicle"])
                if vehicle is not None and entry["id"] in problem.index_of:
                    self.carrier[problem.index_of[entry["id"]]] = vehicle
        except (KeyError, TypeError):
            raise InputError("the plan's now, broken, delayed or on_board is damaged") from None

    def add_news(self, changes: Changes) -> None:
        for name, delay in _mapping(changes.late, "late").items():
            what = f"the delay of vehicle {name}"
            self.delays[self._vehicle(name)] = _in_units(self.problem, delay, what, is_span=True)
            self.broken[self._vehicle(name)] = False
        names = [changes.broken] if isinstance(changes.broken, str | int) else changes.broken
        for name in as_ids(names, "broken"):
            if self._vehicle(name) in self.delays:
                raise InputError(f"vehicle {name} cannot be both late and broken down")
            self.broken[self._vehicle(name)] = True

    def put_off(self, vehicle: int, leaves: float) -> None:
        """For a vehicle that has yet to go on, and would have at `leaves`."""
        if vehicle in self.delays:
            self.ready[vehicle] = max(self.now, leaves) + self.delays[vehicle]

    def follow(self, vehicle: int, route: PlannedRoute, standby: bool) -> None:
        """Splits a planned route into what is past, and what is on board for the rest."""
        problem, times = self.problem, route.times
        self.plan[vehicle] = tuple(problem.indices([route.stops])[0])
        if times[0, DEPARTURE] >= self.now:
            self.put_off(vehicle, times[0, DEPARTURE])
            return
        reached = times[1:, START] if self.broken[vehicle] else times[:-1, DEPARTURE]
        legs = int(np.count_nonzero(reached < self.now))
        if standby and legs > len(route.stops) and self._can_wait(vehicle, times):
            legs -= 1
        stops = self._begun(route, legs)
        loaded = self._load(vehicle, route, stops)
        if stops:
            self._note_longer_service(vehicle, stops[-1], times[len(stops)])
            times = self._delayed(vehicle, times[: legs + 1].copy())
            shift = problem.hours.earliest_start[self.kind(vehicle)]
            self.ready[vehicle] = max(self.ready[vehicle], times[-1, DEPARTURE], shift)
            self.pasts.append(Past(vehicle=vehicle, stops=stops, times=times, loaded=loaded))

    def _note_longer_service(self, vehicle: int, stop: int, times: Floats) -> None:
        is_longer = times[START] + self.problem.nodes.service[stop] > times[DEPARTURE] + 1e-6
        if is_longer and times[DEPARTURE] >= self.now and vehicle not in self.delays:
            note(
                f"{self.problem.ids[stop]} is under way and keeps its planned times, though its "
                "service is now longer; --late delays its vehicle"
            )

    def _can_wait(self, vehicle: int, times: Floats) -> bool:
        """Whether the vehicle is still back in time if it leaves its last stop only now."""
        problem, kind = self.problem, self.kind(vehicle)
        back = self.now + self.delays.get(vehicle, 0.0) + times[-1, ARRIVAL] - times[-2, DEPARTURE]
        limit = min(
            problem.hours.latest_end[kind], times[0, START] + problem.fleet.max_duration[kind]
        )
        return bool(back <= limit) and not self.broken[vehicle]

    def _begun(self, route: PlannedRoute, legs: int) -> tuple[int, ...]:
        problem, stops = self.problem, route.stops[:legs]
        for stop in stops:
            if stop not in problem.index_of or problem.nodes.role[problem.index_of[stop]] == DEPOT:
                raise InputError(
                    f"vehicle {route.name} had served or set out for {stop} by "
                    f"{clock_text(self.now, problem.clock)}, so that stop must stay in the problem"
                )
        return tuple(problem.index_of[stop] for stop in stops)

    def _load(self, vehicle: int, route: PlannedRoute, begun: tuple[int, ...]) -> Floats:
        """Marks what is on board, and returns what the vehicle took from the depot."""
        problem, nodes = self.problem, self.problem.nodes
        for position, stop in enumerate(route.stops, 1):
            node = problem.index_of.get(stop)
            if node is None:
                continue
            if node in begun and nodes.role[node] == PICKUP:
                self.carrier[nodes.partner[node]] = vehicle
            if nodes.role[node] != STOP or not nodes.unloaded[node].any():
                continue
            drop = np.inf if route.loads is None else -np.diff(route.loads[position - 1 :][:2].T)
            needed = nodes.unloaded[node] - nodes.loaded[node]
            if node in begun or (needed <= np.ravel(drop) + _NOISE)[nodes.unloaded[node] > 0].all():
                self.carrier[node] = vehicle
            else:
                note(
                    f"{stop} needs more than vehicle {route.name} took along, so it is a new order"
                )
        own = nodes.unloaded[(self.carrier == vehicle) & (nodes.role == STOP)].sum(axis=0)
        return np.asarray(own if route.loads is None else np.maximum(own, route.loads[0]))

    def _delayed(self, vehicle: int, times: Floats) -> Floats:
        """A delay puts off what has not happened yet of the last visit, or else the next leg."""
        arrival, start, departure = times[-1]
        delay = self.delays.get(vehicle, 0.0)
        if arrival >= self.now:
            later = max(start, arrival + delay)
            times[-1] = arrival + delay, later, departure + (later - start)
        elif departure >= self.now:
            times[-1, DEPARTURE] += delay
        else:
            self.put_off(vehicle, self.now)
        return times

    def pinned(self, pins: Mapping[NodeId, NodeId]) -> Ints:
        """A pin holds for both ends of a shipment."""
        problem, names = self.problem, self.problem.fleet.vehicle_ids
        by_text = {str(problem.ids[node]): node for node in problem.nodes.visits.tolist()}
        pinned, taken = np.full(problem.size, NO_VEHICLE), self.carrier.copy()
        for past in self.pasts:
            taken[list(past.stops)] = past.vehicle
        for stop, name in _mapping(pins, "pins").items():
            node = by_text.get(str(stop), by_text.get(f"{stop} pickup"))
            if node is None:
                raise InputError(f"the pinned stop {quoted(stop)} is not in the problem")
            vehicle, ends = self._vehicle(name), problem.request_of(node)
            for other in set(taken[ends].tolist()) - {NO_VEHICLE, vehicle}:
                raise InputError(
                    f"{stop} cannot be pinned to vehicle {name}: vehicle {names[other]} has "
                    "served it, has set out for it, carries its goods or is pinned to its other end"
                )
            pinned[ends] = taken[ends] = vehicle
        return pinned

    def _vehicle(self, name: object) -> int:
        vehicle = self.problem.fleet.index_of.get(str(name))
        if vehicle is None:
            known = ", ".join(map(str, self.problem.fleet.vehicle_ids[:5]))
            raise InputError(f"the vehicle {quoted(name)} is not in the fleet, which has {known}")
        return vehicle


def _mapping(given: object, what: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dict, not {quoted(given)}")
    return given
