"""The CVRP, the VRPB and the AMTSPB: routes that leave one depot and return to it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from problems.distances import Floats, as_numbers
from problems.errors import InputError
from problems.problem import IndexRoutes, Problem

# Lets 0.1 + 0.2 fit into 0.3.
TOLERANCE = 1e-9
# What the customers are called that come early and late on a route.
PHASE_NAMES = {
    "cvrp": ("customer", "customer"),
    "vrpb": ("delivery", "pickup"),
    "amtspb": ("pickup", "delivery"),
}


def exceeds(amount: float, limit: float) -> bool:
    whole = float(amount).is_integer() and float(limit).is_integer()
    return amount > limit * (1 if whole else 1 + TOLERANCE)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FleetProblem(Problem):
    """On a route no early customer follows a `late` one, and each of the two has its own load.

    Late customers are the VRPB's pickups and the AMTSPB's deliveries; only the VRPB forbids a
    route of late customers alone. `max_length` bounds a route's distance plus its service times.
    `vehicles` is the most routes, or with `use_all_vehicles` their exact number. Arrays that are
    left empty are filled with zeros.
    """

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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.variant not in PHASE_NAMES:
            raise InputError(f"unknown kind of fleet problem: {self.variant}")
        self._require_index(self.depot, "the depot")
        for name in ("demands", "service_times", "late"):
            values = self._per_customer(getattr(self, name), name.replace("_", " "))
            object.__setattr__(self, name, values > 0 if name == "late" else values)
        for name in ("capacity", "max_length"):
            if not getattr(self, name) >= 0:
                raise InputError(f"{name} must be 0 or more, not {getattr(self, name)}")
        for name in ("vehicles", "max_stops"):
            count = getattr(self, name)
            if count is not None and (type(count) is not int or count < 1):
                raise InputError(f"{name} must be a whole number from 1, not {count!r}")
        if self.use_all_vehicles and self.vehicles is None:
            raise InputError("to use all vehicles, give their number")

    @property
    def kind(self) -> str:
        return self.variant

    @property
    def customers(self) -> list[int]:
        return [node for node in range(self.size) if node != self.depot]

    @property
    def needs_early_customer(self) -> bool:
        return self.variant == "vrpb"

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
                yield from (f"route {number} {fault}" for fault in self._route_faults(route))

    def _route_faults(self, route: list[int]) -> Iterator[str]:
        early_name, late_name = PHASE_NAMES[self.variant]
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
