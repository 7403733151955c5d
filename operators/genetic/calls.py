"""Operators reach the generation kernel as addresses, so it is compiled once for all of them.

numba's `FunctionType` does the same, but it looks each function up again at every call from
Python, and once it is given a plain address it swallows the function's exceptions.
"""

from collections.abc import Callable
from typing import Any, cast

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
