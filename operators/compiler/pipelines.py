"""The steps by which numba compiles our functions, less those that they have no use for."""

import inspect
from collections.abc import Callable
from typing import Any

from numba.core import ir
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import IRProcessing

from operators.compiler.libraries import KernelLibrary
from operators.compiler.references import referred
from operators.compiler.scalars import SCALAR_BUILTINS

# Left unsaid, `fastmath` would be inherited from a caller of the user's.
OPTIONS = {"_nrt": False, "fastmath": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# For closures, `with`, array expressions, reference counts and the like, which kernels do without.
_NEEDLESS = {
    "LiteralPropagation",
    "dump_parfor_diagnostics",
    "find_literally",
    "inline_closure_likes",
    "inline_inlinables",
    "inline_overloads",
    "ir_legalization",
    "literal_unroll",
    "make_function_op_code_to_jit_function",
    "nopython_rewrites",
    "nopython_supported_feature_validation",
    "with_lifting",
}


class Pipeline(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        (manager,) = super().define_pipelines()
        manager.passes = [step for step in manager.passes if step[0].name() not in _NEEDLESS]
        manager.add_pass_after(_SubstituteBuiltins, IRProcessing)
        manager.finalize()
        return [manager]


class KernelPipeline(Pipeline):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        codegen = state.targetctx.codegen()
        state.library = KernelLibrary(codegen, function.__qualname__, vectorised=False)
        arguments = zip(inspect.signature(function).parameters, state.args, strict=True)
        state.locals = {name: referred(kind) for name, kind in arguments if referred(kind) != kind}
        return super().compile_extra(function)


class FlatKernelPipeline(Pipeline):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = KernelLibrary(codegen, function.__qualname__, vectorised=True)
        return super().compile_extra(function)


@register_pass(mutates_CFG=False, analysis_only=False)
class _SubstituteBuiltins(FunctionPass):  # type: ignore[misc]
    _name = "substitute_builtins"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                if isinstance(named := assignment.value, ir.Global) and callable(named.value):
                    named.value = SCALAR_BUILTINS.get(named.value, named.value)
        return True
