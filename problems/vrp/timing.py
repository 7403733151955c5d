"""Whether any schedule keeps a route's windows and ride times, and which one to report.

A schedule is written as the waiting done before each service starts, counted from time 0. That
never falls along the route, a window bounds it at one visit, and a longest ride bounds its rise
between two. Such a system has a least and a greatest solution if it has any.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from problems.distances import Floats
from problems.vrp.columns import Ints

# Times this close are equal, so that decimals that add up to a deadline meet it.
TOLERANCE = 1e-6


class Rides(NamedTuple):
    """Each shipment's two positions on the route, and the longest time between their services."""

    pickup: Ints
    delivery: Ints
    limit: Floats


class Timing:
    """The times of a route, from the window and service of each visit and the drives between."""

    def __init__(
        self, opens: Floats, closes: Floats, service: Floats, drives: Floats, rides: Rides
    ) -> None:
        self.rides = rides
        # When each service would start if the route left at 0 and never waited.
        self.offsets: Floats = np.concatenate([[0.0], np.cumsum(service[:-1] + drives)])
        self._low, self._high = opens - self.offsets, closes - self.offsets
        self._direct: Floats = self.offsets[rides.delivery] - self.offsets[rides.pickup]
        self._direct -= service[rides.pickup]
        self._slack: Floats = np.maximum(rides.limit - self._direct, 0.0)

    @property
    def earliest_starts(self) -> Floats:
        """By the windows alone."""
        return np.asarray(np.maximum.accumulate(self._low) + self.offsets)

    @property
    def shortest_rides(self) -> Floats:
        """The least that the windows allow for each ride, taken alone."""
        least, greatest = np.maximum.accumulate(self._low), _minimum_from_end(self._high)
        waiting = least[self.rides.delivery] - greatest[self.rides.pickup]
        return np.asarray(self._direct + np.maximum(waiting, 0.0))

    @property
    def keeps_windows_and_rides(self) -> bool:
        """Given that no ride is too long even without waiting."""
        return bool((self._least <= self._high + TOLERANCE).all())

    @property
    def duration(self) -> float:
        """The shortest of any schedule."""
        return float(self.offsets[-1] + self._least[-1] - self._greatest[0])

    def starts(self) -> Floats:
        """When each service starts, in a schedule of the shortest duration that ends earliest.

        Shipments spend the least possible time on board in total. All else is as early as can be.
        """
        low: Floats = np.maximum(self._least, self._greatest[0])
        if not (low[self.rides.delivery] > low[self.rides.pickup]).any():
            return low + self.offsets
        waiting = self._raised(low, self._least_waiting_on_board(low))
        return np.asarray(np.minimum(waiting, self._greatest) + self.offsets)

    @cached_property
    def _least(self) -> Floats:
        return self._raised(self._low, self._slack)

    @cached_property
    def _greatest(self) -> Floats:
        """Among the schedules that end earliest. A window that cannot be met is stretched."""
        high = _minimum_from_end(np.clip(self._high, self._least, self._least[-1]))
        for _ in self._slack:
            allowed = high[self.rides.pickup] + self._slack
            if (high[self.rides.delivery] <= allowed).all():
                break
            np.minimum.at(high, self.rides.delivery, allowed)
            high = _minimum_from_end(high)
        return np.maximum(high, self._least)

    def _raised(self, low: Floats, slack: Floats) -> Floats:
        """The least waiting from `low` up. No chain of causes passes a ride twice."""
        low = np.maximum.accumulate(low)
        for _ in slack:
            needed = low[self.rides.delivery] - slack
            if (low[self.rides.pickup] >= needed).all():
                break
            np.maximum.at(low, self.rides.pickup, needed)
            low = np.maximum.accumulate(low)
        return low

    def _least_waiting_on_board(self, low: Floats) -> Floats:
        """For each ride. Holding one rider back can spare two others, so it is a linear program."""
        from scipy.optimize import linprog  # slow to import, and seldom needed
        from scipy.sparse import eye_array, vstack

        unit = eye_array(len(low), format="csr")
        rises = unit[self.rides.delivery] - unit[self.rides.pickup]
        solved = linprog(
            rises.sum(axis=0),
            vstack([unit[:-1] - unit[1:], rises]),
            np.concatenate([np.zeros(len(low) - 1), np.minimum(self._slack, low[-1] - low[0])]),
            bounds=np.column_stack([low, np.maximum(low, self._greatest)]) - low[0],
        )
        if not solved.success:
            return self._slack
        return np.asarray(np.clip(rises @ solved.x, 0.0, self._slack))


def _minimum_from_end(values: Floats) -> Floats:
    return np.minimum.accumulate(values[::-1])[::-1]
