"""A user's mutation that returns `change, (start, end), ...` and leaves the reversing to us.

As with the built-in 2-opt, only the mutants that survive are made. Reversals cannot spoil a tour,
so nothing has to check all the genes of each mutant.
"""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from operators.arrays import Nodes, fill
from operators.compiler import inlined
from operators.genetic.blocks import reverse_genes
from operators.genetic.calls import stack_reader
from operators.genetic.generation import Pool
from operators.genetic.guards import Function, as_guard
from operators.genetic.reversals import REVERSAL
from operators.genetic.seeding import seed_compiled
from operators.genetic.tools import TAG, Tools
from operators.rng import random_unit

BAD_STRETCH = "a stretch (start, end) must have 0 <= start <= end <= len(genes)"
BAD_RESULT = "it must return nothing, its change in cost, or `change, (start, end), ...`"


def stretches_in(result: Any) -> int | None:
    """How many stretches a mutation's result of this numba type has; None if it cannot be one."""
    result = result.type if isinstance(result, types.Optional) else result
    if isinstance(result, types.Integer | types.Float | types.Boolean | types.NoneType):
        return 0
    if not isinstance(result, types.BaseTuple) or len(result) < 2:
        return None
    change, *stretches = result
    pairs = all(isinstance(one, types.BaseTuple) and len(one) == 2 for one in stretches)
    whole = pairs and all(isinstance(place, types.Integer) for one in stretches for place in one)
    return len(stretches) if whole and isinstance(change, types.Integer | types.Float) else None


@intrinsic  # type: ignore[untyped-decorator]
def _as_move(_: Any, result: Any) -> Any:
    """The result with one type for all its numbers, to loop over them. None is all zeros."""
    pair = types.UniTuple(types.int64, 2)
    move = types.Tuple([types.int64, *[pair] * (stretches_in(result) or 0)])

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(result, types.Optional):
            return context.cast(builder, values[0], result, move)
        optional = context.make_helper(builder, result, values[0])
        given = context.cast(builder, optional.data, result.type, move)
        return builder.select(cgutils.as_bool_bit(builder, optional.valid), given, given.type(None))

    return move(result), generate


@intrinsic  # type: ignore[untyped-decorator]
def _read_only(_: Any, genes: Any) -> Any:
    return genes.copy(readonly=True)(genes), lambda context, builder, signature, values: values[0]


@inlined
def _require_stretch(start: int, end: int, size: int) -> None:
    if not 0 <= start <= end <= size:
        raise IndexError(BAD_STRETCH)


def pricing(mutation: Function, tag: int, draws: bool, marks: bool, tools_type: Any) -> Function:
    """Prices a generation's mutants, and counts the pool. `marks` says whether it needs those."""
    arrays = types.int32[:, ::1], types.int64[::1], types.uint32[::1]
    pool_type = types.NamedTuple([*arrays, types.int64, numba.typeof(np.zeros(0, REVERSAL))], Pool)
    read = stack_reader(types.Tuple([pool_type, types.int64[:, :, ::1], types.float64, tools_type]))

    def price(arguments: int) -> int:
        pool, further, p_m, tools = read(arguments)
        tools.running[TAG] = tag
        count, size = pool.size, pool.genes.shape[1]
        for place in range(pool.size):
            if random_unit(tools.rng) >= p_m:
                continue
            if marks:
                fill(tools.marks, 0)
            if draws:
                seed_compiled(tools.rng)
            parent, row = pool.rows[place], pool.rows[np.uint64(count)]
            result = mutation(_read_only(pool.genes[parent]), tools)
            move, reversal = _as_move(result), pool.reversals[row]
            for step, (start, end) in enumerate(move[1:]):
                _require_stretch(start, end, size)
                if step:
                    further[row, step - 1, 0], further[row, step - 1, 1] = start, end
                else:  # an end of 0 would say that the mutant is made
                    reversal["parent"], reversal["start"] = parent, start
                    reversal["end"] = max(end, 1)
            pool.fitness[row] = pool.fitness[parent] + move[0]
            count += 1
        tools.running[TAG] = 0
        return count  # type: ignore[no-any-return]

    return as_guard(price)


def reversing_at_once(mutation: Function) -> Function:
    """The same mutation as one that changes the genes, for a cost that is no sum of distances."""

    def mutate(genes: Nodes, tools: Tools) -> None:
        for start, end in _as_move(mutation(_read_only(genes), tools))[1:]:
            _require_stretch(start, end, len(genes))
            reverse_genes(genes[start:end])

    mutate.__qualname__ = f"reversing_{mutation.__qualname__}"  # machine code is linked by name
    return as_guard(mutate)
