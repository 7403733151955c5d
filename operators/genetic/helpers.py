"""What a user's crossover or mutation may call."""

from operators.compiler import inlined
from operators.costs import Costs
from operators.costs import distance as unchecked_distance
from operators.rng import random_below, random_unit, shuffle

__all__ = ["distance", "random_below", "random_unit", "shuffle"]


@inlined
def distance(costs: Costs, origin: int, destination: int) -> int:
    """A whole number, in the units in which a mutation tells its change in cost."""
    if min(origin, destination) < 0 or max(origin, destination) >= costs.size:
        raise IndexError("there is no such node")
    return unchecked_distance(costs, origin, destination)
