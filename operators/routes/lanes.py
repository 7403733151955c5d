"""Sixteen float32 side by side as one value in a kernel, with +, - and *.

LLVM fits them to the machine's vector registers. numba alone does not vectorise loops this short.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from operators.arrays import CACHE_LINE

LANES = 16
Lanes = Any
Rows = NDArray[np.float32]

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_TYPE = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _define(symbol: Any, instruction: str) -> None:
    type_callable(symbol)(lambda _: lambda one, other: _TYPE if one == other == _TYPE else None)
    lower_builtin(symbol, _TYPE, _TYPE)(
        lambda _, builder, __, operands: getattr(builder, instruction)(*operands)
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def new_rows(count: int) -> Rows:
    """Rows of lanes, each on a cache line of its own."""
    words = np.zeros((count + 2) * LANES, np.float32)
    start = -words.ctypes.data % CACHE_LINE // words.itemsize
    return words[start : start + count * LANES].reshape(count, LANES)


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    if context.enable_boundscheck:
        cgutils.do_boundscheck(
            context, builder, arguments[1], builder.extract_value(array.shape, 0)
        )
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic  # type: ignore[untyped-decorator]
def read_row(_: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, arguments), align=4)

    return _TYPE(rows, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def write_row(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(rows, types.intp, _TYPE), generate


@intrinsic  # type: ignore[untyped-decorator]
def spread(_: Any, number: Any) -> Any:
    """The number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        first = builder.insert_element(_VECTOR(None), arguments[0], word(0))
        return builder.shuffle_vector(first, first, ir.VectorType(word, LANES)(None))

    return _TYPE(types.float32), generate


@intrinsic  # type: ignore[untyped-decorator]
def lane_numbers(_: Any) -> Any:
    return _TYPE(), lambda *_: _VECTOR([float(lane) for lane in range(LANES)])


@intrinsic  # type: ignore[untyped-decorator]
def if_less(_: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return _TYPE(_TYPE, _TYPE, _TYPE, _TYPE), generate


@intrinsic  # type: ignore[untyped-decorator]
def rounded_root(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        for name in ("sqrt", "rint"):
            function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v16f32")
            arguments = [builder.call(function, arguments)]
        return arguments[0]

    return _TYPE(_TYPE), generate


@intrinsic  # type: ignore[untyped-decorator]
def pick(_: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    """One of two whole numbers, without a branch, for a condition that cannot be predicted."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), generate
