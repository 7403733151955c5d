"""`min`, `max` and `int` as plain instructions. numba compiles a function for each use of them."""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin


def _extreme(beats: Callable[[Any, Any], Any]) -> Callable[..., None]:
    def extreme(*numbers: Any) -> None: ...

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = extreme

        def generic(self, numbers: Any, _: Any) -> Any:
            kind = self.context.unify_types(*map(types.unliteral, numbers))
            scalar = isinstance(kind, types.Number | types.Boolean)
            return kind(*[kind] * len(numbers)) if scalar else None

    @lower_builtin(extreme, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def generate(context: Any, builder: Any, signature: Any, numbers: Any) -> Any:
        kind, (best, *others) = signature.return_type, numbers
        compare = context.get_function(beats, types.boolean(kind, kind))
        for number in others:
            best = builder.select(compare(builder, (number, best)), number, best)
        return best

    infer_global(extreme, types.Function(Typing))
    return extreme


@intrinsic  # type: ignore[untyped-decorator]
def _whole(_: Any, number: Any) -> Any:
    whole = types.unliteral(number) if isinstance(number, types.Integer) else types.int64

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], number, whole)

    return whole(number), generate


SCALAR_BUILTINS = {min: _extreme(operator.lt), max: _extreme(operator.gt), int: _whole}
