"""The fields of the `vrp` problem, which its checker and its schedules read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from problems.distances import Distances, Floats
from problems.errors import InputError, quoted
from problems.problem import Problem
from problems.values import as_flag, as_tuple
from problems.vrp.columns import NO_NODE, Flags, first
from problems.vrp.fleet import Fleet
from problems.vrp.nodes import DEPOT, Nodes
from problems.vrp.travel import Travel

Objective = Literal["cost", "vehicles", "longest"]


class Hours(NamedTuple):
    """For each vehicle type, when its route may start and end, by its shift and its depots."""

    earliest_start: Floats
    latest_start: Floats
    earliest_end: Floats
    latest_end: Floats


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class VrpData(Problem):
    """See `VrpProblem`."""

    distances: Distances = field(init=False)
    travel: Travel
    nodes: Nodes
    fleet: Fleet
    objective: Objective = "cost"
    clock: bool = False
    load_names: tuple[str, ...] = ()
    skill_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, part in (("travel", Travel), ("nodes", Nodes), ("fleet", Fleet)):
            if not isinstance(getattr(self, name), part):
                raise InputError(
                    f"{name} must be a {part.__name__}, not {quoted(getattr(self, name))}"
                )
        self._set("distances", self.travel.distances)
        super().__post_init__()
        if self.objective not in get_args(Objective):
            known = ", ".join(get_args(Objective))
            raise InputError(f"the objective is one of {known}, not {quoted(self.objective)}")
        self._set("clock", as_flag(self.clock, "clock"))
        if not len(self.nodes.visits):
            raise InputError("there is no stop and no shipment to plan")
        for node in first(self.nodes.place >= self.travel.size):
            raise InputError(f"node {self.ids[node]} is at none of the {self.travel.size} places")
        for ends in (self.fleet.start, self.fleet.end):
            for kind in first(~np.isin(ends, [NO_NODE, *np.flatnonzero(self.nodes.role == DEPOT)])):
                raise InputError(f"{self.fleet.type_name(kind)} must start and end at depots")
        self._name_columns("load_names", "load", self.nodes.loaded, self.fleet.capacity)
        self._name_columns("skill_names", "skill", self.nodes.skills, self.fleet.skills)

    @property
    def kind(self) -> str:
        return "vrp"

    @property
    def size(self) -> int:
        return len(self.nodes)

    @cached_property
    def hours(self) -> Hours:
        fleet = self.fleet
        # The added last entries are those of NO_NODE.
        opens, closes = np.append(self.nodes.opens, 0.0), np.append(self.nodes.closes, math.inf)
        return Hours(
            np.maximum(fleet.shift_start, opens[fleet.start]),
            np.minimum(fleet.shift_end, closes[fleet.start]),
            opens[fleet.end],
            np.minimum(fleet.shift_end, closes[fleet.end]),
        )

    @cached_property
    def allowed(self) -> Flags:
        """(type, node): whether the vehicle type has all the skills that the node needs."""
        lacks = (~self.fleet.skills).astype(np.float32)
        return np.asarray(lacks @ self.nodes.skills.T.astype(np.float32) == 0)

    @cached_property
    def surcharged(self) -> Flags:
        """(type, node): whether the vehicle type lacks the skill that the node prefers."""
        # The added last column is that of NO_SKILL.
        lacks = np.column_stack([~self.fleet.skills, np.zeros(len(self.fleet), np.bool_)])
        return lacks[:, self.nodes.preferred]

    @cached_property
    def timed(self) -> bool:
        """Whether the input says anything about time."""
        nodes, fleet = self.nodes, self.fleet
        amounts = (nodes.opens, nodes.service, fleet.shift_start, fleet.duration_cost)
        limits = (nodes.closes, nodes.max_ride, fleet.shift_end, fleet.max_duration)
        return (
            self.travel.durations is not None
            or self.travel.pace != 1
            or any(each.any() for each in amounts)
            or any(np.isfinite(each).any() for each in limits)
        )

    def path(self, route: Sequence[int], vehicle: int = 0) -> list[int]:
        kind = self.fleet.type_of[vehicle]
        stops = (int(self.fleet.start[kind]), *route, int(self.fleet.end[kind]))
        return [node for node in stops if node != NO_NODE]

    def legs(self, route: Sequence[int], vehicle: int = 0) -> Floats:
        places = self.nodes.place[self.path(route, vehicle)]
        return self.travel.distance(places[:-1], places[1:])

    def _name_columns(
        self, name: str, noun: str, of_nodes: Flags | Floats, of_fleet: Flags | Floats
    ) -> None:
        count = of_nodes.shape[1]
        if of_fleet.shape[1] != count:
            raise InputError(
                f"the stops have {count} kinds of {noun}, and the vehicles {of_fleet.shape[1]}"
            )
        numbered = (noun,) if count == 1 else tuple(f"{noun} {k + 1}" for k in range(count))
        names = self._set(name, as_tuple(getattr(self, name), name) or numbered)
        if len(names) != count or not all(isinstance(each, str) for each in names):
            raise InputError(f"{name} must be {count} texts")
