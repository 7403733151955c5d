"""What a route pays for breaking a rule: its weight times its excess.

Weights are counted in mean route lengths. A stage goes from 0 to 1 over one cooling.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from operators.arrays import Floats
from operators.compiler import inlined

CYCLE_WEIGHT = 3.0  # at the start of a cycle
CHILD_WEIGHT = 10.0  # at the start of a child's short cooling
HARD_WEIGHT = 1e3  # so high that a rule is broken only for want of another place
MAX_WEIGHT = 1e9  # keeps prices far from overflow
FLOOR = 0.6  # the least weight at stage 0
RAMP = 50.0  # the floor rises by this factor up to stage 1
STRICT = 0.6  # from this stage on no weight falls
PRESSURE = 20.0  # from then on, while any is broken, all rise by so many factors of e a cooling
STEPS = 30.0  # a route that stays broken gets dearer by so many factors of e a cooling
MIN_RATE = 0.002  # the least relative change of a weight at one visit
MAX_RATE = 0.1  # and the greatest


class Pricing(NamedTuple):
    """How weights change during one generation.

    Each visit multiplies a route's weight by `rise` if it is broken and else by `fall`, within
    `floor` and `ceiling`.
    """

    rise: float
    fall: float
    floor: float
    ceiling: float


@inlined
def reprice(route: Any, pricing: Pricing) -> None:
    weight = route["weight"] * (pricing.rise if route["excess"] > 0 else pricing.fall)
    route["weight"] = min(max(weight, pricing.floor), pricing.ceiling)


class Penalties:
    """The weight of each route, as a view of the kernels' own.

    `unit` is the mean length of a route. Without `soft`, the rules are as good as hard.
    """

    def __init__(self, weights: Floats, unit: float, *, soft: bool) -> None:
        self.weights, self.unit, self.soft = weights, unit, soft

    def reset(self, weight: float | Floats) -> None:
        self.weights[:] = weight * self.unit

    def pricing(self, stage: float, lenience: float, routes: float, iterations: int) -> Pricing:
        """For a cooling of that many iterations, which are spread over that many routes."""
        rate = min(MAX_RATE, max(MIN_RATE, STEPS * routes / iterations))
        # The weight of a route is steady if the route is broken for this share of the time.
        tolerance = lenience * max(0.0, 1 - stage / STRICT)
        return Pricing(
            rise=math.exp(rate * (1 - tolerance)),
            fall=math.exp(-rate * tolerance),
            floor=self.unit * (FLOOR * RAMP**stage if self.soft else HARD_WEIGHT),
            ceiling=self.unit * MAX_WEIGHT,
        )

    def press(self, stage: float, generations: int) -> None:
        """Follows a generation that left a route broken. Else an overload just moves on."""
        if stage > STRICT:
            rise = math.exp(min(1.0, PRESSURE / generations))
            np.minimum(self.weights * rise, MAX_WEIGHT * self.unit, out=self.weights)
