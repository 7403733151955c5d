"""Small routing problems, one for each mix of rules and form of costs."""

import numpy as np

from islands.core.deme import Setup
from islands.demes.routes.annealing import AnnealingDeme
from islands.demes.routes.parameters import AnnealingParameters
from operators.routes.space import RouteSpace
from problems.distances import Matrix, Points
from problems.fleet import FleetProblem

VARIANTS = ("plain", "unrounded", "directed", "timed", "fleet", "backhauls", "stops")


def fleet_problem(variant, size=40, seed=1):
    random = np.random.default_rng(seed)
    points = random.integers(0, 1000, (size, 2))
    demands = np.array([0, *random.integers(1, 10, size - 1)])
    directed = Matrix(random.integers(0, 1000, (size, size)))
    late = np.arange(size) % 3 == 1
    vehicles = int(demands.sum()) // 30 + 2
    plain = {"distances": Points(points, rounding="nearest"), "demands": demands, "capacity": 30}
    changes = {
        "plain": {},
        "unrounded": {"distances": Points(points / 7), "demands": demands / 10, "capacity": 3.0},
        "directed": {"distances": directed},
        "long": {"capacity": 220},
        "timed": {"max_length": 2900, "service_times": np.full(size, 60.5), "capacity": 60},
        "fleet": {"vehicles": vehicles + 1, "use_all_vehicles": True},
        "backhauls": {"variant": "vrpb", "late": late, "vehicles": vehicles},
        "stops": {
            **{"variant": "amtspb", "distances": directed, "late": late, "capacity": np.inf},
            **{"max_stops": size // 3, "vehicles": 4, "use_all_vehicles": True},
        },
    }
    return FleetProblem(**plain | changes[variant])


def annealing_deme(problem, generations=60, parameters=None, **setup):
    space, parameters = RouteSpace(problem), AnnealingParameters(**parameters or {})
    shared = AnnealingDeme.prepare(space, parameters)
    given = {"space": space, "parameters": parameters, "shared": shared, "generations": generations}
    return AnnealingDeme(Setup(**given | setup))
