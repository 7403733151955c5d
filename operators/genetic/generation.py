"""One generation of GA, AMCPA, IGA and MAIPA: mutate, breed, choose survivors, adapt."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Flags, Longs, Nodes
from operators.compiler import flat_kernel, inlined
from operators.genetic.blocks import copy_genes, reverse_genes
from operators.genetic.calls import call, call_for_number, on_stack
from operators.genetic.reversals import draw_reversal
from operators.genetic.tools import INFEASIBLE, NO_MOVE, UNKNOWN_CHANGE, Tools
from operators.genetic.trace import DUE, Trace, take_sample
from operators.halt import halted
from operators.rng import Rng, random_below, random_unit

# What a deme adapts. `stall` counts the generations since it last improved its best, and
# `p_c_sum` adds up the p_c of all generations.
PROGRESS = np.dtype(
    [(name, np.int64) for name in ("generation", "stall", "crossover", "switches")]
    + [("p_c", np.float64), ("p_c_sum", np.float64)]
)


class Pool(NamedTuple):
    """Rows for parents, mutants and children. `rows` lists them, the `size` living ones first.

    `reversals` has a `REVERSAL` record for each row, and as many again to list those that survive.
    """

    genes: Nodes
    fitness: Longs
    rows: NDArray[np.uint32]
    size: int
    reversals: NDArray[Any]


class WrongChangeError(Exception):
    """An individual's fitness is not its cost."""


class Operators(NamedTuple):
    """Addresses. Without `additive`, no mutation can tell its change in cost.

    With `defers_reversals` only the mutants that survive are made. The mutation is then 2-opt, at
    the address 0, or a user's that prices them all and lists its `further_reversals` for each row.
    With `audited`, the changes that the mutation told are checked in the end.
    """

    crossovers: Longs
    mutation: int
    fitness: int
    additive: bool
    defers_reversals: bool
    further_reversals: Longs
    audited: bool


class Settings(NamedTuple):
    """`elite` survivors are the best ones. Evolution stops after `patience` stalled generations."""

    p_m: float
    elite: int
    tournament: bool
    patience: int


class Adaptation(NamedTuple):
    """After N stalled generations of G, p_c grows by `quadratic` N² + `linear` N + `aging` G."""

    first_p_c: float
    max_p_c: float
    quadratic: float
    linear: float
    aging: float


@flat_kernel
def evolve(
    pool: Pool,
    operators: Operators,
    settings: Settings,
    adaptation: Adaptation,
    progresses: NDArray[Any],
    trace: Trace,
    tools: Tools,
    generations: int,
    halt: Flags,
) -> int:
    """Returns the number of generations done. `progresses` holds one `PROGRESS` record."""
    progress = progresses[0]
    if trace.clock[DUE] == 0:
        take_sample(trace, pool, progress, tools.costs.symmetric)
    best = pool.fitness[pool.rows[0]]
    for place in range(pool.size):
        best = min(best, pool.fitness[pool.rows[place]])
    done, for_pricing = 0, on_stack((pool, operators.further_reversals, settings.p_m, tools))
    while done < generations and progress["stall"] < settings.patience and not halted(halt):
        if not operators.defers_reversals:
            count = _add_mutants(pool, operators, settings.p_m, tools, halt)
        elif operators.mutation:
            count = call_for_number(operators.mutation, (for_pricing,))
        else:
            count = _price_reversals(pool, settings.p_m, tools)
        count = _add_children(pool, count, operators, settings, progress, tools, halt)
        choose_survivors(pool, count, settings.elite, tools.rng)
        if operators.defers_reversals:
            _make_surviving_reversals(pool, operators.further_reversals)
        leader = pool.fitness[pool.rows[0]]
        adapt(progress, adaptation, leader < best, len(operators.crossovers), tools.rng)
        if progress["generation"] == trace.clock[DUE]:
            take_sample(trace, pool, progress, tools.costs.symmetric)
        best, done = leader, done + 1
    if operators.audited:
        _audit(pool, operators, tools)
    return done


@inlined
def _audit(pool: Pool, operators: Operators, tools: Tools) -> None:
    """An error is handed down to all mutants of a mutant, so the living show any that matters."""
    for row in pool.rows[: pool.size]:
        if call_for_number(operators.fitness, (pool.genes[row], tools)) != pool.fitness[row]:
            raise WrongChangeError


