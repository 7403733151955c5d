"""A flag that another thread raises to make a long kernel return early."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from operators.arrays import Flags, private_zeros
from operators.compiler import inlined


def new_halt() -> Flags:
    return private_zeros(1, np.uint8)


@intrinsic  # type: ignore[untyped-decorator]
def _read_afresh(_: Any, flag: Any) -> Any:
    """An atomic load, which the optimiser cannot hoist out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return types.uint8(flag), generate


@inlined
def halted(halt: Flags) -> bool:
    """For kernels; Python reads `halt[0]`."""
    return _read_afresh(halt) != 0  # type: ignore[no-any-return]
