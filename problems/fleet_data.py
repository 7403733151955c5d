"""The fields of a fleet problem, which its checker and its proofs of infeasibility both read."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from problems.distances import Floats
from problems.problem import Problem

# What the customers are called that come early and late on a route.
PHASE_NAMES = {
    "cvrp": ("customer", "customer"),
    "vrpb": ("delivery", "pickup"),
    "amtspb": ("pickup", "delivery"),
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FleetData(Problem):
    """See `FleetProblem`."""

    variant: Literal["cvrp", "vrpb", "amtspb"] = "cvrp"
    depot: int = 0
    demands: Floats = field(default_factory=lambda: np.zeros(0))
    capacity: float = math.inf
    late: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, np.bool_))
    service_times: Floats = field(default_factory=lambda: np.zeros(0))
    max_length: float = math.inf
    max_stops: int | None = None
    vehicles: int | None = None
    use_all_vehicles: bool = False

    @property
    def needs_early_customer(self) -> bool:
        return self.variant == "vrpb"

    @property
    def phase_names(self) -> tuple[str, str]:
        return PHASE_NAMES[self.variant]
