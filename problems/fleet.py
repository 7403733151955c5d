"""The CVRP, the VRPB and the AMTSPB: routes that leave one depot and return to it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from problems.distances import Floats
from problems.errors import InputError
from problems.feasibility import exceeds, obstacles
from problems.fleet_data import PHASE_NAMES, FleetData
from problems.limits import MAX_QUANTITY
from problems.problem import IndexRoutes
from problems.values import as_count, as_flag, as_limit, as_numbers


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FleetProblem(FleetData):
    """On a route no early customer follows a `late` one, and each of the two has its own load.

    Late customers are the VRPB's pickups and the AMTSPB's deliveries; only the VRPB forbids a
    route of late customers alone. `max_length` bounds a route's distance plus its service times.
    `vehicles` is the most routes, or with `use_all_vehicles` their exact number. Arrays that are
    left empty are filled with zeros. A problem that plainly has no solution is refused.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.variant, str) or self.variant not in PHASE_NAMES:
            raise InputError(f"unknown kind of fleet problem: {self.variant}")
        self._set("depot", self._as_index(self.depot, "the depot"))
        for name in ("demands", "service_times", "late"):
            values = self._per_customer(getattr(self, name), name.replace("_", " "))
            self._set(name, values > 0 if name == "late" else values)
        for name in ("capacity", "max_length"):
            self._set(name, as_limit(getattr(self, name), name))
        for name in ("vehicles", "max_stops"):
            self._set(name, as_count(getattr(self, name), name))
        self._set("use_all_vehicles", as_flag(self.use_all_vehicles, "use_all_vehicles"))
        if self.use_all_vehicles and self.vehicles is None:
            raise InputError("to use all vehicles, give their number with --vehicles")
        if self.variant == "cvrp" and self.late.any():
            raise InputError("a CVRP has only one kind of customer")
        for obstacle in obstacles(self):
            raise InputError(obstacle)

    @property
    def kind(self) -> str:
        return self.variant

    @property
    def customers(self) -> list[int]:
        return [node for node in range(self.size) if node != self.depot]

    def path(self, route: Sequence[int]) -> list[int]:
        return [self.depot, *route, self.depot]

    def _per_customer(self, given: object, what: str) -> Floats:
        values = as_numbers(given, what)
        if values.size == 0:
            return np.zeros(self.size)
        if values.shape != (self.size,):
            raise InputError(f"{what} need one value for each of the {self.size} nodes")
        if (values < 0).any():
            raise InputError(f"{what} cannot be negative, as at node {self.ids[values.argmin()]}")
        if values.max() > MAX_QUANTITY:
            node = self.ids[values.argmax()]
            raise InputError(f"{what} cannot be above {MAX_QUANTITY:.0e}, as at node {node}")
        values[self.depot] = 0
        return values

    def _violations(self, routes: IndexRoutes) -> Iterator[str]:
        yield from self._miscounted(routes, self.customers)
        used = sum(1 for route in routes if route)
        if self.use_all_vehicles and used != self.vehicles:
            yield f"there are {used} routes, and exactly {self.vehicles} are required"
        elif self.vehicles is not None and used > self.vehicles:
            yield f"there are {used} routes for {self.vehicles} vehicles"
        for number, route in enumerate(routes, 1):
            if route:
                yield from (f"route {number} {fault}" for fault in self.route_faults(route))

    def route_faults(self, route: list[int]) -> Iterator[str]:
        early_name, late_name = self.phase_names
        late = self.late[route]
        if self.depot in route:
            yield f"lists the depot {self.ids[self.depot]} as a stop"
        for name, phase in ((early_name, ~late), (late_name, late)):
            load = math.fsum(self.demands[route][phase])
            if exceeds(load, self.capacity):
                what = "load" if self.variant == "cvrp" else f"{name} load"
                yield f"has a {what} of {load:.12g}, above the capacity of {self.capacity:.12g}"
        length = math.fsum(self.legs(route)) + math.fsum(self.service_times[route])
        if exceeds(length, self.max_length):
            yield f"has a length of {length:.12g}, above the limit of {self.max_length:.12g}"
        if self.max_stops is not None and len(route) > self.max_stops:
            yield f"has {len(route)} stops, above the limit of {self.max_stops}"
        for before, after in pairwise(route):
            if self.late[before] and not self.late[after]:
                yield (
                    f"visits the {early_name} {self.ids[after]} "
                    f"after the {late_name} {self.ids[before]}"
                )
        if self.needs_early_customer and late.all():
            yield f"has no {early_name}"
