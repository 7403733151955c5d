"""What users describe a `vrp` problem with. `islands.vrp` checks the values.

A place is a row, from 0, of the coordinates or matrices, or one of their `names`. A time is a
number in the unit of the durations, or a clock time or a span such as "08:30" and "5 min", which
become seconds. A load is a number, or a mapping such as {"kg": 120, "pallets": 2}.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import time, timedelta

from problems.problem import NodeId

Time = float | str | time | timedelta
# The earliest and the latest time, of which either may be None; or a text such as "08:00-12:00".
Window = tuple[Time | None, Time | None] | str
Load = float | Sequence[float] | Mapping[str, float]


@dataclass(frozen=True)
class Depot:
    """A place where routes start or end, within its opening `hours`."""

    place: NodeId
    _: KW_ONLY
    id: NodeId | None = None
    hours: Window | None = None


@dataclass(frozen=True)
class Stop:
    """A visit that brings a `delivery` from the depot, and takes a `pickup` back.

    Service starts within the `window`. A stop with a `prize` may be left out, at that cost.
    """

    place: NodeId
    _: KW_ONLY
    id: NodeId | None = None
    delivery: Load = 0
    pickup: Load = 0
    window: Window | None = None
    service: Time = 0
    skills: Collection[str] = ()
    prize: float | None = None


@dataclass(frozen=True)
class Shipment:
    """A `load` or a rider that one vehicle takes from the place `pickup` to the place `delivery`.

    `max_ride` runs from the end of service at the pickup to its start at the delivery. With an `id`
    such as "Ann", routes list "Ann pickup" and "Ann delivery". A `prize` makes it optional.
    """

    pickup: NodeId
    delivery: NodeId
    _: KW_ONLY
    id: NodeId | None = None
    load: Load = 0
    pickup_window: Window | None = None
    delivery_window: Window | None = None
    pickup_service: Time = 0
    delivery_service: Time = 0
    max_ride: Time | None = None
    skills: Collection[str] = ()
    prize: float | None = None


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """`count` vehicles that are alike; None is as many as are needed. A limit of None is no limit.

    `start` and `end` are ids of depots: by default the first depot, and the start. With
    `open_start` a route starts at its first stop, and with `open_end` it ends at its last.
    `duration_cost` is for each unit of time, which with clock times is a second.
    """

    id: NodeId | None = None
    count: int | None = 1
    capacity: Load | None = None
    start: NodeId | None = None
    end: NodeId | None = None
    open_start: bool = False
    open_end: bool = False
    shift: Window | None = None
    max_duration: Time | None = None
    max_distance: float | None = None
    max_stops: int | None = None
    skills: Collection[str] = ()
    fixed_cost: float = 0
    distance_cost: float = 1
    duration_cost: float = 0
