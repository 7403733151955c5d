"""Small random problems of every kind that the genetic algorithms solve."""

import numpy as np

from problems.cluster import ClusterProblem
from problems.distances import Matrix, Points
from problems.fleet import FleetProblem
from problems.tour import TourProblem

TOURS = ("tsp", "atsp", "open", "fixed", "fixed-directed", "one-point")
CLUSTERS = ("gtsp", "agtsp")
FLEETS = ("cvrp", "acvrp", "tight", "lengths", "one-vehicle", "vrpb", "amtspb")
KINDS = (*TOURS, *CLUSTERS, *FLEETS)


def sample(kind, size, seed=0):
    generator = np.random.default_rng(seed)
    points = Points(generator.random((size, 2)) * 100)
    matrix = Matrix(generator.integers(0, 100, (size, size)))
    demands = generator.integers(1, 10, size)
    clusters = tuple(generator.integers(0, generator.integers(1, size), size).tolist())
    late = np.arange(size) % 2 == 0
    tight = max(12, int(demands[1:].sum() / 3 * 1.15))
    fleet = {"distances": points, "demands": demands, "capacity": 20}
    chains = ((4, 1), (1, 3), (0, 5))
    backhauls = {"variant": "vrpb", "late": late, "vehicles": 3, "use_all_vehicles": True}
    rides = backhauls | {"variant": "amtspb", "vehicles": 4, "max_stops": size // 3}
    build, fields = {
        "tsp": (TourProblem, {"distances": points}),
        "atsp": (TourProblem, {"distances": matrix}),
        "open": (TourProblem, {"distances": points, "open": True, "start": 2, "end": 0}),
        "fixed": (TourProblem, {"distances": points, "fixed_edges": chains}),
        "fixed-directed": (TourProblem, {"distances": matrix, "fixed_edges": chains}),
        "one-point": (TourProblem, {"distances": Points(np.zeros((size, 2)))}),
        "gtsp": (ClusterProblem, {"distances": points, "clusters": clusters}),
        "agtsp": (ClusterProblem, {"distances": matrix, "clusters": clusters}),
        "cvrp": (FleetProblem, fleet),
        "acvrp": (FleetProblem, fleet | {"distances": matrix, "depot": 3}),
        "tight": (FleetProblem, fleet | {"capacity": tight, "vehicles": 3}),
        "lengths": (FleetProblem, fleet | {"max_length": 300, "service_times": np.full(size, 5)}),
        "one-vehicle": (FleetProblem, {"distances": points, "vehicles": 1}),
        "vrpb": (FleetProblem, fleet | backhauls | {"capacity": tight}),
        "amtspb": (FleetProblem, {"distances": matrix} | rides),
    }[kind]
    return build(**fields)


def verdict(problem, space, genes):
    """What the problem's own checker says of the genes."""
    return problem.check(space.decode(space.validate(genes)))
