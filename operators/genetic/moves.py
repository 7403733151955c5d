"""Moving one node, and what that costs."""

from operators.arrays import Nodes
from operators.compiler import inlined
from operators.costs import Costs, distance


@inlined
def move(genes: Nodes, origin: int, target: int) -> None:
    """The node at `origin` ends up at `target`, and those in between close up."""
    node = genes[origin]
    span = genes[min(origin, target) : max(origin, target) + 1]
    if origin < target:
        for index in range(len(span) - 1):
            span[index] = span[index + 1]
    else:
        carried = node
        for index in range(len(span)):
            span[index], carried = carried, span[index]
    genes[target] = node


@inlined
def detour(costs: Costs, before: int, node: int, after: int) -> int:
    there = distance(costs, before, node) + distance(costs, node, after)
    return there - distance(costs, before, after)
