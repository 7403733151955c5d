"""Wraps users' functions into operators that the generation kernel can trust.

While a user's function runs, `tools.running` holds its `id`, so an exception can be laid at its
door. What it wrote is checked before any kernel reads it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba import types

from operators.arrays import Nodes, copy_into, fill
from operators.compiler import flat_kernel, inlined
from operators.genetic.calls import address_of, call
from operators.genetic.route_genes import add_routes
from operators.genetic.tools import UNKNOWN_CHANGE, RouteTools, Tools, TourTools
from operators.routes.rules import DEPOT
from operators.users import checked

Function = Callable[..., Any]
GENES = types.int32[::1]
_KEPT = 64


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


def _check_for(tools_type: Any) -> int:
    check = check_routes if tools_type.instance_class is RouteTools else check_tour
    return address_of(check, GENES, tools_type)


@lru_cache(_KEPT)
def guarded_crossover(function: Function, tools_type: Any) -> Function:
    crossover, name, check = checked(function), id(function), _check_for(tools_type)
    unwritten = DEPOT if tools_type.instance_class is RouteTools else -1

    def guarded(first: Nodes, second: Nodes, child: Nodes, tools: Tools) -> None:
        tools.running[0] = name
        fill(child, unwritten)
        fill(tools.marks, 0)
        crossover(first, second, child, tools)
        call(check, (child, tools))
        tools.running[0] = 0

    return _jit(guarded)


@lru_cache(_KEPT)
def guarded_mutation(function: Function, tools_type: Any) -> Function:
    mutation, name, check = checked(function), id(function), _check_for(tools_type)
    # On routes the change in cost says nothing of the rules.
    on_routes = tools_type.instance_class is RouteTools

    def guarded(genes: Nodes, tools: Tools) -> int:
        tools.running[0] = name
        fill(tools.marks, 0)
        change = _told(mutation(genes, tools))
        call(check, (genes, tools))
        tools.running[0] = 0
        return UNKNOWN_CHANGE if on_routes else change

    return _jit(guarded)


@lru_cache(_KEPT)
def guarded_cost(cost: Function) -> Function:
    """The fitness of a permutation: an integer that sorts as the compiled `cost` does."""
    name = id(cost)

    def fitness(genes: Nodes, tools: Tools) -> int:
        tools.running[0] = name
        copy_into(tools.spare, genes)
        value = np.float64(cost(tools.spare) + 0.0)
        if not np.isfinite(value):
            raise ValueError("it returned a cost that is not a finite number")
        tools.running[0] = 0
        bits = value.view(np.int64)
        return bits if bits >= 0 else bits ^ (2**63 - 1)  # type: ignore[return-value]

    return _jit(fitness)


def _jit(function: Function) -> Function:
    return numba.njit(nogil=True, _nrt=False)(function)  # type: ignore[no-any-return]
