"""Genes for a `vrp`: before each route's stops, a marker that names its vehicle type."""

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Flags, Floats, Longs, Nodes, frozen
from operators.compiler import load
from operators.costs import cost_scale
from operators.fleets.exchange import exchange_routes, within_fleet
from operators.fleets.genes import read_genes
from operators.fleets.rules import LONGEST, VEHICLES, build_rules, number_nodes
from operators.fleets.solution import MAX_STRINGS, WorkingSolution, new_solution
from operators.partition import places_of
from operators.rng import Rng
from operators.routed import Exchanged, RoutedSpace
from operators.routes.exchange import neighbour_marks
from operators.space import Individual
from problems.distances import Matrix
from problems.errors import InputError
from problems.limits import MAX_MATRIX_NODES
from problems.problem import IndexRoutes
from problems.vrp.problem import VrpProblem


class FleetSpace(RoutedSpace):
    """A `vrp` problem as the kernels see it.

    A gene below `markers` starts a route. The last of them, `nowhere`, stands once, and starts the
    list of stops that are left out, with which the genes end. Valid genes hold each stop once, keep
    shipments together and in order, and use no more vehicles of a type than its `counts`. They may
    break the other rules. Markers in a row stand for no route.
    """

    # Plans of no cost may still differ in what they serve.
    lowest_cost = -np.inf

    def __init__(self, problem: VrpProblem) -> None:
        _require_room(problem)
        numbering = number_nodes(problem)
        self.kind, self.markers = problem.kind, numbering.markers
        self.nodes = frozen(numbering.nodes.astype(np.int32))
        self.scale = cost_scale(problem.distances)
        self.rules = build_rules(problem, numbering)
        self.costs = self.rules.roads.costs
        # For each of the problem's vehicles, its marker.
        alike = problem.fleet.first_alike[problem.fleet.type_of]
        self._marker_of = frozen(np.searchsorted(numbering.types, alike))
        self.slots = min(problem.fleet.size, len(problem.nodes.requests) + MAX_STRINGS + 1)
        self.generations_a_second = 40 if self.rules.rides else 90 if self.rules.paired else 180

    @property
    def nowhere(self) -> int:
        return self.markers - 1

    @property
    def counts(self) -> Longs:
        return self.rules.vehicles["count"]

    def count_routes(self, genes: Nodes) -> int:
        return int(np.count_nonzero(genes < self.nowhere))

    def requests(self, stops: Nodes) -> Nodes:
        return stops[self.rules.nodes["request"][stops] == stops]  # type: ignore[no-any-return]

    def driven(self, genes: Nodes) -> Nodes:
        """The genes of the routes that have stops."""
        routes = genes[: np.argmax(np.append(genes, self.nowhere) == self.nowhere)]
        stop = np.append(routes >= self.markers, False)
        return routes[stop[:-1] | stop[1:]]  # type: ignore[no-any-return]

    def left_out(self, genes: Nodes) -> Nodes:
        return genes[np.argmax(np.append(genes, self.nowhere) == self.nowhere) + 1 :]

    def joined(self, routes: Nodes, left_out: Nodes) -> Nodes:
        return np.concatenate([routes, [self.nowhere], left_out]).astype(np.int32)

    def measured(self, genes: Nodes) -> WorkingSolution:
        """A solution to read totals from. It may have any number of routes."""
        solution = new_solution(self.rules, self.count_routes(genes), changing=False)
        read_genes(self.rules, solution, genes)
        return solution

    def evaluate(self, genes: Nodes) -> Individual:
        """The excess counts required requests left out, and any broken rule is worse than all."""
        genes = self.joined(self.driven(genes), np.sort(self.left_out(genes)))
        solution = self.measured(genes)
        excess, primary, cost = self.rank(*self.tally(solution))
        if solution.counters["broken"][0]:
            everyone = float(self.rules.nodes["importance"].sum())
            excess += self.costs.size + everyone + float(solution.routes["excess"].sum())
        return Individual(genes, cost, excess, primary=primary)

    def tally(self, solution: WorkingSolution) -> tuple[float, float, float]:
        """The required requests left out, the objective's first measure and the cost."""
        counters = solution.counters[0]
        primary = {VEHICLES: counters["driving"], LONGEST: solution.routes["length"].max()}
        return counters["missing"], primary.get(self.rules.objective, 0.0), counters["cost"]

    def rank(self, missing: float, primary: float, cost: float) -> tuple[float, float, float]:
        """A tally in the problem's units."""
        if self.rules.objective == LONGEST and not self.rules.timed:
            primary /= self.scale
        return float(missing), _plain(primary), _plain(cost / self.scale)

    def legs(self, genes: Nodes) -> tuple[Floats, NDArray[np.bool_]]:
        """A route's first leg bears its fixed cost."""
        solution = self.measured(self.driven(genes))
        routes = solution.routes[: solution.counters["used"][0]]
        sizes = routes["stops"] + 1
        firsts = np.cumsum(sizes) - sizes
        rows = np.repeat(routes["start"] + 1 - firsts, sizes) + np.arange(sizes.sum())
        fixed = self.rules.vehicles["fixed_cost"][routes["vehicle"]]
        rates = (routes["cost"] - routes["surcharge"] - fixed) / (routes["distance"] + 1e-9 * sizes)
        legs = np.repeat(rates, sizes) * (solution.legs["distance"][rows] + 1e-9)
        legs[firsts] += fixed
        outer = np.zeros(len(legs), np.bool_)
        outer[firsts] = outer[firsts - 1] = True
        return legs, outer

    def marks(self, genes: Nodes) -> Longs:
        """0 for a stop that is left out."""
        marks = neighbour_marks(
            self.joined(self.driven(genes), genes[:0]) + 1, self.costs.size + 1
        )[1:]
        marks[: self.markers] = 0
        return marks

    def exchange(
        self, crossover: str, parent: Nodes, donor: Nodes, seed: int, count: int, rng: Rng
    ) -> Exchanged:
        child = exchange_routes(crossover, parent, donor, seed, count, self.markers, rng)
        sizes = np.argsort(np.argsort(self.rules.cargo.capacity.sum(axis=1), kind="stable"))
        genes = within_fleet(child.genes, self.markers, self.rules.vehicles, sizes)
        return child._replace(genes=genes)

    def places(self) -> Floats:
        return places_of(self.costs)

    def doubtful(self) -> Flags:
        """The requests that break a rule on every trip of their own, roads apart."""
        doubtful = np.zeros(self.costs.size, np.uint8)
        doubtful[self.requests(self.customers)] = 1
        for vehicle in range(len(self.counts)):
            asked = np.flatnonzero(doubtful & self.rules.allowed[:, vehicle])
            if len(asked):
                partners = self.rules.nodes["partner"][asked]
                trips = np.column_stack([np.full_like(asked, vehicle), asked, partners])
                trips[partners == asked, 2] = -1
                routes = self.measured(trips[trips >= 0].astype(np.int32)).routes[: len(asked)]
                doubtful[asked] = (routes["excess"] > 0) & (routes["barred"] == 0)
        return doubtful

    def decode(self, genes: Nodes) -> IndexRoutes:
        routes = self.driven(genes)
        pieces = np.split(routes, np.flatnonzero(routes < self.markers))[1:]
        return [self.nodes[piece[1:]].tolist() for piece in pieces]

    def vehicles(self, genes: Nodes) -> list[int]:
        routes = self.driven(genes)
        markers = routes[routes < self.markers]
        vehicles = np.zeros(len(markers), np.int64)
        for marker in np.unique(markers):
            own = markers == marker
            vehicles[own] = np.flatnonzero(self._marker_of == marker)[: own.sum()]
        return vehicles.tolist()

    def encode(self, routes: IndexRoutes) -> Nodes:
        return self.encode_with_vehicles(routes, None)

    def encode_with_vehicles(self, routes: IndexRoutes, vehicles: list[int] | None) -> Nodes:
        """Without `vehicles`, the routes take the fleet's in order."""
        stops = self.customers
        number_of = dict(zip(self.nodes[stops].tolist(), stops.tolist(), strict=True))
        genes = []
        for vehicle, route in zip(vehicles or range(len(routes)), routes, strict=True):
            if route:
                genes += [self._marker_of[vehicle], *(number_of[node] for node in route)]
        return self.joined(np.array(genes, np.int32), np.setdiff1d(stops, genes))

    def is_valid(self, genes: Nodes) -> bool:
        times = np.bincount(genes, minlength=self.costs.size)
        return bool((times[self.nowhere :] == 1).all()) and self.is_sound(genes, self.counts)

    def is_sound(self, genes: Nodes, fleet: Longs) -> bool:
        """Like `is_valid`, for genes that may lack some requests, and have only that `fleet`."""
        stops, routes = genes[genes >= self.markers], self.driven(genes)
        markers = genes[genes < self.markers]
        if not (
            len(markers)
            and genes[0] < self.markers
            and markers[-1] == self.nowhere
            and (markers[:-1] < len(self.counts)).all()
            and len(markers) <= self.slots + 1
            and np.diff(np.sort(stops)).all()
        ):
            return False
        used = np.bincount(routes[routes < self.markers], minlength=len(self.counts))
        return bool((used <= fleet).all()) and (not self.rules.paired or self._paired(genes))

    def _paired(self, genes: Nodes) -> bool:
        route, position = np.full((2, self.costs.size), -1)
        route[genes], position[genes] = np.cumsum(genes < self.markers), np.arange(len(genes))
        stops, nodes = genes[genes >= self.markers], self.rules.nodes
        in_order = position[nodes["request"][stops]] <= position[stops]
        together = route[nodes["partner"][stops]] == route[stops]
        return bool((together & (in_order | (route[stops] == route[self.nowhere]))).all())

    def compile(self) -> None:
        solution = new_solution(self.rules, 0, changing=False)
        load(read_genes, self.rules, solution, np.zeros(1, np.int32))


def _require_room(problem: VrpProblem) -> None:
    """The kernels' matrices have a row for each stop, however few places the stops are at."""
    travel, stops = problem.travel, len(problem.nodes.visits)
    tabled = isinstance(travel.distances, Matrix) or travel.durations is not None
    if tabled and stops > MAX_MATRIX_NODES:
        raise InputError(
            f"a matrix serves at most {MAX_MATRIX_NODES:,} stops, not {stops:,}; "
            "join the stops that share a place, or give coordinates alone"
        )


def _plain(total: float) -> float:
    """Without the last digits, which depend on the order of the routes."""
    return float(f"{total:.12g}")
