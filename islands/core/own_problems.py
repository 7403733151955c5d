"""A user's own permutation problem, given by its cost function."""

from collections.abc import Callable, Sequence

from islands.core.registry import new_name, register
from problems.errors import InputError
from problems.permutation import Cost, PermutationProblem
from problems.problem import NodeId, Problem


def problem(items: int | Sequence[NodeId]) -> Callable[[Cost], Problem]:
    """Turns `function(order)`, which returns a cost, into a problem of that name.

    `items` is their number or their names; `order` always holds their indices.
    """
    if callable(items):
        raise InputError("say what is to be ordered, as in @islands.problem(20)")

    def decorate(cost: Cost) -> Problem:
        made = PermutationProblem.of(items, cost, new_name("problem", cost, ()))
        register("problem", made.name, made)
        return made

    return decorate
