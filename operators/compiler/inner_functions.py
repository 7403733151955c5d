"""Functions that exist only as part of the kernels that call them.

numba's `register_jitable` compiles a function anew for each mix of integer widths and of its
callers' options. Here it is translated once.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core.compiler import Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from operators.compiler.libraries import InnerLibrary
from operators.compiler.pipelines import OPTIONS, Pipeline


def allow_in_kernels(function: Callable[..., Any], *, inline: bool) -> Any:
    """Returns the type that the function has in compiled code."""

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            parameters = inspect.signature(function)
            bound = parameters.bind(*arguments, **keywords)
            bound.apply_defaults()
            kinds = tuple(map(_widened, bound.arguments.values()))
            translated = _translated(function, kinds, inline)
            return translated.signature.replace(pysig=parameters)

    @lower_builtin(function, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        translated = _translated(function, signature.args, inline)
        context.add_linking_libs(translated.library.with_callees())
        return context.call_internal(builder, translated.fndesc, signature, arguments)

    infer_global(function, kind := types.Function(Call))
    return kind


def _widened(argument: Any) -> Any:
    """numba computes with 64 bits anyway, so one translation serves these integers."""
    kind = types.unliteral(argument) if isinstance(argument, types.Type) else numba.typeof(argument)
    return types.int64 if kind in types.signed_domain | {types.uint32} else kind


@cache
def _translated(function: Callable[..., Any], arguments: tuple[Any, ...], inline: bool) -> Any:
    flags = Flags()
    cpu_target.options.parse_as_flags(flags, OPTIONS | {"nopython": True, "forceinline": inline})
    flags.no_compile = flags.no_cpython_wrapper = True
    target = cpu_target.target_context
    library = InnerLibrary(target.codegen(), function.__name__)
    return compile_extra(
        cpu_target.typing_context, target, function, arguments, None, flags, {}, library, Pipeline
    )
