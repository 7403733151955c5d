"""Ruin and recreate under simulated annealing, as for routes, with every rule of a `vrp`."""

import math
from typing import NamedTuple

from operators.arrays import Flags, Floats, Nodes, signed
from operators.compiler import inlined, inner, kernel
from operators.fleets.genes import write_genes
from operators.fleets.moves import change_vehicle, free_vehicle, swap_tails
from operators.fleets.neighbourhood import Neighbourhood
from operators.fleets.recreate import ANY, BOUNDLESS, EVERYWHERE, Manner, recreate
from operators.fleets.ruin import Ruin, remove_strings
from operators.fleets.rules import LONGEST, VEHICLES, Rules
from operators.fleets.solution import LEFT_OUT, WorkingSolution, commit, roll_back
from operators.halt import halted
from operators.rng import Rng, random_below, random_unit
from operators.routes.penalties import Pricing, reprice

# What a solution is ranked by: required requests left out, the objective's first measure, and cost.
MISSING, PRIMARY, COST, LENGTH = range(4)
CLOSE = 1e-12  # sums that differ by less than this share are equal
MOST_OFFERS = 50  # left-out requests, from which a new route is made
MANY_ROUTES = 64  # with more, looking at all of them gets rarer in proportion


class Odds(NamedTuple):
    """The shares of the iterations that do each of these things."""

    blink: float = 0.01  # of the places, that a request overlooks
    thorough: float = 0.12  # look at all routes
    outward: float = 0.38  # look at the routes of a request's nearest neighbours
    reach: int = 10  # how many neighbours those are
    tails: float = 0.1  # swap tails
    split: float = 0.02  # split a route in two
    fresh: float = 0.02  # start a new route
    vehicle: float = 0.15  # change a route's vehicle, in a mixed fleet
    greedy: float = 0.5  # let optional requests pay more than their prizes
    apart: float = 0.02  # ruin in two distant places
    apart_if_pressed: float = 0.1  # the same, where a route is broken or a stop is missing
    urgent: float = 0.2  # ruin around a required request that is left out


class Sweep(NamedTuple):
    """The iterations from `first` up to `end`, which ruin around each seed `repeats` times in turn.

    With `removed` 0 they only insert their seeds. If `strict`, no insertion breaks a rule.
    `absence` is added to the price of each required request for each iteration that leaves it out.
    """

    first: int
    end: int
    repeats: int
    temperature: float
    removed: float
    longest: float
    pricing: Pricing
    odds: Odds
    strict: bool = False
    absence: float = 0.0


class Incumbent(NamedTuple):
    """The best solution met that breaks no rule. `tally` holds its rank and its genes' length."""

    genes: Nodes
    tally: Floats


