"""Ruin and recreate under simulated annealing (Christiaens and Vanden Berghe, 2020)."""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes
from operators.compiler import inlined, kernel
from operators.costs import Costs
from operators.halt import halted
from operators.rng import Rng, random_unit
from operators.routes.fleet import Fleet, commit, roll_back, totals_of, write_genes
from operators.routes.recreate import EVERYWHERE, recreate
from operators.routes.ruin import remove_strings
from operators.routes.rules import Rules, as_capacity_only, lacks_early_customer
from operators.routes.survey import Survey
from operators.routes.tails import swap_tails

NO_COST = 2**62


class Climate(NamedTuple):
    temperature: float
    removed: float
    longest: float
    split: float
    tails: float
    reach: int
    thorough: float
    outward: float
    blink: float
    rise: float
    fall: float
    floor: float
    ceiling: float
    repeats: int


class Record(NamedTuple):
    """The shortest feasible solution met: `tally` holds its cost and the length of its genes."""

    genes: Nodes
    tally: Longs


@kernel
def anneal(
    costs: Costs,
    rules: Rules,
    survey: Survey,
    fleet: Fleet,
    record: Record,
    rng: Rng,
    climate: Climate,
    seeds: Nodes,
    first: int,
    iterations: int,
    halt: Flags,
    other_rules: bool | None,
) -> int:
    """Ruins around each of `seeds` in turn, from iteration `first`. Returns the changes accepted."""
    if other_rules is None:
        rules = as_capacity_only(rules)
    accepted, copies = 0, 50_000 // costs.size
    seed, left = 0, 0
    for iteration in range(first, first + iterations):
        if left == 0:
            if halted(halt):
                break
            seed, left = seeds[iteration // climate.repeats % len(seeds)], climate.repeats
        left -= 1
        _reprice(fleet, climate, seed)
        if _rebuild(costs, rules, survey, fleet, rng, climate, seed):
            commit(rules, fleet)
            accepted += 1
            if copies > 0:
                copies -= _keep_record(fleet, record)
        else:
            roll_back(fleet)
    _keep_record(fleet, record)
    return accepted


@inlined
def _rebuild(
    costs: Costs, rules: Rules, survey: Survey, fleet: Fleet, rng: Rng, climate: Climate, seed: int
) -> bool:
    """Whether the open routes are a new solution, and good enough."""
    ledger = fleet.ledger[0]
    threshold = -climate.temperature * math.log(1.0 - random_unit(rng))
    remove_strings(
        costs, rules, survey, fleet, rng, seed, climate.removed, climate.longest, climate.split
    )
    if random_unit(rng) < climate.tails and ledger["opened"] > 1:
        swap_tails(costs, rules, fleet, rng)
    luck = random_unit(rng)
    thorough = luck < climate.thorough
    limit = math.inf if thorough or not costs.symmetric or _mendable(rules, fleet) else threshold
    reach = EVERYWHERE if thorough else climate.reach if luck < climate.outward else 0
    done = recreate(costs, rules, survey, fleet, rng, limit, reach, climate.blink)
    return done and ledger["change"] < threshold and ledger["signature"] != 0


@inlined
def _mendable(rules: Rules, fleet: Fleet) -> bool:
    """Whether an insertion may lower a penalty, so that a rebuild cannot be judged half-way."""
    if rules.needs_early_customer or rules.min_routes > 1:
        for index in range(fleet.ledger[0]["opened"]):
            route = fleet.routes[fleet.saved[index]["slot"]]
            idle = route["stops"] == 0 and route["excess"] > 0
            if idle or lacks_early_customer(rules, totals_of(route)):
                return True
    return False


@inlined
def _reprice(fleet: Fleet, climate: Climate, seed: int) -> None:
    route = fleet.routes[fleet.visits[seed]["slot"]]
    weight = route["weight"] * (climate.rise if route["excess"] > 0 else climate.fall)
    route["weight"] = min(max(weight, climate.floor), climate.ceiling)


@inlined
def _keep_record(fleet: Fleet, record: Record) -> bool:
    ledger = fleet.ledger[0]
    if ledger["broken"] > 0 or ledger["distance"] >= record.tally[0]:
        return False
    record.tally[0], record.tally[1] = ledger["distance"], write_genes(fleet, record.genes)
    return True
