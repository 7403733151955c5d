"""Prices the insertion of a customer into 16 arcs at once, where costs come from points in a plane.

The arcs carry their ends' coordinates, so a scan reads no matrix and has no branch. The lengths are
single precision and only choose a place: the cost of the choice is then computed exactly.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from operators.arrays import frozen
from problems.distances import Distances, Points

LANE_BITS = 4
LANES = 2**LANE_BITS
NO_LANE = 2**31 - 1
LENGTH_BITS = 22
# Indices are unsigned, which spares numba's test for a negative one. A point is two float32.
ARC = np.dtype(
    [
        ("tail", np.uint32),
        ("head", np.uint32),
        ("length", np.int64),
        ("tail_point", np.uint64),
        ("head_point", np.uint64),
    ],
    align=True,
)

_WHOLE, _LONG, _REAL = (ir.VectorType(kind, LANES) for kind in (ir.IntType(32), ir.IntType(64), ir.FloatType()))


class Chart(NamedTuple):
    """A unit on the chart is 2**`shift` units of cost. If not `usable`, the points are all 0."""

    usable: bool
    points: NDArray[np.uint64]
    shift: int


def build_chart(distances: Distances, nodes: NDArray[np.int32], scale: float) -> Chart:
    if not (
        isinstance(distances, Points)
        and distances.metric == "euclidean"
        and distances.rounding in ("nearest", "none")
        and distances.coordinates.shape[1] == 2
    ):
        return Chart(False, frozen(np.zeros(len(nodes), np.uint64)), 0)
    shift = max(0, math.ceil(math.log2(1 + distances.upper_bound * scale)) - LENGTH_BITS)
    places = distances.coordinates[nodes]
    places = (places - places.min(axis=0)) * (scale / 2**shift)
    return Chart(True, frozen(places.astype(np.float32).view(np.uint64).ravel()), shift)


@intrinsic  # type: ignore[untyped-decorator]
def least_detour(_: Any, arcs: Any, first: Any, lanes: Any, point: Any, shift: Any) -> Any:
    """The least of `detour << LANE_BITS | lane` over the arcs `first + lane`, or NO_LANE.

    Only lanes whose bit is set in `lanes` count, but all 16 arcs are read.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, first, lanes, point, shift = arguments
        data = context.make_array(signature.args[0])(context, builder, array).data
        block = _Block(builder, builder.gep(data, [first]))
        lengths = builder.ashr(block.column(_LONG, "length"), block.spread(_LONG, shift))
        ways = builder.add(block.ways("tail_point", point), block.ways("head_point", point))
        detours = builder.sub(ways, builder.trunc(lengths, _WHOLE))
        keys = builder.or_(builder.shl(detours, _WHOLE(LANE_BITS)), _WHOLE(list(range(LANES))))
        wanted = builder.bitcast(builder.trunc(lanes, ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        keys = builder.select(wanted, keys, _WHOLE(NO_LANE))
        least = block.call("llvm.vector.reduce.smin.v16i32", _WHOLE.element, keys)
        return builder.sext(least, _LONG.element)

    return types.int64(arcs, types.int64, types.int64, types.uint64, types.int64), generate


class _Block:
    """Emits vector code over 16 arcs. LLVM fits it to the registers of the machine."""

    def __init__(self, builder: Any, address: Any) -> None:
        self.builder, self.address = builder, address

    def column(self, kind: Any, field: str, part: int = 0) -> Any:
        """One field of each arc, or one half of it."""
        width = 8 if kind is _LONG else 4
        stride, offset = ARC.itemsize // width, ARC.fields[field][1] // width + part  # type: ignore[index]
        whole = ir.VectorType(kind.element, stride * LANES)
        words = self.builder.load(self.builder.bitcast(self.address, whole.as_pointer()), align=8)
        return self.builder.shuffle_vector(words, words, _WHOLE([offset + stride * lane for lane in range(LANES)]))

    def spread(self, kind: Any, value: Any) -> Any:
        vector = self.builder.insert_element(kind(None), value, _WHOLE.element(0))
        return self.builder.shuffle_vector(vector, vector, _WHOLE(0))

    def ways(self, field: str, point: Any) -> Any:
        """The rounded distances from one end of each arc to `point`."""
        builder = self.builder
        pair = builder.bitcast(point, ir.VectorType(_REAL.element, 2))
        squares = []
        for axis in range(2):
            own = self.spread(_REAL, builder.extract_element(pair, _WHOLE.element(axis)))
            step = builder.fsub(self.column(_REAL, field, axis), own)
            squares.append(builder.fmul(step, step))
        lengths = self.call("llvm.sqrt.v16f32", _REAL, builder.fadd(*squares))
        return builder.fptosi(builder.fadd(lengths, _REAL(0.5)), _WHOLE)

    def call(self, name: str, result: Any, argument: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type])
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, kind, name), [argument])
