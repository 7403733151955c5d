"""VROOM and PyVRP on shipments with one depot and one vehicle type. Both return routes of ids.

They count in whole numbers, so they get thousandths, with travel times rounded up.
"""

from typing import Any

import numpy as np

from benchmarks.vroom_agreement import ask_vroom
from problems.problem import Routes
from problems.vrp.problem import VrpProblem

SCALE = 1000
VEHICLE_PRICE = 5000 * SCALE  # more than any distance that one vehicle more saves


def _tables(problem: VrpProblem) -> tuple[Any, Any]:
    places = problem.nodes.place
    lengths = SCALE * problem.travel.distance(places[:, None], places)
    return lengths.round().astype(int), np.ceil(lengths - 1e-6).astype(int)


def _times(problem: VrpProblem, node: int) -> list[int]:
    nodes = problem.nodes
    return [round(SCALE * column[node]) for column in (nodes.opens, nodes.closes, nodes.service)]


def run_vroom(problem: VrpProblem, seconds: float, threads: int) -> Routes:
    """At its highest level of exploration, with a price on each vehicle."""
    nodes, (costs, durations) = problem.nodes, _tables(problem)

    def step(node: int) -> dict[str, Any]:
        *window, service = _times(problem, node)
        return {"id": node, "location_index": node, "service": service, "time_windows": [window]}

    vehicle = {
        "start_index": 0,
        "end_index": 0,
        "capacity": [int(problem.fleet.capacity[0, 0])],
        "time_window": _times(problem, 0)[:2],
        "costs": {"fixed": VEHICLE_PRICE},
    }
    request = {
        "vehicles": [vehicle | {"id": number} for number in range(problem.fleet.size)],
        "shipments": [
            {
                "amount": [int(nodes.loaded[pickup, 0])],
                "pickup": step(pickup),
                "delivery": step(int(nodes.partner[pickup])),
            }
            for pickup in nodes.requests.tolist()
        ],
        "matrices": {"car": {"durations": durations.tolist(), "costs": costs.tolist()}},
    }
    routes = ask_vroom(request, threads=threads, seconds=seconds)["routes"]
    return [[problem.ids[step["id"]] for step in route["steps"][1:-1]] for route in routes]


def run_pyvrp(problem: VrpProblem, seconds: float, seed: int) -> Routes:
    """By distance alone."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    nodes, (costs, durations) = problem.nodes, _tables(problem)
    pairs = [(pickup, int(nodes.partner[pickup])) for pickup in nodes.requests.tolist()]
    opens, closes, _ = _times(problem, 0)
    capacity = [int(problem.fleet.capacity[0, 0])]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in problem.ids],
        clients=[],
        depots=[pyvrp.Depot(0, opens, closes)],
        vehicle_types=[
            pyvrp.VehicleType(problem.fleet.size, capacity, tw_early=opens, tw_late=closes)
        ],
        distance_matrices=[costs],
        duration_matrices=[durations],
        shipments=[
            pyvrp.Shipment(
                a, b, *_times(problem, a), *_times(problem, b), [int(nodes.loaded[a, 0])]
            )
            for a, b in pairs
        ],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [
        [problem.ids[pairs[stop.idx][stop.is_delivery()]] for stop in route if stop.is_shipment()]
        for route in best.routes()
    ]
