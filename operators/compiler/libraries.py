"""What becomes of the LLVM code of a function: a kernel is optimised once, with all that it calls.

numba optimises each function with its callees and makes machine code of it, so five calls deep the
same loops are unrolled five times over.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary

from operators.interrupts import postponing_interrupts


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _change_linkage(self, old: llvm.Linkage, new: llvm.Linkage) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == old:
                function.linkage = new


class InnerLibrary(_Library):
    """Keeps a function's code as it is for its callers, and gives the machine none to run."""

    def finalize(self) -> None:
        self._change_linkage(llvm.Linkage.external, llvm.Linkage.linkonce_odr)
        self._shared_module, self._finalized = self._final_module, True

    def with_callees(self) -> list[Any]:
        """Each after a caller of it, since the linker takes only what is called already."""
        return [self, *dict.fromkeys(self._linking_libraries)]


class KernelLibrary(_Library):
    """Most kernels branch more than they compute, so they gain nothing from being `vectorised`."""

    def __init__(self, codegen: Any, name: str, *, vectorised: bool) -> None:
        super().__init__(codegen, name)
        self._vectorised = vectorised
        self.enable_object_caching()

    def _optimize_final_module(self) -> None:
        self._change_linkage(llvm.Linkage.linkonce_odr, llvm.Linkage.internal)
        if self._vectorised or not hasattr(self._codegen, "_pass_builder"):  # numba before 0.62
            JITCodeLibrary._optimize_functions(self, self._final_module)
            super()._optimize_final_module()
            return
        options = llvm.create_pipeline_tuning_options(speed_level=1)
        options.loop_unrolling = options.loop_interleaving = False
        options.loop_vectorization = options.slp_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        with postponing_interrupts():
            super()._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        """Nothing links a kernel, so the cache need keep only the names, which load far sooner."""
        names = (function.name for function in self.get_defined_functions())
        stubs = (f'define void @"{name}"() {{ unreachable }}' for name in names)
        return llvm.parse_assembly("\n".join(stubs))
