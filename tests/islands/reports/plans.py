"""Results for pages, made from given routes, so that no search has to be compiled."""

import numpy as np

import islands
from islands.core.history import Improvement, Sample
from islands.core.progress import CoordinatorStatus, IslandStatus
from islands.result import Result
from problems.vrp.plan import plan_details


def result_for(problem, routes, vehicles=None):
    verdict = problem.check(routes, vehicles)
    counts = dict.fromkeys(("generations", "sent", "received", "restarts"), 0)
    return Result(
        instance=problem,
        problem=problem.kind,
        routes=routes,
        cost=verdict.cost,
        feasible=verdict.feasible,
        violations=verdict.violations,
        **{"algorithm": "auto", "topology": "none", "backend": "local", "stop": "time"},
        **{"seed": 1, "seconds": 1.0, "migrations": [], "traffic": {}},
        islands=[IslandStatus(best=verdict.cost, host=None, pid=None, traits={}, **counts)],
        coordinator=CoordinatorStatus(host="here", pid=1, restarts=0),
        history=[Improvement(0.1, 1, verdict.cost)],
        samples=[[Sample(0.1, 1, verdict.cost, {})]],
        **plan_details(problem, verdict),
    )


def large_day(stops, per_route):
    """Each van serves a strip of a town, from west to east, within windows of two hours."""
    rng = np.random.default_rng(1)
    strips = np.arange(stops) // per_route
    north = 52.4 + 0.2 * (strips + rng.random(stops)) / (strips[-1] + 1)
    east = 13.2 + 0.4 * (np.arange(stops) % per_route + rng.random(stops)) / per_route
    hours = 8 + 6 * (np.arange(stops) % per_route) // per_route
    problem = islands.vrp(
        latlon=[(52.5, 13.4), *zip(north, east, strict=True)],
        names=["Depot", *(f"Shop {k}" for k in range(stops))],
        speed=30,
        depots=[islands.Depot("Depot")],
        vehicles=[islands.VehicleType(id="van", count=int(strips[-1]) + 1, capacity=9 * per_route)],
        stops=[
            islands.Stop(f"Shop {k}", delivery=7, window=f"{hour}:00-{hour + 2}:00", service="2min")
            for k, hour in enumerate(hours)
        ],
    )
    routes = [[f"Shop {k}" for k in np.flatnonzero(strips == s)] for s in range(strips[-1] + 1)]
    return result_for(problem, routes, list(problem.fleet.vehicle_ids))
