"""Routes on a day that has begun."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from problems.distances import Floats
from problems.replanning.situation import ARRIVAL, DEPARTURE, START, Past
from problems.vrp.columns import NO_NODE
from problems.vrp.data import VrpData
from problems.vrp.route import Route
from problems.vrp.timing import Rides


class LaterRoute(Route):
    """The route of a vehicle that has not left, and cannot before it is `ready`."""

    def __init__(self, problem: VrpData, stops: Sequence[int], vehicle: int, ready: float) -> None:
        super().__init__(problem, stops, vehicle)
        self.opens[0] = max(self.opens[0], ready)


class StartedRoute(Route):
    """It has the times of its `past`, and goes on once `ready`. If `broken`, it just ends."""

    def __init__(
        self, problem: VrpData, stops: Sequence[int], past: Past, ready: float, broken: bool
    ) -> None:
        super().__init__(problem, stops, past.vehicle)
        self.past, self.begun = past, len(past.stops)
        last, times = self.begun, past.times
        if broken and not past.homebound:
            self.path[-1], self.places[-1] = NO_NODE, self.places[-2]
            self.opens[-1], self.closes[-1] = 0.0, np.inf
        self.opens[: last + 1] = self.closes[: last + 1] = times[: last + 1, START]
        self.service[: last + 1] = (times[:, DEPARTURE] - times[:, START])[: last + 1]
        driven = times[1:, ARRIVAL] - times[:-1, DEPARTURE]
        self.drives[: len(driven)] = driven
        if not past.homebound and self.path[last + 1] != NO_NODE:
            self.drives[last] += ready - times[last, DEPARTURE]

    @cached_property
    def loads(self) -> Floats:
        """Goods that the route no longer delivers stay on board."""
        loads = super().loads
        return np.asarray(loads + np.maximum(self.past.loaded - loads[0], 0.0))

    def _rides(self) -> Rides:
        """Without those that are over, whose times cannot give way."""
        rides = super()._rides()
        ahead = rides.delivery > self.begun
        return Rides(rides.pickup[ahead], rides.delivery[ahead], rides.limit[ahead])
