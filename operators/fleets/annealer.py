"""A working solution of a `vrp` and the kernels that change it, behind plain methods."""

import math

import numpy as np

from operators.arrays import Flags, Floats, Longs, Nodes, private_zeros
from operators.compiler import load
from operators.fleets.anneal import COST, LENGTH, PRIMARY, Incumbent, Odds, Sweep, anneal
from operators.fleets.genes import read_genes, write_genes
from operators.fleets.loads import fewest_vehicles
from operators.fleets.neighbourhood import FAR, HEAVY, Neighbourhood
from operators.fleets.regions import FleetRegion
from operators.fleets.rules import LONGEST, VEHICLES
from operators.fleets.solution import new_solution
from operators.fleets.space import FleetSpace
from operators.halt import new_halt
from operators.rng import Rng
from operators.routes.anneal import ITERATIONS, REPEATS, AnnealSettings
from operators.routes.penalties import Pricing
from operators.space import Individual

UNLIMITED = 2**40
STEADY = Pricing(1.0, 1.0, 0.0, math.inf)
PLAIN = Odds._make(type(odd)() for odd in Odds())  # all 0
EMPHASIS = 10.0  # under `longest`, a unit of the longest route counts as so many of any other
BAND = 30.0  # routes within this many temperatures of the longest share in that
INSISTENCE = 100  # now and then so many times more, so that no cost stands in its way
INSISTENT_STOPS = 16  # such generations are one further apart for each so many stops
ABSENCE_STEP = 0.1  # temperatures, by which an absence gets dearer in an iteration
SHEDDING_ODDS = Odds(urgent=0.4, apart_if_pressed=0.3)
ODDS = Odds(apart_if_pressed=0.25)


