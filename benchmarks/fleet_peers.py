"""PyVRP on a `vrp` problem as we read it, in whole numbers, and with a time-out.

Durations are rounded up, so that a plan that is on time for them is so for the checker.
"""

import multiprocessing
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.fleet_sets import instance_at
from problems.vrp.nodes import PICKUP, STOP
from problems.vrp.problem import VrpProblem

Routes = list[list[int]]
Peer = Callable[[VrpProblem, int, float, int], Routes]

SCALES = {None: 1, "dimacs": 10}  # by rounding; else 1,000, as in PyVRP's own benchmarks
NEVER = 2**40
BARRED = 100  # times the longest leg, is a leg to a stop that the vehicle may not serve


def with_time_out(peer: Peer) -> Callable[[Path, float, int], Routes]:
    """A peer that takes over twice its time, and 20 s, has found no plan."""

    def run(path: Path, seconds: float, seed: int) -> Routes:
        instance = instance_at(path)
        problem, scale = instance.read(), SCALES.get(instance.options.get("rounding"), 1000)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            try:
                routes = pool.apply_async(peer, (problem, scale, seconds, seed)).get(
                    2 * seconds + 20
                )
            except multiprocessing.TimeoutError:
                return []
        return [[int(problem.ids[node]) for node in route] for route in routes]

    return run


def _whole(values: Any, scale: int) -> Any:
    return np.rint(np.minimum(np.multiply(values, scale), NEVER)).astype(np.int64).tolist()


def _matrices(problem: VrpProblem, scale: int) -> tuple[np.ndarray, np.ndarray]:
    """Between nodes. One more, at no distance from any, is the end of open routes."""
    places = problem.nodes.place
    distances = np.rint(problem.travel.distance(places[:, None], places) * scale)
    durations = np.ceil(problem.travel.duration(places[:, None], places) * scale - 1e-6)
    return np.pad(distances, (0, 1)).astype(np.int64), np.pad(durations, (0, 1)).astype(np.int64)


def solve_pyvrp(problem: VrpProblem, scale: int, seconds: float, seed: int) -> Routes:
    """It always minimises cost."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    stops, pickups = (np.flatnonzero(problem.nodes.role == role) for role in (STOP, PICKUP))
    data = _pyvrp_data(problem, scale, stops.tolist(), pickups.tolist())
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best

    def node(visit: Any) -> int:
        if visit.is_client():
            return int(stops[visit.idx])
        pickup = pickups[visit.idx]
        return int(pickup if visit.is_pickup() else problem.nodes.partner[pickup])

    return [[node(visit) for visit in route if not visit.is_depot()] for route in best.routes()]


def _pyvrp_data(problem: VrpProblem, scale: int, stops: list[int], pickups: list[int]) -> Any:
    import pyvrp

    nodes = problem.nodes
    times = _whole(np.column_stack([nodes.opens, nodes.closes, nodes.service]), scale)
    loaded, unloaded = _whole(nodes.loaded, scale), _whole(nodes.unloaded, scale)
    prizes, ends = _whole(nodes.prize, scale), nodes.partner.tolist()
    clients = [
        pyvrp.Client(
            *(n, unloaded[n], loaded[n], times[n][2], times[n][0], times[n][1]),
            prize=prizes[n],
            required=bool(nodes.required[n]),
        )
        for n in stops
    ]
    shipments = [pyvrp.Shipment(n, ends[n], *times[n], *times[ends[n]], loaded[n]) for n in pickups]
    depots = [pyvrp.Depot(n, *times[n][:2]) for n in nodes.depots.tolist()]
    if (problem.fleet.end < 0).any():
        depots.append(pyvrp.Depot(len(nodes)))
    distances, durations = _matrices(problem, scale)
    allowed, profiles = np.unique(problem.allowed, axis=0, return_inverse=True)
    barred = [np.append(~row, False) * ~np.eye(len(distances), dtype=bool) for row in allowed]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in distances],
        clients,
        depots,
        _pyvrp_fleet(problem, scale, profiles.ravel().tolist()),
        [distances + BARRED * distances.max() * mask for mask in barred],
        [durations * problem.timed + BARRED * durations.max() * mask for mask in barred],
        shipments=shipments,
    )


def _pyvrp_fleet(problem: VrpProblem, scale: int, profiles: list[int]) -> list[Any]:
    import pyvrp

    fleet, depots = problem.fleet, [*problem.nodes.depots.tolist(), -1]
    return [
        pyvrp.VehicleType(
            num_available=int(fleet.count[fleet.first_alike == kind].sum()),
            capacity=_whole(fleet.capacity[kind], scale),
            start_depot=depots.index(fleet.start[kind]),
            end_depot=depots.index(fleet.end[kind]),
            fixed_cost=_whole(fleet.fixed_cost[kind], scale),
            tw_early=_whole(problem.hours.earliest_start[kind], scale),
            tw_late=_whole(problem.hours.latest_end[kind], scale),
            shift_duration=_whole(fleet.max_duration[kind], scale),
            max_distance=_whole(fleet.max_distance[kind], scale),
            unit_distance_cost=_whole(fleet.distance_cost[kind], 1),
            profile=profiles[kind],
        )
        for kind in np.unique(fleet.first_alike).tolist()
    ]
