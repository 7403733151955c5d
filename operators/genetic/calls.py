"""Operators reach the generation kernel as addresses, so it is compiled once for all of them.

numba's `FunctionType` does the same, but it looks each function up again at every call from
Python, and once it is given a plain address it swallows the function's exceptions.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.extending import intrinsic

from operators.compiler.references import Reference


def address_of(function: Callable[..., Any], *argument_types: Any) -> int:
    """Compiles or loads a numba function. The address is good for as long as the function lives."""
    dispatcher = cast(Any, function)
    dispatcher.compile(argument_types)
    compiled = dispatcher.overloads[argument_types]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _caller(result: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, signature.args[1].types
        pointer = builder.inttoptr(
            values[0], convention.get_function_type(result, kinds).as_pointer()
        )
        arguments = cgutils.unpack_tuple(builder, values[1])
        status, value = convention.call_function(builder, pointer, result, kinds, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    def call(_: Any, address: Any, arguments: Any) -> Any:
        if any(isinstance(kind, Reference) for kind in arguments):
            raise TypingError("only a flat_kernel can hand a named tuple to an address")
        return result(address, arguments), generate

    return intrinsic(call)


# Each takes an address and a tuple of arguments, whose types nothing checks but `address_of`.
call = _caller(types.none)
call_for_number = _caller(types.int64)


@intrinsic  # type: ignore[untyped-decorator]
def call_back(_: Any, address: Any, numbers: Any) -> Any:
    """Calls a C function that takes some 64-bit integers and returns one."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        kind = ir.FunctionType(word, [word] * len(numbers))
        function = builder.inttoptr(values[0], kind.as_pointer())
        return builder.call(function, cgutils.unpack_tuple(builder, values[1]))

    return types.int64(address, types.UniTuple(types.int64, len(numbers))), generate


@intrinsic  # type: ignore[untyped-decorator]
def on_stack(_: Any, arguments: Any) -> Any:
    """The address of a tuple, for a call too frequent to pass its hundred words one by one."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ptrtoint(cgutils.alloca_once_value(builder, values[0]), ir.IntType(64))

    return types.int64(arguments), generate


def stack_reader(kind: Any) -> Any:
    """Reads a tuple of this type from an address that `on_stack` gave.

    Its arrays plainly have no owner, so the optimiser drops all counting of references to them.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = builder.inttoptr(values[0], context.get_value_type(kind).as_pointer())
        return _unowned(context, builder, kind, builder.load(pointer))

    return intrinsic(lambda _, address: (kind(address), generate))


def _unowned(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    for place, part in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
        field = _unowned(context, builder, part, builder.extract_value(value, place))
        value = builder.insert_value(value, field, place)
    return value
