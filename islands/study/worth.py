"""Islands with a budget each are worth w if one island needs w times that budget to do as well."""

import math
from collections.abc import Mapping
from typing import NamedTuple

AT_LEAST, AT_MOST = "at least", "at most"


class Worth(NamedTuple):
    """`bound` is set where the cost lies beyond those that one island was measured to reach."""

    value: float
    bound: str | None = None

    def __str__(self) -> str:
        return {AT_LEAST: "≥ ", AT_MOST: "≤ ", None: ""}[self.bound] + f"{self.value:.1f}"


def worth_of(cost: float, alone: Mapping[float, float]) -> Worth:
    """`alone` holds one island's cost for several multiples of the budget.

    Between two multiples, the cost is taken to fall evenly with the logarithm of the budget.
    """
    points = sorted(alone.items())
    low, above = points[0]
    if cost >= above:
        return Worth(low, AT_MOST if cost > above else None)
    for high, below in points[1:]:
        if below <= cost:
            share = 1.0 if math.isinf(above) else (above - cost) / (above - below)
            return Worth(low * (high / low) ** share)
        low, above = high, min(above, below)
    return Worth(low, AT_LEAST)