@inlined
def _add_mutants(pool: Pool, operators: Operators, p_m: float, tools: Tools, halt: Flags) -> int:
    """Returns how many individuals the pool then holds."""
    count = pool.size
    for place in range(pool.size):
        if random_unit(tools.rng) >= p_m or halted(halt):
            continue
        parent, row = pool.rows[place], pool.rows[count]
        mutant = pool.genes[row]
        copy_genes(mutant, pool.genes[parent])
        change = call_for_number(operators.mutation, (mutant, tools))
        if change == NO_MOVE:
            continue
        if operators.additive and change != UNKNOWN_CHANGE and pool.fitness[parent] < INFEASIBLE:
            pool.fitness[row] = pool.fitness[parent] + change
        else:
            pool.fitness[row] = call_for_number(operators.fitness, (mutant, tools))
        count += 1
    return count


@inlined
def _price_reversals(pool: Pool, p_m: float, tools: Tools) -> int:
    """As `_add_mutants`, but the mutants get only their fitness."""
    count = pool.size
    for place in range(pool.size):
        if random_unit(tools.rng) < p_m:
            parent, row = pool.rows[place], pool.rows[np.uint64(count)]
            start, end, change = draw_reversal(pool.genes[parent], tools.costs, tools.rng)
            reversal = pool.reversals[row]
            reversal["parent"], reversal["start"], reversal["end"] = parent, start, end
            pool.fitness[row] = pool.fitness[parent] + change
            count += 1
    return count


@inlined
def _make_surviving_reversals(pool: Pool, further: Longs) -> None:
    """An `end` of 0 marks a row that has its genes. A parent that has just died still has them."""
    listed, count = pool.reversals[len(pool.rows) :], np.uint64(0)
    for place in range(pool.size):  # no branch here, since who survives is a matter of chance
        listed[count]["row"] = pool.rows[place]
        count += np.uint64(pool.reversals[pool.rows[place]]["end"] > 0)
    for index in range(count):
        row = listed[index]["row"]
        reversal, mutant = pool.reversals[row], pool.genes[row]
        copy_genes(mutant, pool.genes[reversal["parent"]])
        reverse_genes(mutant[reversal["start"] : reversal["end"]])
        for step in range(further.shape[1]):
            reverse_genes(mutant[further[row, step, 0] : further[row, step, 1]])
        reversal["end"] = 0


@inlined
def _add_children(
    pool: Pool,
    count: int,
    operators: Operators,
    settings: Settings,
    progress: Any,
    tools: Tools,
    halt: Flags,
) -> int:
    rng, crossover = tools.rng, operators.crossovers[progress["crossover"]]
    for place in range(pool.size):
        if random_unit(rng) >= progress["p_c"] or halted(halt):
            continue
        if settings.tournament:
            first, second = _tournament(pool, rng), _tournament(pool, rng)
        else:
            other = random_below(rng, pool.size - 1)
            first, second = pool.rows[place], pool.rows[other + (other >= place)]
        row = pool.rows[count]
        child, pool.reversals[row]["end"] = pool.genes[row], 0
        call(crossover, (pool.genes[first], pool.genes[second], child, tools))
        pool.fitness[row] = call_for_number(operators.fitness, (child, tools))
        count += 1
    return count


@inlined
def _tournament(pool: Pool, rng: Rng) -> Any:
    one, other = pool.rows[random_below(rng, pool.size)], pool.rows[random_below(rng, pool.size)]
    return one if pool.fitness[one] <= pool.fitness[other] else other


@inlined
def choose_survivors(pool: Pool, count: int, elite: int, rng: Rng) -> None:
    """Of the first `count` rows, puts the `elite` best first, in order, and then random others."""
    rows, fitness = pool.rows, pool.fitness
    # An insertion sort, since the last generation's elite is in order and few newcomers enter it.
    for candidate in range(1, count):
        row, place = rows[candidate], min(candidate, elite)
        if fitness[row] < fitness[rows[place - 1]]:
            if candidate >= elite:
                place -= 1
                rows[candidate] = rows[place]
            while place > 0 and fitness[row] < fitness[rows[place - 1]]:
                rows[place] = rows[place - 1]
                place -= 1
            rows[place] = row
    for place in range(elite, pool.size):
        other = place + random_below(rng, count - place)
        rows[place], rows[other] = rows[other], rows[place]


@inlined
def adapt(progress: Any, adaptation: Adaptation, improved: bool, crossovers: int, rng: Rng) -> None:
    """Counts a generation. A stall raises p_c, and past its maximum the crossover is drawn anew."""
    progress["generation"] += 1
    progress["p_c_sum"] += progress["p_c"]
    if improved:
        progress["stall"] = 0
        progress["p_c"] = adaptation.first_p_c
        return
    progress["stall"] += 1
    stall = progress["stall"]
    progress["p_c"] += (adaptation.quadratic * stall + adaptation.linear) * stall
    progress["p_c"] += adaptation.aging * progress["generation"]
    if progress["p_c"] > adaptation.max_p_c:
        progress["p_c"] = adaptation.first_p_c
        progress["crossover"] = random_below(rng, crossovers)
        progress["switches"] += 1
