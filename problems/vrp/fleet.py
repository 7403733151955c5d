"""The vehicle types, as one array for each of their properties."""

import math
from collections import Counter
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from problems.distances import Floats
from problems.errors import InputError
from problems.limits import MAX_NODES
from problems.problem import NodeId
from problems.values import as_ids
from problems.vrp.columns import (
    LEFT_OUT,
    NO_NODE,
    Flags,
    Ints,
    amounts,
    first,
    flags,
    whole_numbers,
    width,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet:
    """A row for each vehicle type, in the input's order. A column that is left out changes nothing.

    count          how many vehicles; an unlimited type has one for each stop and shipment
    start, end     a depot's node, or NO_NODE: the route then starts on arriving at its first stop,
                   or ends with the service at its last
    capacity       (type, kind of load): the most on board at any time; may be infinite
    shift_start    the route starts no earlier
    shift_end      the route ends no later; may be infinite, like the next two
    max_duration   from the route's start to its end, with waiting and service
    max_distance   of the route
    max_stops      nodes on the route, so a shipment counts twice; MAX_NODES is no limit
    skills         (type, skill): what the vehicle has
    fixed_cost     for a route that serves anything
    distance_cost  for each unit of distance; 1 by default
    duration_cost  for each unit of the route's shortest possible duration
    ids            what users call each type; "" where it has no name

    Vehicles are numbered from 0 through all types, in order.
    """

    count: Ints
    start: Ints = LEFT_OUT
    end: Ints = LEFT_OUT
    capacity: Floats = LEFT_OUT
    shift_start: Floats = LEFT_OUT
    shift_end: Floats = LEFT_OUT
    max_duration: Floats = LEFT_OUT
    max_distance: Floats = LEFT_OUT
    max_stops: Ints = LEFT_OUT
    skills: Flags = LEFT_OUT
    fixed_cost: Floats = LEFT_OUT
    distance_cost: Floats = LEFT_OUT
    duration_cost: Floats = LEFT_OUT
    ids: tuple[NodeId, ...] = ()

    def __post_init__(self) -> None:
        size, row = len(self.count), self.type_name
        vars(self)["ids"] = as_ids(self.ids, "vehicle ids") or ("",) * size
        if not size or len(self.ids) != size:
            raise InputError(f"a fleet needs a vehicle type or more, each with one id, not {size}")
        node, positive = (NO_NODE, MAX_NODES), (1, MAX_NODES)
        vars(self).update(
            count=whole_numbers(self.count, 1, size, positive, "count", row),
            start=whole_numbers(self.start, NO_NODE, size, node, "start", row),
            end=whole_numbers(self.end, NO_NODE, size, node, "end", row),
            capacity=amounts(
                self.capacity, math.inf, (size, width(self.capacity)), "capacity", row
            ),
            shift_start=amounts(self.shift_start, 0, (size,), "start of the shift", row),
            shift_end=amounts(self.shift_end, math.inf, (size,), "end of the shift", row),
            max_duration=amounts(self.max_duration, math.inf, (size,), "longest duration", row),
            max_distance=amounts(self.max_distance, math.inf, (size,), "longest distance", row),
            max_stops=whole_numbers(self.max_stops, MAX_NODES, size, positive, "most stops", row),
            skills=flags(self.skills, False, (size, width(self.skills)), "skills"),
            fixed_cost=amounts(self.fixed_cost, 0, (size,), "fixed cost", row),
            distance_cost=amounts(self.distance_cost, 1, (size,), "cost of distance", row),
            duration_cost=amounts(self.duration_cost, 0, (size,), "cost of time", row),
        )
        for kind in first(self.shift_end < self.shift_start):
            raise InputError(f"the shift of {row(kind)} ends before it starts")
        if self.size > MAX_NODES:
            raise InputError(f"a fleet has at most {MAX_NODES:,} vehicles, not {self.size:,}")
        if len(self.index_of) != self.size:
            twice = Counter(map(str, self.vehicle_ids)).most_common(1)[0][0]
            raise InputError(f"the vehicle id {twice} is used more than once")

    def __len__(self) -> int:
        return len(self.count)

    @property
    def size(self) -> int:
        """The number of vehicles."""
        return int(self.count.sum())

    @cached_property
    def type_of(self) -> Ints:
        """Each vehicle's type."""
        return np.repeat(np.arange(len(self)), self.count)

    @cached_property
    def first_vehicle(self) -> Ints:
        """Each type's first vehicle; its others follow."""
        return np.cumsum(self.count) - self.count

    @cached_property
    def first_alike(self) -> Ints:
        """For each type, the first one that differs from it in nothing but id and count."""
        rules = [
            getattr(self, each.name) for each in fields(self) if each.name not in ("count", "ids")
        ]
        _, firsts, groups = np.unique(
            np.column_stack(rules), axis=0, return_index=True, return_inverse=True
        )
        return firsts[groups.ravel()]

    @cached_property
    def vehicle_ids(self) -> tuple[NodeId, ...]:
        """What users call each vehicle: `van`, or `van-2` among several, or its number from 1."""
        names: list[NodeId] = []
        for name, count in zip(self.ids, self.count.tolist(), strict=True):
            if name == "":
                names += range(len(names) + 1, len(names) + count + 1)
            else:
                names += [name] if count == 1 else [f"{name}-{k}" for k in range(1, count + 1)]
        return tuple(names)

    @cached_property
    def index_of(self) -> dict[str, int]:
        """From a vehicle's id, as text, to its number."""
        return {str(name): vehicle for vehicle, name in enumerate(self.vehicle_ids)}

    def type_name(self, kind: int) -> str:
        return f"vehicle type {kind + 1 if self.ids[kind] == '' else self.ids[kind]}"
