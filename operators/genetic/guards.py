"""Wraps users' functions into operators that the generation kernel can trust.

While a user's function runs, `tools.running` holds its tag, so an exception can be laid at its
door. What it wrote is checked before any kernel reads it.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types

from operators.arrays import Nodes, copy_into, fill
from operators.compiler import flat_kernel, inlined
from operators.genetic.calls import call
from operators.genetic.route_genes import add_routes
from operators.genetic.seeding import seed_compiled
from operators.genetic.tools import CHECK, TAG, UNKNOWN_CHANGE, RouteTools, Tools, TourTools
from operators.routes.rules import DEPOT
from operators.users import NO_ENTRY

Function = Callable[..., Any]
GENES = types.int32[::1]
PARENT = GENES.copy(readonly=True)


@flat_kernel
def check_tour(genes: Nodes, tools: TourTools) -> None:
    fill(tools.marks, 0)
    for index in range(len(genes)):
        node = np.uint32(genes[index])
        if node >= len(tools.cluster_of):
            raise ValueError("it left an invalid solution: a place holds no node")
        tools.marks[np.uint32(tools.cluster_of[node])] = 1
    if _count_marks(tools.marks) != len(genes):
        raise ValueError("it left an invalid solution: a node or cluster occurs twice")


@flat_kernel
def check_routes(genes: Nodes, tools: RouteTools) -> None:
    """Also mends what a change of order alone can break: see `add_routes`."""
    fill(tools.marks, 0)
    visits = 0
    for index in range(len(genes)):
        node = np.uint32(genes[index])
        if node >= len(tools.marks):
            raise ValueError("it left an invalid solution: a place holds no node")
        tools.marks[node] = 1
        visits += node != DEPOT
    if not visits == _count_marks(tools.marks[1:]) == len(tools.marks) - 1:
        raise ValueError("it left an invalid solution: a customer is missing or occurs twice")
    copy_into(tools.spare, genes)
    add_routes(tools.spare, genes, np.int64(0), np.int64(0), tools)  # type: ignore[arg-type]


@inlined
def _count_marks(marks: Any) -> int:
    count = 0
    for index in range(len(marks)):
        count += marks[index]
    return count


@inlined
def _told(change: int | None) -> int:
    if change is None:
        return UNKNOWN_CHANGE
    return np.int64(int(change))  # type: ignore[return-value]


def guarded_crossover(crossover: Function, tag: int, draws: bool, on_routes: bool) -> Function:
    """`draws` says whether it may use `np.random` or `random`."""
    unwritten = DEPOT if on_routes else -1

    def guarded(first: Nodes, second: Nodes, child: Nodes, tools: Tools) -> None:
        tools.running[TAG] = tag
        fill(child, unwritten)
        fill(tools.marks, 0)
        if draws:
            seed_compiled(tools.rng)
        crossover(first, second, child, tools)
        call(tools.running[CHECK], (child, tools))
        tools.running[TAG] = 0

    return as_guard(guarded)


def guarded_mutation(mutation: Function, tag: int, draws: bool, on_routes: bool) -> Function:
    def guarded(genes: Nodes, tools: Tools) -> int:
        tools.running[TAG] = tag
        fill(tools.marks, 0)
        if draws:
            seed_compiled(tools.rng)
        change = _told(mutation(genes, tools))
        call(tools.running[CHECK], (genes, tools))
        tools.running[TAG] = 0
        # On routes the change in cost says nothing of the rules.
        return UNKNOWN_CHANGE if on_routes else change

    return as_guard(guarded)


def guarded_cost(cost: Function, tag: int) -> Function:
    """The fitness of a permutation: an integer that sorts as the compiled `cost` does."""

    def fitness(genes: Nodes, tools: Tools) -> int:
        tools.running[TAG] = tag
        copy_into(tools.spare, genes)
        return fitness_of(cost(tools.spare), tools)

    return numba.njit(nogil=True, _nrt=False)(fitness)  # type: ignore[no-any-return]


@inlined
def fitness_of(cost: float, tools: Tools) -> int:
    value = np.float64(cost + 0.0)
    if not np.isfinite(value):
        raise ValueError("it returned a cost that is not a finite number")
    tools.running[TAG] = 0
    bits = value.view(np.int64)
    return bits if bits >= 0 else bits ^ (2**63 - 1)  # type: ignore[return-value]


def as_guard(function: Function) -> Function:
    return numba.njit(_nrt=False, **NO_ENTRY)(function)  # type: ignore[no-any-return]
