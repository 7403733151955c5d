"""What is left of a day, as an ordinary `vrp` that the search can take.

A vehicle that is out starts where it will be free, and has the costs so far as its fixed cost. An
*anchor*, a required stop at that start, makes it drive home even if it serves nothing more. Skills
tie stops to vehicles.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from problems.formats.solution import Solution
from problems.limits import MAX_NODES
from problems.replanning.day import DayInProgress
from problems.replanning.situation import DEPARTURE, NO_VEHICLE, START, Past
from problems.vrp.columns import NO_NODE, Ints
from problems.vrp.fleet import Fleet
from problems.vrp.nodes import DELIVERY, DEPOT, STOP, Nodes
from problems.vrp.problem import VrpProblem
from problems.vrp.repair import repaired_plan, thinned
from problems.vrp.rules import RULES

Columns = dict[str, Any]


class Remainder:
    """`nodes` and `vehicles` hold the day's number for each of the problem's own.

    The nodes are followed by a start and an anchor for each vehicle that is out.
    """

    def __init__(self, day: DayInProgress) -> None:
        self.day, pasts = day, day.situation.pasts
        self.nodes = np.setdiff1d(np.arange(day.size), [n for past in pasts for n in past.stops])
        self.nodes = self.nodes.astype(np.int64)
        # The last entry is that of NO_NODE.
        self._number_of = np.full(day.size + 1, NO_NODE)
        self._number_of[self.nodes] = np.arange(len(self.nodes))
        self._single = self._single_vehicles()
        pooled = np.setdiff1d(np.arange(day.fleet.size), self._single)
        self.vehicles = np.concatenate([self._single, pooled])
        nodes, fleet = self._node_columns(), self._fleet_columns(pooled)
        self._add_skills(nodes)
        self._add_riders(nodes)
        for kind, past in enumerate(pasts):
            self._add_past(nodes, fleet, kind, past)
        names = [day.fleet.vehicle_ids[past.vehicle] for past in pasts]
        added = [f"({part} of vehicle {name})" for name in names for part in ("start", "anchor")]
        self.problem = VrpProblem(
            ids=(*(day.ids[node] for node in self.nodes), *added),
            travel=day.travel,
            nodes=Nodes(**nodes),
            fleet=Fleet(**fleet),
            objective=day.objective,
        )

    def part_of(self, solution: Solution | None) -> Solution:
        """What still holds of a solution for the whole day; by default, of the earlier plan."""
        day, plan = self.day, dict(enumerate(self.day.situation.plan))
        if solution is not None:
            driven = day.check(solution.routes, solution.vehicles).routes
            plan = {route.vehicle: tuple(route.stops.tolist()) for route in driven}
        routes = []
        for number, vehicle in enumerate(self.vehicles.tolist()):
            anchor = [len(self.nodes) + 2 * number + 1] * (vehicle in day.past_of)
            stops = [*anchor, *self._number_of[list(plan.get(vehicle, ()))]]
            routes.append([self.problem.ids[stop] for stop in stops if stop != NO_NODE])
        repaired = repaired_plan(self.problem, routes, self.problem.fleet.vehicle_ids)
        return Solution.of_vehicles(self.problem, repaired)

    def whole(self, solution: Solution) -> Solution:
        """Each vehicle's past, and then its part of a solution of the remainder."""
        day, ahead = self.day, {}
        for route in self.problem.check(solution.routes, solution.vehicles).routes:
            ahead[route.vehicle] = self.nodes[route.stops[route.stops < len(self.nodes)]].tolist()
        plan = {vehicle: day.begun(vehicle) for vehicle in day.past_of}
        for vehicle, stops in self._with_usual_vehicles(ahead).items():
            plan[vehicle] = day.begun(vehicle) + self._drivable(vehicle, stops)
        return Solution.of_vehicles(day, {v: plan[v] for v in sorted(plan) if plan[v]})

    def _single_vehicles(self) -> Ints:
        """Those that need a type of their own. The ones that are out come first."""
        day, state = self.day, self.day.situation
        own = state.broken | (state.ready > state.now)
        own[day.bound[day.bound != NO_VEHICLE]] = True
        own[day.planned[day.planned != NO_VEHICLE]] |= state.move_price > 0
        return np.array([*day.past_of, *np.flatnonzero(own & day.at_depot)], np.int64)

    def _node_columns(self) -> Columns:
        """Starts and anchors begin as copies of a stop without any rule."""
        added = Nodes(role=np.full(2 * len(self.day.past_of), STOP))
        columns = {}
        for name in (field.name for field in fields(Nodes)):
            kept, new = getattr(self.day.nodes, name)[self.nodes], getattr(added, name)
            if kept.ndim == 2:
                new = np.zeros((len(added), kept.shape[1]), kept.dtype)
            columns[name] = np.concatenate([kept, new])
        columns["partner"] = self._number_of[columns["partner"]]
        return columns

    def _fleet_columns(self, pooled: Ints) -> Columns:
        fleet, state = self.day.fleet, self.day.situation
        _, firsts, counts = np.unique(fleet.type_of[pooled], return_index=True, return_counts=True)
        leaders = np.concatenate([self._single, pooled[firsts]])
        names = [field.name for field in fields(Fleet) if field.name != "ids"]
        columns = {name: getattr(fleet, name)[fleet.type_of[leaders]] for name in names}
        columns["count"] = np.concatenate([np.ones_like(self._single), counts])
        columns["start"], columns["end"] = (self._number_of[columns[k]] for k in ("start", "end"))
        columns["shift_start"] = np.maximum(columns["shift_start"], state.ready[leaders])
        in_time = columns["shift_start"] <= columns["shift_end"]
        columns["shift_end"] = np.maximum(columns["shift_end"], columns["shift_start"])
        able = [self.day.on_duty[leaders] & in_time, self.day.at_depot[leaders]]
        each_own = np.eye(len(leaders), len(self._single), dtype=np.bool_)
        columns["skills"] = np.column_stack([columns["skills"], *able, each_own])
        return columns

    def _add_skills(self, nodes: Columns) -> None:
        """To be on duty, to be at the depot, and to be each one of the single vehicles."""
        day, kept = self.day, len(self.nodes)
        first_own = nodes["skills"].shape[1] + 2
        needs = np.zeros((len(nodes["role"]), 2 + len(self._single)), np.bool_)
        needs[:kept, 0] = day.nodes.role[self.nodes] != DEPOT
        needs[:kept, 1] = day.needs_loading[self.nodes]
        needs[:kept, 2:] = day.bound[self.nodes, None] == self._single
        needs[kept + 1 :: 2, 2:] = np.eye(len(day.past_of), len(self._single))
        nodes["skills"] = np.column_stack([nodes["skills"], needs])
        if day.situation.move_price:
            stops, kinds = np.nonzero(day.planned[self.nodes, None] == self._single)
            charged = nodes["role"][stops] != DELIVERY
            nodes["preferred"][stops[charged]] = first_own + kinds[charged]
            nodes["surcharge"][stops[charged]] = day.situation.move_price

    def _add_riders(self, nodes: Columns) -> None:
        """A shipment that is on board becomes a plain delivery, which comes before all others."""
        riders = (nodes["role"] == DELIVERY) & (nodes["partner"] == NO_NODE)
        left_at = {
            node: times[DEPARTURE]
            for past in self.day.situation.pasts
            for node, times in zip(past.stops, past.times[1:], strict=False)
        }
        for rider in np.flatnonzero(riders):
            latest = left_at[self.day.nodes.partner[self.nodes[rider]]] + nodes["max_ride"][rider]
            nodes["closes"][rider] = min(nodes["closes"][rider], latest)
        too_early = nodes["closes"] < nodes["opens"]
        nodes["opens"][too_early] = nodes["closes"][too_early] = 0.0
        nodes["role"][riders], nodes["max_ride"][riders] = STOP, np.inf
        others = nodes["required"] & ~riders & (nodes["role"] != DELIVERY)
        nodes["importance"][riders] = nodes["importance"][others].sum() + 1

    def _add_past(self, nodes: Columns, fleet: Columns, kind: int, past: Past) -> None:
        day, last, start = self.day, len(past.stops), len(self.nodes) + 2 * kind
        route, anchor = day.route(past.stops, past.vehicle), start + 1
        ready = day.situation.ready[past.vehicle]
        elapsed, driven = ready - past.times[0, START], route.legs[:last].sum()
        if not day.on_duty[past.vehicle]:
            ready, elapsed, driven = 0.0, route.duration, route.distance
            fleet["end"][kind], fleet["shift_end"][kind] = NO_NODE, np.inf
        # Where the longest route counts, the time so far is the anchor's service.
        lead = elapsed * (day.objective == "longest")
        leaves = max(ready - lead, 0.0)
        nodes["role"][start], nodes["service"][anchor] = DEPOT, lead
        nodes["place"][[start, anchor]] = route.places[last]
        nodes["opens"][[start, anchor]] = nodes["closes"][[start, anchor]] = leaves
        if lead or fleet["max_stops"][kind] < MAX_NODES:  # else nothing is gained by dropping it
            nodes["importance"][anchor] = nodes["importance"][: len(self.nodes)].sum() + 1
        fleet["start"][kind], fleet["shift_start"][kind] = start, leaves
        fleet["fixed_cost"][kind] += fleet["distance_cost"][kind] * driven
        fleet["fixed_cost"][kind] += fleet["duration_cost"][kind] * (elapsed - lead)
        to_unload = day.nodes.unloaded[day.situation.carrier == past.vehicle].sum(axis=0)
        used = {
            "capacity": route.loads[last] - to_unload,
            "max_duration": elapsed - lead,
            "max_distance": driven,
        }
        for name, amount in used.items():
            fleet[name][kind] = np.maximum(fleet[name][kind] - amount, 0.0)
        if fleet["max_stops"][kind] < MAX_NODES:
            fleet["max_stops"][kind] = max(fleet["max_stops"][kind] - last, 0) + 1

    def _with_usual_vehicles(self, routes: dict[int, list[int]]) -> dict[int, list[int]]:
        """Among vehicles that are alike, routes go to those that had most of their stops."""
        from scipy.optimize import linear_sum_assignment  # slow to import

        fleet, planned = self.problem.fleet, self.day.planned
        plan: dict[int, list[int]] = {}
        kinds = fleet.first_alike[fleet.type_of]
        for kind in np.unique(kinds[list(routes)]):
            own = [stops for vehicle, stops in routes.items() if kinds[vehicle] == kind]
            alike = self.vehicles[kinds == kind]
            offered = np.union1d(np.intersect1d(alike, planned), alike[: len(own)])
            kept = [(planned[stops, None] == offered).sum(axis=0) for stops in own]
            rows, columns = linear_sum_assignment(kept, maximize=True)
            plan |= {int(offered[c]): own[r] for r, c in zip(rows, columns, strict=True)}
        return plan

    def _drivable(self, vehicle: int, stops: list[int]) -> list[int]:
        """The search takes goods that it cannot deliver for gone, but they still take up room."""
        begun = self.day.begun(vehicle)

        def broken(ahead: list[int]) -> set[object]:
            route = self.day.route(begun + ahead, vehicle)
            return {rule for rule in RULES if any(rule(route))}

        unavoidable = broken([]) if begun else set()
        return thinned(self.day.nodes, stops, lambda ahead: broken(ahead) <= unavoidable)
