"""A generated day of 500 stops in a town, and ten changes to it."""

from dataclasses import replace
from typing import Any

import numpy as np

import islands
from islands import Depot, Stop, VehicleType

HOUR, STOPS, NEW = 3600, 500, 4
NOW = 9 * HOUR


class ChangingDay:
    """`deliveries` is the share of the stops that get goods from the depot; others are calls."""

    def __init__(self, seed: int, deliveries: float) -> None:
        self.random = random = np.random.default_rng(seed)
        districts = random.uniform(-12, 12, (12, 2))
        self.points = random.choice(districts, STOPS + NEW + 1) + random.normal(
            0, 3, (STOPS + NEW + 1, 2)
        )
        self.points[0] = 0
        self.stops = [
            Stop(
                place,
                delivery=int(random.integers(1, 10)) * (random.random() < deliveries),
                window=self._window(8 if place <= STOPS else 10),
                service=int(random.integers(5, 16)) * 60,
            )
            for place in range(1, STOPS + NEW + 1)
        ]

    def _window(self, earliest: int) -> tuple[int, int]:
        opens = int(self.random.integers(earliest, 15))
        return opens * HOUR, (opens + int(self.random.integers(2, 5))) * HOUR

    def problem(self, stops: list[Stop]) -> islands.Problem:
        vans = VehicleType(id="van", count=30, capacity=160, shift="08:00-18:00")
        return islands.vrp(
            coordinates=self.points, speed=30, depots=[Depot(0)], stops=stops, vehicles=[vans]
        )

    def morning(self) -> islands.Problem:
        return self.problem(self.stops[:STOPS])

    def changed(self, plan: islands.Result) -> tuple[islands.Problem, dict[str, Any]]:
        """Four new orders, two cancelled, two with other windows, a late van and a broken one."""
        ahead = [v.id for visits in plan.schedule for v in visits[2:-1] if v.start > NOW + 4 * HOUR]
        chosen = self.random.choice(ahead, 4, replace=False).tolist()
        stops = [
            replace(stop, window=self._window(10)) if stop.place in chosen[2:] else stop
            for stop in self.stops
            if stop.place not in chosen[:2]
        ]
        late, broken = self.random.choice(plan.vehicles, 2, replace=False).tolist()
        return self.problem(stops), {"now": NOW, "late": {late: "30min"}, "broken": [broken]}
