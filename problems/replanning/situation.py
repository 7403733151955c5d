"""Where a day stands: what the vehicles have done, and what binds a stop to one of them."""

from dataclasses import dataclass

from problems.distances import Floats
from problems.vrp.columns import Flags, Ints

NO_VEHICLE = -1
ARRIVAL, START, DEPARTURE = range(3)


@dataclass(frozen=True, eq=False, kw_only=True)
class Past:
    """The `stops` that a vehicle has served or set out for, at least one.

    `times` has a row of ARRIVAL, START and DEPARTURE for the route's start and for each stop, and
    one for its end if it has set out for that. `loaded` is what it took from the depot.
    """

    vehicle: int
    stops: tuple[int, ...]
    times: Floats
    loaded: Floats

    @property
    def homebound(self) -> bool:
        return len(self.times) > len(self.stops) + 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Situation:
    """Nodes and vehicles go by their numbers in today's problem.

    plan        for each vehicle, the stops that the earlier plan gave it
    ready       for each vehicle, when it can leave its start or the last stop of its past
    broken      for each vehicle, whether it has broken down
    carrier     for each node, the vehicle that has its goods on board, or NO_VEHICLE
    pinned      for each node, the vehicle that the user chose for it, or NO_VEHICLE
    move_price  what it counts that a stop or shipment goes to another vehicle than planned
    """

    now: float
    plan: tuple[tuple[int, ...], ...]
    pasts: tuple[Past, ...]
    ready: Floats
    broken: Flags
    carrier: Ints
    pinned: Ints
    move_price: float
