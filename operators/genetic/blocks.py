"""Copying and reversing genes in blocks, which is most of the work on a mutant."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from operators.arrays import Nodes, reverse
from operators.compiler import inlined

_WIDTH = 8


@intrinsic  # type: ignore[untyped-decorator]
def copy_genes(_: Any, target: Any, source: Any) -> Any:
    """For two contiguous arrays of one type and length."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        to, of = (context.make_array(source)(context, builder, value) for value in values)
        cgutils.raw_memcpy(builder, to.data, of.data, of.nitems, of.itemsize)
        return context.get_dummy_value()

    return types.none(target, source), generate


@intrinsic  # type: ignore[untyped-decorator]
def _mirror_blocks(_: Any, genes: Any, low: Any, high: Any) -> Any:
    """Exchanges the blocks that start at `low` and `high`, each reversed. They may overlap."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(genes)(context, builder, values[0]).data
        block = ir.VectorType(ir.IntType(32), _WIDTH)
        backwards = ir.Constant(block, list(reversed(range(_WIDTH))))
        places = [builder.bitcast(builder.gep(data, [at]), block.as_pointer()) for at in values[1:]]
        blocks = [builder.load(place, align=4) for place in places]
        for place, nodes in zip(places, reversed(blocks), strict=True):
            builder.store(builder.shuffle_vector(nodes, nodes, backwards), place, align=4)
        return context.get_dummy_value()

    return types.none(genes, types.int64, types.int64), generate


@inlined
def reverse_genes(genes: Nodes) -> None:
    low, end = 0, len(genes)
    while end - low >= _WIDTH:
        _mirror_blocks(genes, low, end - _WIDTH)
        low, end = low + _WIDTH, end - _WIDTH
    reverse(genes[low:end])
