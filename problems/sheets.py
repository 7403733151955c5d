"""A solution as drivers read it: for each route, where to be when, and what to do there.

The terminal, the output files and the report all show these same sheets.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from problems.distances import Floats
from problems.errors import InputError
from problems.fleet import FleetProblem
from problems.problem import NodeId, Problem, Verdict
from problems.units import Units, units_of
from problems.values import as_ids, as_tuple
from problems.vrp.columns import NO_NODE, Flags
from problems.vrp.plan import left_out_with_reasons, route_times
from problems.vrp.problem import VrpProblem, VrpVerdict
from problems.vrp.route import Route

# Sums are rounded to this many decimals, which hides the noise of adding floats.
_DECIMALS = 9
GOODS_HEADINGS = {"unload": "Unload", "pick_up": "Pick up", "on_board": "On board"}


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """One route. Arrays have a row for each of `nodes`, which include the depots.

    stops     where the route's own stops lie in `nodes`
    driven    the distance so far
    times     arrival, start of service and departure, if the problem has times
    windows   the earliest and the latest start of service, if the problem has any
    goods     by "unload", "pick_up" and "on_board", those that apply: (node, kind of load)
    peak      for each kind of load, the most that counts against the `capacity`
    """

    number: int
    nodes: list[int]
    stops: range
    driven: Floats
    vehicle: NodeId | None = None
    times: Floats | None = None
    windows: Floats | None = None
    goods: dict[str, Floats] = field(default_factory=dict)
    peak: Sequence[float] = ()
    capacity: Sequence[float] = ()

    @property
    def title(self) -> str:
        if self.vehicle is None:
            return f"Route {self.number}"
        return f"Vehicle {self.vehicle}" if isinstance(self.vehicle, int) else self.vehicle

    @property
    def positions(self) -> range:
        """The first stop is 1."""
        return range(1 - self.stops.start, 1 - self.stops.start + len(self.nodes))

    @property
    def distance(self) -> float:
        return float(self.driven[-1])

    @property
    def duration(self) -> float | None:
        return None if self.times is None else float(self.times[-1, 2] - self.times[0, 0])

    def facts(self, units: Units) -> str:
        """Such as `12 stops, 23.4 km, 3 h 10 min (07:40 to 10:50), load 640 of 700 kg`."""
        length = units.length(self.distance)
        facts = [
            f"{len(self.stops)} stop{'s' * (len(self.stops) != 1)}",
            length if units.distance else f"distance {length}",
        ]
        if self.times is not None:
            ends = f"{units.moment(self.times[0, 0])} to {units.moment(self.times[-1, 2])}"
            span = units.span(self.duration or 0.0)
            facts.append(f"{span} ({ends})" if units.clock else f"duration {span} ({ends})")
        if load := units.load(self.peak, self.capacity):
            facts.append(f"load {load}" if load[0].isdigit() else load)
        return ", ".join(facts)


class Sheets:
    """A checked solution. `routes` and `vehicles` are as in `Problem.check`."""

    def __init__(
        self,
        problem: Problem,
        routes: Sequence[Sequence[NodeId]],
        vehicles: Sequence[NodeId] | None = None,
    ) -> None:
        self.problem, self.units = problem, units_of(problem)
        self.named = [as_ids(route, "a route") for route in as_tuple(routes, "routes")]
        try:
            self.indices = [[problem.index_of[n] for n in route] for route in self.named if route]
        except KeyError as error:
            raise InputError(f"node {error.args[0]} is not in the problem") from None
        self.verdict: Verdict = problem.check(self.named, vehicles)

    @property
    def title(self) -> str:
        day = self.problem.source.day
        return f"Plan for {self.problem.name}{f', {day}' if day else ''}"

    @cached_property
    def routes(self) -> list[Sheet]:
        if isinstance(self.verdict, VrpVerdict):
            return [self._of_vehicle(*each) for each in enumerate(self.verdict.routes, 1)]
        return [self._of_route(*each) for each in enumerate(self.indices, 1)]

    @cached_property
    def left_out(self) -> dict[int, str]:
        """The reason for each node that no route serves."""
        if not (isinstance(self.problem, VrpProblem) and isinstance(self.verdict, VrpVerdict)):
            return {}
        unassigned = left_out_with_reasons(self.problem, self.verdict.left_out)
        return {self.problem.index_of[each.id]: each.reason for each in unassigned}

    @cached_property
    def depots(self) -> list[int]:
        if isinstance(self.problem, VrpProblem):
            return list(self.problem.nodes.depots.tolist())
        return [self.problem.depot] if isinstance(self.problem, FleetProblem) else []

    @cached_property
    def has_windows(self) -> bool:
        return isinstance(self.problem, VrpProblem) and "time windows" in self.problem.extra_rules

    @cached_property
    def goods(self) -> tuple[str, ...]:
        """The keys of each sheet's `goods`."""
        problem = self.problem
        if not self.units.loads:
            return ()
        if problem.kind == "amtspb":  # its pickups and deliveries are loads apart
            return "unload", "pick_up"
        collects = problem.kind == "vrpb" or bool(problem.source.pickups)
        collects |= isinstance(problem, VrpProblem) and bool(problem.nodes.loaded.any())
        return ("unload", "pick_up", "on_board") if collects else ("unload", "on_board")

    def totals(self) -> dict[str, str]:
        units, routes = self.units, self.routes
        totals = {
            "Vehicles": str(len(routes)),
            "Stops": str(sum(len(sheet.stops) for sheet in routes)),
            "Distance": units.length(math.fsum(sheet.distance for sheet in routes)),
        }
        if durations := [sheet.duration for sheet in routes if sheet.duration is not None]:
            totals["Duration"] = units.span(math.fsum(durations))
        return totals | ({"Left out": str(len(self.left_out))} if self.left_out else {})

    @cached_property
    def _pickups(self) -> Flags:
        problem = self.problem
        assert isinstance(problem, FleetProblem)
        flags: Flags = problem.late == (problem.variant != "amtspb")
        flags[list(problem.source.pickups)] = True
        return flags

    def _of_route(self, number: int, route: list[int]) -> Sheet:
        problem, first = self.problem, len(self.depots)
        sheet = Sheet(
            number=number,
            nodes=problem.path(route),
            stops=range(first, first + len(route)),
            driven=np.concatenate([[0.0], np.cumsum(problem.legs(route))]),
        )
        if not (isinstance(problem, FleetProblem) and self.goods):
            return sheet
        demands = problem.demands[sheet.nodes, None]
        is_pickup = self._pickups[sheet.nodes, None]
        unloaded, loaded = demands * ~is_pickup, demands * is_pickup
        on_board = unloaded.sum() + np.cumsum(loaded - unloaded, axis=0)
        goods = self._goods(unloaded, loaded, on_board, ends_at_depot=True)
        counted = demands.sum() if problem.variant == "cvrp" else max(unloaded.sum(), loaded.sum())
        peak = round(float(counted), _DECIMALS)
        return replace(sheet, goods=goods, peak=[peak], capacity=[problem.capacity])

    def _of_vehicle(self, number: int, route: Route) -> Sheet:
        problem, real = route.problem, route.path != NO_NODE
        nodes, path, first = problem.nodes, route.path[real], int(real[0])
        windows = np.column_stack([nodes.opens[path], nodes.closes[path]])
        sheet = Sheet(
            number=number,
            nodes=path.tolist(),
            stops=range(first, first + len(route.stops)),
            driven=np.concatenate([[0.0], np.cumsum(route.legs)])[real],
            vehicle=problem.fleet.vehicle_ids[route.vehicle],
            times=route_times(route)[real] if problem.timed else None,
            windows=windows if self.has_windows else None,
        )
        if not self.goods:
            return sheet
        return replace(
            sheet,
            goods=self._goods(
                nodes.unloaded[path], nodes.loaded[path], route.loads[real], real[-1]
            ),
            peak=route.loads.max(axis=0).round(_DECIMALS).tolist(),
            capacity=problem.fleet.capacity[route.kind].tolist(),
        )

    def _goods(
        self, unloaded: Floats, loaded: Floats, on_board: Floats, ends_at_depot: bool
    ) -> dict[str, Floats]:
        if ends_at_depot:
            unloaded[-1], on_board[-1] = on_board[-1], 0
        goods = {"unload": unloaded, "pick_up": loaded, "on_board": on_board}
        return {key: goods[key].round(_DECIMALS) + 0.0 for key in self.goods}
