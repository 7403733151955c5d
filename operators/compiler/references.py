"""Inside a kernel, each named tuple among its arguments is a reference.

numba passes a tuple as one argument for each word in it. For a dozen arrays that makes a call slow,
and compiling it far slower. A reference is one word, and its fields are read by name as before.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_cast, lower_getattr_generic, models, register_model


def referred(kind: Any) -> Any:
    """The type that a kernel's argument has inside the kernel."""
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.target.instance_class.__name__, (self.target._code,)

    def field(self, name: str) -> Any:
        """A named tuple within is a reference too."""
        return referred(self.target[self.target.fields.index(name)])

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None


@register_model(Reference)  # type: ignore[untyped-decorator]
def _model(manager: Any, kind: Reference) -> Any:
    return models.PrimitiveModel(manager, kind, manager[kind.target].get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.field(name) if name in kind.target.fields else None


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read_field(_: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, kind.target.fields.index(name))
    if isinstance(kind.field(name), Reference):
        return field
    value = builder.load(field)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_cast(types.BaseNamedTuple, Reference)  # type: ignore[untyped-decorator]
def _refer(_: Any, builder: Any, __: Any, ___: Any, fields: Any) -> Any:
    address = cgutils.alloca_once_value(builder, fields)
    # An empty instruction hides the address, so that no read is moved before this one write.
    hide = ir.FunctionType(address.type, [address.type])
    return builder.asm(hide, "", "=r,0,~{memory}", [address], side_effect=True)
