"""The peers. Those defined here read the file with their own reader, and run on one core.

Every function returns routes as lists of the file's node ids, depot left out.
"""

from collections.abc import Callable
from pathlib import Path

from benchmarks.fleet_peers import solve_pyvrp, with_time_out

Routes = list[list[int]]


def run_pyvrp(path: Path, seconds: float, seed: int) -> Routes:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(path, round_func="round")
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [[stop.idx + 2 for stop in route if stop.is_client()] for route in best.routes()]


def run_hgs(path: Path, seconds: float, seed: int) -> Routes:
    import hygese
    import vrplib

    instance = vrplib.read_instance(path, compute_edge_weights=False)
    data = {
        "x_coordinates": instance["node_coord"][:, 0],
        "y_coordinates": instance["node_coord"][:, 1],
        "demands": instance["demand"],
        "vehicle_capacity": instance["capacity"],
    }
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    return [[int(customer) + 1 for customer in route] for route in solver.solve_cvrp(data).routes]


def run_lkh(path: Path, seconds: float, seed: int) -> Routes:
    from elkai import _elkai

    # TIME_LIMIT holds for one run, so one run gets more trials than it can finish.
    parameters = (
        f"PROBLEM_FILE = :stdin:\nRUNS = 1\nMAX_TRIALS = 100000000\n"
        f"TIME_LIMIT = {seconds}\nSEED = {seed}\n"
    )
    return [list(_elkai.solve_problem(parameters, path.read_text()))]


PEERS: dict[str, Callable[[Path, float, int], Routes]] = {
    "pyvrp": run_pyvrp,
    "hgs": run_hgs,
    "lkh": run_lkh,
    "pyvrp on a vrp": with_time_out(solve_pyvrp),
}
