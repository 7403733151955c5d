"""How many teams and regions a route problem is divided into, and for how long each is dealt."""

import math

import numpy as np

from islands.core.cooperation import Turn
from islands.core.deme import Setup
from islands.demes.routes.budget import (
    DESCENT_EFFORT,
    DESCENT_SHARE,
    breeding_share,
    expected_generations,
    fitting_cycles,
)
from islands.demes.routes.parameters import AnnealingParameters
from operators.routed import RoutedSpace
from operators.routes.anneal import ITERATIONS
from operators.routes.detours import LONG_ROUTE

FEWEST_ROUTES = 8  # in a region of whole routes
FEWEST_STOPS = 120  # in any region
FEWEST_LONG_ROUTES = 5  # with fewer in each, regions cut through long routes
FEWEST_CUT_STOPS = 240  # in such a region
HUGE_ROUTE = 400  # stops; such routes are cut even on one island, to keep iterations quick
HUGE_STOPS = 1000  # in a region then
WHOLE_SHARE = 0.5  # of the rounds keep routes whole all the same, so that they can swap tails
ROUNDS = 30  # in a cycle, times the square root of the regions
FEWEST_ROUNDS = 10  # an island takes more regions in a round only while so many rounds remain
SHORTEST_EPOCH = 5  # generations, against which reading a region costs little
LONGEST_EPOCH = 1.0  # seconds, so that a new island soon has work
MOST_REGIONS = 2**14


class Division:
    """The plan for a first solution of so many `routes`."""

    def __init__(self, setup: Setup[RoutedSpace, AnnealingParameters], routes: int) -> None:
        self.setup, self.routes = setup, routes
        self.customers = setup.space.costs.size - setup.space.markers
        self.generations = expected_generations(setup)
        stops = self.customers / routes if setup.space.cuts_routes else 0
        self.may_cut, self.must_cut = stops > LONG_ROUTE, stops > HUGE_ROUTE

    @property
    def most_regions(self) -> int:
        most = self.routes // (FEWEST_LONG_ROUTES if self.may_cut else FEWEST_ROUTES)
        if self.may_cut:  # and in the rounds that keep routes whole, two of them can swap tails
            most = max(most, min(self.routes // 2, self.customers // FEWEST_CUT_STOPS))
        return max(1, min(MOST_REGIONS if self.must_cut else most, self.customers // FEWEST_STOPS))

    def teams(self) -> int:
        """As many as one island with the whole budget would run cycles, or as the size forces."""
        islands = self.setup.count
        cycles = fitting_cycles(islands * self.generations, self.customers + 1)
        members = min(self.most_regions, islands // cycles)
        if members > 1 or (members == 1 and self._regions_each(1) > 1):
            return math.ceil(islands / members)
        return 0

    def cycle_end(self, teams: int) -> float:
        return 1 - breeding_share(self.setup.parameters, teams)

    def descent_share(self, islands: int) -> float:
        effort = DESCENT_EFFORT * self.customers / ITERATIONS
        return min(1 / DESCENT_SHARE, effort / (islands * self.generations))

    def next_round(self, turn: Turn, islands: int, span: float, left: float) -> tuple[int, float]:
        """Its regions, and the share of an island's budget that each gets.

        The cycle takes the share `span` of the budget, and has so much `left`.
        """
        shortest = max(turn.shortest, (turn.generations or SHORTEST_EPOCH) / self.generations)
        each = max(1, min(self._regions_each(islands), int(span / shortest / FEWEST_ROUNDS)))
        # Routes may have become fewer since the teams were formed, and no island should idle.
        regions = min(each * islands, max(self.most_regions, min(islands, self.routes)))
        share = span / each / (ROUNDS * math.sqrt(regions))
        longest = LONGEST_EPOCH * self.setup.space.generations_a_second / self.generations
        share = max(shortest, min(share, longest))
        return regions, left / each / max(1, round(left / each / share))

    def cuts_through_routes(self, regions: int, random: np.random.Generator) -> bool:
        enough = self.routes >= FEWEST_LONG_ROUTES * regions and not self.must_cut
        if enough or not self.may_cut:
            return False
        return self.routes < 2 * regions or random.random() >= WHOLE_SHARE

    def _regions_each(self, islands: int) -> int:
        return max(1, self.customers // HUGE_STOPS // islands) if self.must_cut else 1
