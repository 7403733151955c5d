"""`inner` and `inlined` for deep kernels: the function is optimised only as part of its kernel.

numba optimises each function with all that it calls, and makes machine code of it. Five levels
deep, the same loops are unrolled five times over, and compiling takes several times as long.
"""

from typing import Any, cast

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from operators.compiler import Function


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    """Keeps its code as it is for its callers, and gives the machine none to run."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for kept, own in zip(
            self._shared_module.functions, self._final_module.functions, strict=True
        ):
            if not own.is_declaration:
                kept.linkage, own.linkage = Linkage.linkonce_odr, Linkage.available_externally


class _Deferring(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "deferred"), *others)


_OPTIONS = {"_nrt": False, "error_model": "numpy", "pipeline_class": _Deferring}


def inner(function: Function) -> Function:
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
