"""Ruin and recreate under simulated annealing (Christiaens and Vanden Berghe, 2020)."""

import math
from typing import NamedTuple

from operators.arrays import Flags, Longs, Nodes
from operators.compiler import inlined, kernel
from operators.costs import Costs
from operators.halt import halted
from operators.rng import Rng, random_unit
from operators.routes.detours import LONG_ROUTE
from operators.routes.neighbourhood import Neighbourhood
from operators.routes.penalties import Pricing, reprice
from operators.routes.recreate import EVERYWHERE, recreate
from operators.routes.ruin import remove_strings
from operators.routes.rules import Rules, as_capacity_only, lacks_early_customer
from operators.routes.solution import WorkingSolution, commit, roll_back, totals_of, write_genes
from operators.routes.tails import reverse_stretch, swap_tails

NO_COST = 2**62  # of an incumbent before there is one
ITERATIONS = 1000  # in a generation
REPEATS = 4  # iterations in a row around one seed, whose data is then in the cache
BLINK = 0.01  # the chance that a customer overlooks its best place
THOROUGH = 0.12  # the share of rebuilds that look at all routes
OUTWARD = 0.38  # the share that look at the routes of a customer's nearest neighbours
REACH = 10  # how many neighbours those are
MANY_ROUTES = 64  # with more, looking at all of them gets rarer in proportion


class AnnealSettings(NamedTuple):
    """A generation's settings. `tails` and `reversals` are shares of the rebuilds."""

    temperature: float
    removed: float
    longest: float
    tails: float
    pricing: Pricing
    reversals: float = 0.0


class Incumbent(NamedTuple):
    """The shortest feasible solution met: `tally` holds its cost and the length of its genes."""

    genes: Nodes
    tally: Longs


@kernel
def anneal(
    costs: Costs,
    stated_rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    incumbent: Incumbent,
    rng: Rng,
    settings: AnnealSettings,
    seeds: Nodes,
    generation: int,
    halt: Flags,
    other_rules: bool | None,
) -> None:
    """Runs one generation, which ruins around each of `seeds` in turn.

    `other_rules` is None for rules that are `capacity_only`, which get a leaner kernel.
    """
    if other_rules is None:  # noqa: SIM108, since numba prunes a statement's dead branch
        rules = as_capacity_only(stated_rules)
    else:
        rules = stated_rules
    counters = solution.counters[0]
    # On a large instance new incumbents come too often to copy each.
    copies, seed = 50_000 // (counters["customers"] + 1), 0
    if generation == 0:
        _keep_incumbent(solution, incumbent)
    for iteration in range(generation * ITERATIONS, (generation + 1) * ITERATIONS):
        if iteration % REPEATS == 0:
            if halted(halt):
                break
            seed = seeds[iteration // REPEATS % len(seeds)]
        reprice(solution.routes[solution.visits[seed]["slot"]], settings.pricing)
        # Drawn first, so that a rebuild can be given up as soon as it is too dear.
        threshold = -settings.temperature * math.log(1.0 - random_unit(rng))
        remove_strings(
            costs, rules, neighbourhood, solution, rng, seed, settings.removed, settings.longest
        )
        luck = random_unit(rng)
        if luck < settings.tails and counters["opened"] > 1:
            swap_tails(costs, rules, solution, rng)
        elif luck > 1 - settings.reversals and counters["opened"] > 0:
            reverse_stretch(costs, rules, solution)
        reach = _draw_reach(neighbourhood, solution, rng)
        patient = reach == EVERYWHERE or not costs.symmetric or _mendable(rules, solution)
        limit = math.inf if patient else threshold
        done = recreate(costs, rules, neighbourhood, solution, rng, limit, reach, BLINK)
        # The signature tells a rebuild that changed nothing, but is blind to a route's direction.
        differs = counters["signature"] != 0 or counters["change"] < -0.5
        if done and counters["change"] < threshold and differs:
            commit(rules, solution)
            if copies > 0:
                copies -= _keep_incumbent(solution, incumbent)
        else:
            roll_back(solution)
    _keep_incumbent(solution, incumbent)


@inlined
def _draw_reach(neighbourhood: Neighbourhood, solution: WorkingSolution, rng: Rng) -> int:
    """Looking everywhere gets rarer as it gets dearer, with many routes or with long ones."""
    luck, counters = random_unit(rng), solution.counters[0]
    length = max(1.0, counters["customers"] / (LONG_ROUTE * counters["used"]))
    if luck * max(MANY_ROUTES, counters["used"]) * length**3 < THOROUGH * MANY_ROUTES:
        return EVERYWHERE
    return min(REACH, neighbourhood.near.shape[1] - 1) if luck < THOROUGH + OUTWARD else 0


@inlined
def _mendable(rules: Rules, solution: WorkingSolution) -> bool:
    """Whether an insertion may lower a penalty, so that a rebuild cannot be judged half-way."""
    if rules.needs_early_customer or rules.min_routes > 1:
        for index in range(solution.counters[0]["opened"]):
            route = solution.routes[solution.saved[index]["slot"]]
            idle = route["stops"] == 0 and route["excess"] > 0
            if idle or lacks_early_customer(rules, totals_of(route)):
                return True
    return False


@inlined
def _keep_incumbent(solution: WorkingSolution, incumbent: Incumbent) -> bool:
    counters = solution.counters[0]
    if counters["broken"] > 0 or counters["distance"] >= incumbent.tally[0]:
        return False
    incumbent.tally[0], incumbent.tally[1] = (
        counters["distance"],
        write_genes(solution, incumbent.genes),
    )
    return True
