"""Lets a kernel hand a large named tuple on by reference.

numba passes a tuple as one argument for each word in it. For a dozen arrays that makes a call slow,
and compiling it far slower. A reference is one word, and its fields are read in the same way.
"""

from typing import Any, Protocol, TypeVar, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Fields = TypeVar("Fields")


class _Refer(Protocol):
    def __call__(self, fields: Fields, /) -> Fields: ...


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.target.instance_class.__name__, (self.target._code,)

    def field(self, name: str) -> Any:
        """A named tuple within is a reference too."""
        kind = self.target[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)  # type: ignore[untyped-decorator]
def _model(manager: Any, kind: _Reference) -> Any:
    return models.PrimitiveModel(manager, kind, manager[kind.target].get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.field(name) if name in kind.target.fields else None


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _read_field(_: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, kind.target.fields.index(name))
    if isinstance(kind.field(name), _Reference):
        return field
    value = builder.load(field)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@intrinsic  # type: ignore[untyped-decorator]
def _refer(_: Any, fields: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        address = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction hides the address, so that no read is moved before this one write.
        hide = ir.FunctionType(address.type, [address.type])
        return builder.asm(hide, "", "=r,0,~{memory}", [address], side_effect=True)

    return _Reference(fields)(fields), generate


# For kernels only. The reference lasts until the function that made it returns.
refer = cast(_Refer, _refer)
