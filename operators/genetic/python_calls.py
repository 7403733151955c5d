"""Users' functions that numba cannot compile: the kernel calls back into Python for them."""

import ctypes
import operator
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from operators.arrays import Nodes, frozen
from operators.compiler import flat_kernel, inlined
from operators.compiler.cache import cache_on_disk
from operators.compiler.sources import source_key
from operators.genetic.calls import call_back
from operators.genetic.guards import Function, fitness_of, guarded_crossover, guarded_mutation
from operators.genetic.own_reversals import BAD_RESULT, BAD_STRETCH
from operators.genetic.seeding import seeded_python
from operators.genetic.tools import PYTHON, TAG, UNKNOWN_CHANGE, Tools
from operators.users import OwnFunction

# Tags go by the function's job, so that one compiled guard serves all functions in Python.
COST, MUTATION, FIRST_CROSSOVER = 1, 2, 3
_FAILED = -(2**63)
_CALLBACK = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 4)


class PythonCalls:
    """Runs the function that `tools.running` names. `error` is what the last one raised.

    A function gets copies of the genes, since it may keep them for longer than the pool lives.
    """

    def __init__(self, tools: Tools) -> None:
        self.functions: dict[int, OwnFunction] = {}
        self.error: BaseException | None = None
        self._tools = tools
        self._row: Any = ctypes.c_int32 * len(tools.spare)
        self._callback = _CALLBACK(self._answer)
        tools.running[PYTHON] = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def run(self, tag: int, first: Nodes, second: Nodes, written: Nodes) -> int:
        """A mutation or a cost function gets only `written`."""
        own, tools, genes = self.functions[tag], self._tools, written.copy()
        seeded = seeded_python(tools.rng) if own.found.may_draw else nullcontext()
        with seeded, np.errstate(over="ignore"):  # our generator multiplies past 64 bits
            if tag == COST:
                return int(np.float64(float(own.plain(genes)) + 0.0).view(np.int64))
            if tag == MUTATION:
                return _finish_mutation(own.plain(genes, tools), genes, written)
            own.plain(frozen(first.copy()), frozen(second.copy()), genes, tools)
        written[:] = genes
        return 0

    def _answer(self, *addresses: int) -> int:
        try:
            rows = (np.frombuffer(self._row.from_address(at), np.int32) for at in addresses)
            return self.run(int(self._tools.running[TAG]), *rows)
        except BaseException as error:  # ctypes would print it and go on
            self.error = error
            return _FAILED


def _finish_mutation(result: Any, genes: Nodes, original: Nodes) -> int:
    change, *stretches = result if isinstance(result, tuple) and len(result) > 1 else [result]
    if stretches and not np.array_equal(genes, original):
        raise ValueError("it returns stretches to reverse, so it must not change the genes itself")
    try:
        pairs = [(operator.index(start), operator.index(end)) for start, end in stretches]
    except (TypeError, ValueError):
        raise TypeError(BAD_RESULT) from None
    for start, end in pairs:
        if not 0 <= start <= end <= len(genes):
            raise IndexError(BAD_STRETCH)
        genes[start:end] = genes[start:end][::-1]
    original[:] = genes
    if change is None:
        return UNKNOWN_CHANGE
    if not hasattr(change, "__float__") or np.ndim(change):
        raise TypeError(BAD_RESULT)
    if not abs(float(change)) < 2**62:
        raise ValueError(f"{change} is no change in cost")
    return int(change)


@inlined
def _ask(first: Nodes, second: Nodes, written: Nodes, tools: Tools) -> int:
    addresses = np.int64(first.ctypes.data), np.int64(second.ctypes.data)
    answer = call_back(tools.running[PYTHON], (*addresses, np.int64(written.ctypes.data)))
    if answer == _FAILED:
        raise RuntimeError
    return answer  # type: ignore[no-any-return]


@inlined
def _ask_to_mutate(genes: Nodes, tools: Tools) -> int:
    return _ask(genes, genes, genes, tools)


@flat_kernel
def python_fitness(genes: Nodes, tools: Tools) -> int:
    tools.running[TAG] = COST
    return fitness_of(np.int64(_ask(genes, genes, genes, tools)).view(np.float64), tools)


@cache
def python_guard(tag: int, on_routes: bool) -> Function:
    """It seeds numba's generators too, since Python may call a compiled helper."""
    guard, ask = (
        (guarded_mutation, _ask_to_mutate) if tag == MUTATION else (guarded_crossover, _ask)
    )
    jitted: Any = guard(ask, tag, True, on_routes)
    jitted.py_func.__qualname__ = f"python_guard_{tag}_{on_routes}"
    cache_on_disk(jitted, source_key(Path(__file__)))
    return jitted  # type: ignore[no-any-return]
