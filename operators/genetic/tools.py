"""What every genetic operator is handed, and what it hands back.

    crossover(first, second, child, tools)   writes the child
    mutation(genes, tools) -> int            changes the genes and returns the change in cost
    fitness(genes, tools) -> int             lower is better

Scratch arrays hold nothing that lasts from one call to the next.
"""

from typing import NamedTuple

from operators.arrays import Flags, Longs, Nodes
from operators.costs import Costs
from operators.rng import Rng
from operators.routes.rules import Rules

# An infeasible solution's fitness is this plus a measure of its excess: worse than any cost.
INFEASIBLE = 2**62
# In place of a change in cost: it has to be summed afresh, or the genes are as they were.
UNKNOWN_CHANGE = 2**63 - 1
NO_MOVE = 2**63 - 2
# The places in `tools.running`: the tag of the user's function that is at work, and the addresses
# of the check for its result and of the way back into Python.
RUNNING_PLACES = TAG, CHECK, PYTHON = range(3)


class TourTools(NamedTuple):
    """A tour holds one node of each cluster, and outside the GTSP each node is its own cluster.

    `marks` has a place for each node and `spare` for each gene. `running` is for users' functions.
    """

    rng: Rng
    marks: Flags
    spare: Nodes
    running: Longs
    costs: Costs
    cluster_of: Nodes


class RouteTools(NamedTuple):
    """As `TourTools`; `keys` has a place for each route.

    Route genes have a fixed length: a depot before each route, and then one or more to the end.
    """

    rng: Rng
    marks: Flags
    spare: Nodes
    running: Longs
    costs: Costs
    rules: Rules
    keys: Longs


Tools = TourTools | RouteTools
