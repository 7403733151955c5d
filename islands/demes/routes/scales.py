"""The lengths that temperatures and penalties are measured against."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.core.states import restored_float, restored_record
from operators.arrays import Nodes
from operators.routed import RoutedSpace

# A leg this much longer than most, such as a forbidden one, says nothing about the scale.
OUTLIER = 100


@dataclass(frozen=True)
class Scales:
    """Mean lengths in a good solution, in the kernels' units. All settings are relative to them."""

    leg: float = 1.0
    inner_leg: float = 1.0  # between two customers
    route: float = 1.0

    @classmethod
    def of(cls, space: RoutedSpace, genes: Nodes) -> "Scales":
        legs, at_depot = space.legs(genes)
        if not len(legs):
            return cls()
        limit = OUTLIER * np.quantile(legs, 0.9, method="lower") or math.inf
        remote = OUTLIER * np.quantile(legs[at_depot], 0.5, method="lower")
        usual = legs <= np.where(at_depot, max(limit, remote), limit)
        legs, inner = legs[usual], legs[usual & ~at_depot]
        total = max(1.0, float(legs.sum()))
        leg = total / max(1, len(legs))
        inner_leg = max(float(inner.sum()) / max(1, len(inner)), leg / 100)
        return cls(leg, inner_leg, total / max(1, space.count_routes(genes)))

    @classmethod
    def restored(cls, saved: Any) -> "Scales":
        scales = restored_record(cls, saved)
        for scale in vars(scales).values():
            restored_float(scale, 1e-30, 1e30)
        return scales
