"""Genes for routes: the depot, node 0, before each route's customers."""

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Floats, Longs, Nodes, frozen
from operators.compiler import load
from operators.costs import build_costs, cost_scale, cycle_cost
from operators.partition import places_of
from operators.rng import Rng
from operators.routed import Exchanged, RoutedSpace
from operators.routes.coordinates import build_coordinates
from operators.routes.exchange import exchange_routes, neighbour_marks
from operators.routes.neighbourhood import arc_lengths
from operators.routes.rules import DEPOT, build_rules, solution_excess
from operators.space import Individual
from problems.fleet import FleetProblem
from problems.problem import IndexRoutes

MATRIX_LIMIT = 4000  # up to this many nodes, distances are worked out beforehand
# In a plane, a square root is quicker than a matrix that has outgrown the cache.
PLANE_MATRIX_LIMIT = 1200


class RouteSpace(RoutedSpace):
    """A fleet problem as the kernels see it.

    Valid genes have at most `rules.max_routes` routes, each with its late customers last.
    They may break the other rules. Depots in a row stand for no route.
    """

    generations_a_second = 700

    def __init__(self, problem: FleetProblem) -> None:
        self.kind = problem.kind
        self.nodes = frozen(np.array([problem.depot, *problem.customers], np.int32))
        self.scale = cost_scale(problem.distances)
        self.coordinates = build_coordinates(problem.distances, self.nodes, self.scale)
        limit = PLANE_MATRIX_LIMIT if len(self.coordinates) else MATRIX_LIMIT
        self.costs = build_costs(problem.distances, self.nodes, limit)
        self.rules = build_rules(problem, self.nodes, self.scale)
        self.slots, self.cuts_routes = self.rules.max_routes, self.rules.capacity_only

    def evaluate(self, genes: Nodes) -> Individual:
        needed = (genes != DEPOT) | (np.roll(genes, -1) != DEPOT)
        genes = np.array(genes[needed] if needed.any() else genes[:1], np.int32)
        cost = cycle_cost(self.costs, genes) / self.scale
        return Individual(genes, cost, solution_excess(self.costs, self.rules, genes))

    def decode(self, genes: Nodes) -> IndexRoutes:
        pieces = np.split(genes, np.flatnonzero(genes == DEPOT))
        return [self.nodes[piece[1:]].tolist() for piece in pieces if len(piece) > 1]

    def encode(self, routes: IndexRoutes) -> Nodes:
        depot = int(self.nodes[DEPOT])
        stops = [node for route in routes if route for node in (depot, *route)]
        return self._numbers(stops or [depot])

    def is_valid(self, genes: Nodes) -> bool:
        following = np.roll(genes, -1)
        late = self.rules.late
        return bool(
            genes[0] == DEPOT
            and (np.bincount(genes, minlength=self.costs.size)[1:] == 1).all()
            and ((genes == DEPOT) & (following != DEPOT)).sum() <= self.rules.max_routes
            and ((late[genes] <= late[following]) | (following == DEPOT)).all()
        )

    def legs(self, genes: Nodes) -> tuple[Floats, NDArray[np.bool_]]:
        heads = np.roll(genes, -1)
        lengths = arc_lengths(self.costs, genes, heads).astype(float)
        return lengths, (genes == DEPOT) | (heads == DEPOT)

    def marks(self, genes: Nodes) -> Longs:
        return neighbour_marks(genes, self.costs.size)

    def exchange(
        self, crossover: str, parent: Nodes, donor: Nodes, seed: int, count: int, rng: Rng
    ) -> Exchanged:
        return exchange_routes(crossover, parent, donor, seed, count, rng)

    def places(self) -> Floats:
        if len(self.coordinates):
            return frozen(self.coordinates.astype(np.float64))
        return places_of(self.costs)

    def compile(self) -> None:
        super().compile()
        load(solution_excess, self.costs, self.rules, np.zeros(1, np.int32))
