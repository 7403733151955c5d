"""Crossovers on orders: OX, HX, MOX and OBX. In the GTSP a cluster brings its node along."""

import numpy as np

from operators.arrays import Nodes, copy_into, fill
from operators.compiler import flat_kernel, inlined
from operators.genetic.tools import TourTools
from operators.rng import random_below, random_bits


@flat_kernel
def order_crossover(first: Nodes, second: Nodes, child: Nodes, tools: TourTools) -> None:
    """Keeps a random stretch of `first`. The rest follows `second`, from the stretch's end on."""
    one, other = random_below(tools.rng, len(child)), random_below(tools.rng, len(child))
    start, end = min(one, other), max(one, other) + 1
    _keep(first[start:end], child[start:end], tools)
    count = _append_unmarked(second[end:], tools.spare, 0, tools)
    count = _append_unmarked(second[:end], tools.spare, count, tools)
    tail = len(child) - end
    copy_into(child[end:], tools.spare[:tail])
    copy_into(child, tools.spare[tail:count])


@flat_kernel
def half_crossover(first: Nodes, second: Nodes, child: Nodes, tools: TourTools) -> None:
    _cross_at(len(child) // 2, first, second, child, tools)


@flat_kernel
def modified_order_crossover(first: Nodes, second: Nodes, child: Nodes, tools: TourTools) -> None:
    _cross_at(1 + random_below(tools.rng, max(1, len(child) - 1)), first, second, child, tools)


@flat_kernel
def order_based_crossover(first: Nodes, second: Nodes, child: Nodes, tools: TourTools) -> None:
    """A random half of the nodes keep their places in `first`, but in the order of `second`."""
    # Coin flips defeat branch prediction, so both loops do without branches.
    count, coins = np.uint64(0), np.uint64(0)
    for index in range(len(second)):
        coins = random_bits(tools.rng) if index % 64 == 0 else coins >> np.uint64(1)
        chosen = coins & np.uint64(1)
        tools.marks[_cluster(second[index], tools)] = chosen
        tools.spare[count] = second[index]
        count += chosen
    count = np.uint64(0)
    for index in range(len(first)):
        kept, moved = first[index], tools.spare[count]
        marked = tools.marks[_cluster(kept, tools)]
        child[index] = kept + (moved - kept) * marked
        count += marked


@inlined
def _cross_at(cut: int, first: Nodes, second: Nodes, child: Nodes, tools: TourTools) -> None:
    """Keeps `first` up to the cut. The rest follows in the order of `second`."""
    _keep(first[:cut], child, tools)
    count = _append_unmarked(second, tools.spare, 0, tools)
    copy_into(child[cut:], tools.spare[:count])


@inlined
def _cluster(node: int, tools: TourTools) -> np.uint32:
    return np.uint32(tools.cluster_of[np.uint32(node)])


@inlined
def _keep(stretch: Nodes, target: Nodes, tools: TourTools) -> None:
    fill(tools.marks, 0)
    copy_into(target, stretch)
    for index in range(len(stretch)):
        tools.marks[_cluster(stretch[index], tools)] = 1


@inlined
def _append_unmarked(nodes: Nodes, target: Nodes, count: int, tools: TourTools) -> int:
    for index in range(len(nodes)):
        target[np.uint64(count)] = nodes[index]
        count += 1 - tools.marks[_cluster(nodes[index], tools)]
    return count