@kernel
def anneal(
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    incumbent: Incumbent,
    rng: Rng,
    sweep: Sweep,
    seeds: Nodes,
    halt: Flags,
) -> None:
    counters, odds = solution.counters[0], sweep.odds
    # On a large instance new incumbents come too often to copy each.
    copies, seed = 50_000 // (1 + counters["present"] + counters["left_out"]), 0
    _recount(rules, solution)
    _keep_incumbent(rules, solution, incumbent)
    for iteration in range(sweep.first, sweep.end):
        if iteration % sweep.repeats == 0:
            if halted(halt):
                break
            seed = _draw_seed(solution, rng, odds, seeds[iteration // sweep.repeats % len(seeds)])
        if solution.visits[seed]["slot"] >= 0:
            reprice(solution.routes[solution.visits[seed]["slot"]], sweep.pricing)
        # Drawn first, so that a rebuild can be given up as soon as it is too dear.
        threshold = -sweep.temperature * math.log(1.0 - random_unit(rng))
        fresh = free_vehicle(solution, rng) if random_unit(rng) < odds.fresh else ANY
        ruin = _draw_ruin(solution, rng, sweep, seeds, seed, fresh)
        remove_strings(rules, neighbourhood, solution, rng, ruin)
        _change_routes(rules, solution, rng, odds)
        manner = _draw_manner(rules, neighbourhood, solution, rng, sweep, threshold, fresh)
        done = recreate(rules, neighbourhood, solution, rng, manner)
        # Most rebuilds that leave the price as it was have changed nothing.
        differs = abs(counters["change"]) > CLOSE * counters["cost"] or iteration % 8 == 0
        if sweep.removed == 0 or (done and counters["change"] <= threshold and differs):
            commit(rules, solution)
            if copies > 0 and sweep.removed > 0:
                copies -= _keep_incumbent(rules, solution, incumbent)
        else:
            roll_back(solution)
        if sweep.absence > 0:
            _count_absences(rules, solution, sweep.absence)
    _keep_incumbent(rules, solution, incumbent)


@inlined
def _recount(rules: Rules, solution: WorkingSolution) -> None:
    """A running sum drifts, and would differ after a checkpoint."""
    counters, cost = solution.counters[0], 0.0
    for slot in range(counters["used"]):
        cost += solution.routes[slot]["cost"]
    for index in range(counters["left_out"]):
        node = rules.nodes[solution.left_out[index]]
        cost += 0.0 if node["required"] else node["prize"]
    counters["cost"] = cost


@inlined
def _draw_seed(solution: WorkingSolution, rng: Rng, odds: Odds, planned: int) -> int:
    counters = solution.counters[0]
    if counters["missing"] > 0 and random_unit(rng) < odds.urgent:
        return solution.left_out[random_below(rng, counters["left_out"])]  # type: ignore[no-any-return]
    return signed(planned)


@inlined
def _draw_ruin(
    solution: WorkingSolution, rng: Rng, sweep: Sweep, seeds: Nodes, seed: int, fresh: int
) -> Ruin:
    """What does not fit where it is may need room far away, so then a second seed is likelier."""
    slot, luck = solution.visits[seed]["slot"], random_unit(rng)
    if sweep.removed == 0 or (fresh != ANY and slot == LEFT_OUT):
        return Ruin(seed, seed, 0.0, 1.0, 1 + int(MOST_OFFERS * luck) * (fresh != ANY))
    pressed = (
        solution.routes[slot]["excess"] > 0 if slot >= 0 else solution.counters[0]["missing"] > 0
    )
    second = seed
    if random_unit(rng) < (sweep.odds.apart_if_pressed if pressed else sweep.odds.apart):
        second = signed(seeds[random_below(rng, len(seeds))])
    return Ruin(seed, second, sweep.removed, sweep.longest, 1 + int(sweep.removed * luck))


@inlined
def _change_routes(rules: Rules, solution: WorkingSolution, rng: Rng, odds: Odds) -> None:
    luck = random_unit(rng)
    if solution.counters[0]["opened"] == 0:
        return
    if luck < odds.tails + odds.split:
        swap_tails(rules, solution, rng, luck < odds.split)
    if len(solution.free) > 1 and random_unit(rng) < odds.vehicle:
        change_vehicle(rules, solution, rng)


@inlined
def _draw_manner(
    rules: Rules,
    neighbourhood: Neighbourhood,
    solution: WorkingSolution,
    rng: Rng,
    sweep: Sweep,
    threshold: float,
    fresh: int,
) -> Manner:
    odds, luck, width = sweep.odds, random_unit(rng), neighbourhood.near.shape[1] - 1
    if sweep.removed == 0:
        return Manner(math.inf, width, BOUNDLESS if odds.greedy else 1.0, 0.0, sweep.strict, ANY)
    reach = min(odds.reach, width) if luck < odds.thorough + odds.outward else 0
    # A thorough rebuild is never given up, because a later insertion may mend what is broken.
    if luck * max(MANY_ROUTES, solution.counters[0]["used"]) < odds.thorough * MANY_ROUTES:
        reach, threshold = EVERYWHERE, math.inf
    greed = max(1.0, odds.greedy / (1.0 - random_unit(rng)))
    return Manner(threshold, reach, greed, odds.blink, sweep.strict, fresh)


@inner
def _count_absences(rules: Rules, solution: WorkingSolution, step: float) -> None:
    for index in range(solution.counters[0]["left_out"]):
        request = solution.left_out[index]
        solution.visits[request]["absences"] += step * rules.nodes[request]["required"]


@inner
def _keep_incumbent(rules: Rules, solution: WorkingSolution, incumbent: Incumbent) -> bool:
    counters, tally = solution.counters[0], incumbent.tally
    if counters["broken"] > 0 or counters["missing"] > tally[MISSING]:
        return False
    primary = float(counters["driving"]) if rules.objective == VEHICLES else 0.0
    if rules.objective == LONGEST:
        for slot in range(counters["used"]):
            primary = max(primary, solution.routes[slot]["length"])
    shorter = primary < tally[PRIMARY] * (1 - CLOSE)
    cheaper = primary <= tally[PRIMARY] * (1 + CLOSE) and counters["cost"] < tally[COST] * (
        1 - CLOSE
    )
    if not (counters["missing"] < tally[MISSING] or shorter or cheaper):
        return False
    tally[MISSING], tally[PRIMARY], tally[COST] = counters["missing"], primary, counters["cost"]
    tally[LENGTH] = write_genes(rules, solution, incumbent.genes)
    return True
