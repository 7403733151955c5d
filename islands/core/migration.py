"""Which individuals leave a deme, and whom they replace on arrival."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.core.parameters import require_choice, require_whole
from operators.rng import Rng, numpy_generator

EMIGRANTS = ("best", "random")
REPLACED = ("worst", "random")
# Broadcast migrants that wait are at most this many times those that an island takes in.
BOARD_INTAKES = 32


@dataclass(frozen=True)
class MigrationPolicy:
    """`count` individuals leave, the best or random ones; each replaces the worst or a random one.

    A deme's best is never replaced by a worse migrant.
    """

    emigrants: str = "best"
    count: int = 1
    replace: str = "worst"

    def __post_init__(self) -> None:
        require_choice("emigrants", self.emigrants, EMIGRANTS)
        require_whole("the number of migrants", self.count, 1, 1000)
        require_choice("replace", self.replace, REPLACED)

    def leaving(self, costs: NDArray[Any], rng: Rng) -> list[int]:
        """The places, in a population with these costs, of those that are copied out."""
        if self.emigrants == "best":
            order = np.argsort(costs, kind="stable")
        else:
            order = numpy_generator(rng).permutation(len(costs))
        return [int(place) for place in order[: self.count]]

    def replaced(self, costs: NDArray[Any], rng: Rng) -> int:
        """The place that a migrant takes, in a population of two or more."""
        order = np.argsort(costs, kind="stable")
        return int(order[-1] if self.replace == "worst" else numpy_generator(rng).choice(order[1:]))