class FleetAnnealer:
    """One island's solution under ruin and recreate, and the best sound one since `read`."""

    def __init__(
        self, space: FleetSpace, neighbourhood: Neighbourhood, rng: Rng, halt: Flags
    ) -> None:
        self.space, self.neighbourhood, self.rng, self.halt = space, neighbourhood, rng, halt
        self.solution = new_solution(space.rules, space.slots)
        self._counters = self.solution.counters[0]
        self._genes = np.zeros(space.costs.size + space.slots, np.int32)
        self._incumbent = Incumbent(np.zeros_like(self._genes), private_zeros(4, np.float64))
        self._fleet = space.counts

    def compile(self, settings: AnnealSettings) -> None:
        state = self.space.rules, self.neighbourhood, self.solution, self._incumbent, self.rng
        load(anneal, *state, self._sweep(settings, 0), self._genes, self.halt)
        load(write_genes, self.space.rules, self.solution, self._genes)

    @property
    def weights(self) -> Floats:
        """The penalty weight of each route, to read and to set."""
        return self.solution.routes["weight"][: self.space.slots]

    @property
    def broken(self) -> bool:
        return bool(self._counters["broken"])

    @property
    def absences(self) -> Floats:
        """While absences are counted, the price of leaving each request out; else 0."""
        return self.solution.visits["absences"]

    @property
    def most_driving(self) -> int:
        """A limit on the number of routes."""
        return int(self._counters["most_driving"])

    @most_driving.setter
    def most_driving(self, limit: int) -> None:
        self._counters["most_driving"] = limit

    def construct(self, genes: Nodes | None = None) -> Nodes:
        """Genes that break no rule: the sound routes of `genes`, and whatever else fits in."""
        space = self.space
        routes = np.zeros(0, np.int32) if genes is None else space.driven(genes)
        sound = space.measured(routes).routes["excess"] == 0
        requests = self.read(routes[sound[np.cumsum(routes < space.markers) - 1]])
        far, nodes = self.neighbourhood.ranks[FAR, requests], space.rules.nodes[requests]
        self.most_driving = UNLIMITED
        self.insert(requests[np.lexsort((far, -nodes["importance"]))], strict=True)
        return self.current()

    def read(self, genes: Nodes) -> Nodes:
        """Returns the requests that `genes` lack, heavy ones first. They are left out so far.

        Under the objective `vehicles`, a solution that serves whom it can gets no more routes.
        """
        space, left_out = self.space, self.space.left_out(genes)
        lacking = space.customers[
            np.bincount(genes, minlength=space.costs.size)[space.markers :] == 0
        ]
        routes = genes[: np.argmax(np.append(genes, space.nowhere) == space.nowhere)]
        self._load(space.joined(routes, np.append(left_out, lacking)), space.counts)
        if space.rules.objective == VEHICLES and not self._hopeful(left_out).any():
            self.most_driving = self._counters["driving"]
        lacking = space.requests(lacking)
        return lacking[np.argsort(self.neighbourhood.ranks[HEAVY, lacking], kind="stable")]

    def _hopeful(self, stops: Nodes) -> Flags:
        """Which of them are required and can be served."""
        nodes = self.space.rules.nodes[stops]
        return nodes["required"] & (self.neighbourhood.doubtful[nodes["request"]] == 0)  # type: ignore[no-any-return]

    def read_region(self, region: FleetRegion) -> None:
        """The other methods then see this region alone."""
        self._load(region.genes, region.fleet)

    def _load(self, genes: Nodes, fleet: Longs) -> None:
        read_genes(self.space.rules, self.solution, genes)
        self.solution.free[:] += fleet
        self.absences[:] = self._counters["steepness"] = 0
        self._fleet, self.most_driving = fleet, UNLIMITED
        self._incumbent.tally[:] = math.inf, math.inf, math.inf, 0

    @property
    def has_shed(self) -> bool:
        """Whether the incumbent has no more routes than the limit."""
        return bool(self._incumbent.tally[PRIMARY] <= self.most_driving)

    @property
    def lacks_room(self) -> bool:
        """Whether the incumbent leaves out a required request that a vehicle could serve."""
        best = self.incumbent()
        return best is None or bool(self._hopeful(self.space.left_out(best)).any())

    def count_absences(self, price: float) -> None:
        """Until the next `read`, no insertion breaks a rule (Christiaens and Vanden Berghe, 2020).

        Leaving a required request out has that `price`, and more for each iteration that does so.
        """
        self.absences[:] = price * self.space.rules.nodes["required"]

    def shed_route(self) -> bool:
        """Leaves out the route with the fewest required stops, unless the loads need all routes."""
        space, best = self.space, self.incumbent()
        assert best is not None
        routes = space.driven(best)
        route_of = np.cumsum(routes < space.markers) - 1
        required = space.rules.nodes["required"][routes] & (routes >= space.markers)
        if space.count_routes(routes) <= fewest_vehicles(space.rules.cargo, routes[required]):
            return False
        prices = self.absences.copy()
        easiest = np.lexsort((np.bincount(route_of), np.bincount(route_of, required)))[0]
        self.read(routes[route_of != easiest])
        self.set_incumbent(best)
        self.most_driving = self._counters["driving"]
        self.absences[:] = prices
        return True

    def insert(self, requests: Nodes, *, strict: bool = False) -> None:
        """Into an empty solution even optional ones go, since one alone seldom pays for a route."""
        odds = PLAIN._replace(greedy=float(self._counters["driving"] == 0))
        requests = self.space.requests(requests)
        sweep = Sweep(0, len(requests), 1, 0.0, 0.0, 1.0, STEADY, odds, strict)
        self._run(sweep, requests, new_halt())

    def anneal(self, settings: AnnealSettings, seeds: Nodes, generation: int) -> None:
        sweep = self._sweep(settings, generation)
        if self.absences.any():
            step = ABSENCE_STEP * settings.temperature
            sweep = sweep._replace(strict=True, absence=step, odds=SHEDDING_ODDS)
        elif self.space.rules.objective == LONGEST:
            self._balance(settings.temperature, generation)
            sweep = sweep._replace(temperature=settings.temperature * EMPHASIS)
        self._run(sweep, seeds, self.halt)

    def _sweep(self, settings: AnnealSettings, generation: int) -> Sweep:
        first = generation * ITERATIONS
        temperature, removed, longest, tails, pricing, _ = settings
        odds = ODDS._replace(tails=tails)
        return Sweep(
            first, first + ITERATIONS, REPEATS, temperature, removed, longest, pricing, odds
        )

    def _run(self, sweep: Sweep, seeds: Nodes, halt: Flags) -> None:
        state = self.neighbourhood, self.solution, self._incumbent, self.rng
        anneal(self.space.rules, *state, sweep, seeds, halt)

    def _balance(self, temperature: float, generation: int) -> None:
        """Prices the band below the longest route. At first it reaches down to an even share."""
        routes = self.solution.routes[: self._counters["used"]]
        longest, total = routes["length"].max(initial=0.0), routes["length"].sum()
        if total > 0:
            rate = max(routes["cost"].sum(), 1.0) / total
            uneven = longest - total / min(self._fleet.sum(), self._counters["present"])
            band = BAND * temperature / rate + uneven / (1 + generation)
            self._counters["fair_length"] = longest - band
            period = 2 + self._counters["present"] // INSISTENT_STOPS
            emphasis = EMPHASIS * (INSISTENCE if generation % period == 1 else 1)
            self._counters["steepness"] = emphasis * rate / (2 * band)

    def current(self) -> Nodes:
        return self._genes[: write_genes(self.space.rules, self.solution, self._genes)].copy()

    def incumbent(self) -> Nodes | None:
        length = int(self._incumbent.tally[LENGTH])
        return self._incumbent.genes[:length].copy() if length else None

    def length(self, *, of_incumbent: bool = False) -> float:
        """The cost in the kernels' units."""
        return float(self._incumbent.tally[COST] if of_incumbent else self._counters["cost"])

    def beats(self, rival: Individual) -> bool:
        """Whether the incumbent is better."""
        missing, primary, cost, length = self._incumbent.tally
        return bool(length) and self.space.rank(missing, primary, cost) < rival.rank

    def set_incumbent(self, genes: Nodes) -> None:
        self._incumbent.genes[: len(genes)] = genes
        self._incumbent.tally[:] = *self.space.tally(self.space.measured(genes)), len(genes)
