"""The depots, stops and ends of shipments, as one array for each of their properties."""

import math
from dataclasses import InitVar, dataclass
from typing import Any

import numpy as np

from problems.distances import Floats
from problems.errors import InputError
from problems.limits import MAX_NODES, MAX_QUANTITY
from problems.vrp.columns import (
    LEFT_OUT,
    NO_NODE,
    Flags,
    Ints,
    RowName,
    amounts,
    first,
    flags,
    whole_numbers,
    width,
)

DEPOT, STOP, PICKUP, DELIVERY = range(4)
ROLE_NAMES = ("depot", "stop", "pickup", "delivery")
NO_SKILL = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class Nodes:
    """A row for each node, in the input's order. A column that is left out changes nothing.

    role       DEPOT, STOP, or a shipment's PICKUP or DELIVERY
    place      the node's place in `Travel`; by default its own number
    opens      service starts no earlier; at a depot, no route starts or ends earlier
    closes     service starts no later; at a depot, no route starts or ends later; may be infinite
    service    how long service takes; 0 at a depot
    unloaded   (node, kind of load): what leaves the vehicle here. A STOP's is on board from the
               start of the route, and a DELIVERY's from its PICKUP
    loaded     (node, kind of load): what comes on board here, after the unloading. A STOP's stays
               to the end of the route
    partner    the other end of a shipment, or NO_NODE
    max_ride   at both ends of a shipment: the longest time from the end of service at the PICKUP
               to the start of service at the DELIVERY; may be infinite
    required   False where the node may be left out; the same at both ends of a shipment
    prize      what leaving an optional node out costs; a shipment's is at its PICKUP alone
    importance how many a required stop or shipment counts for when it is left out; 1 by default.
               A shipment's is that of its PICKUP
    skills     (node, skill): what the vehicle must have; the same at both ends of a shipment
    preferred  a skill that the vehicle should have, or NO_SKILL; a shipment's is at its PICKUP
    surcharge  what it costs if the vehicle lacks the preferred skill

    `names` are the ids that messages call the nodes by.
    """

    role: Ints
    place: Ints = LEFT_OUT
    opens: Floats = LEFT_OUT
    closes: Floats = LEFT_OUT
    service: Floats = LEFT_OUT
    unloaded: Floats = LEFT_OUT
    loaded: Floats = LEFT_OUT
    partner: Ints = LEFT_OUT
    max_ride: Floats = LEFT_OUT
    required: Flags = LEFT_OUT
    prize: Floats = LEFT_OUT
    importance: Ints = LEFT_OUT
    skills: Flags = LEFT_OUT
    preferred: Ints = LEFT_OUT
    surcharge: Floats = LEFT_OUT
    names: InitVar[Any] = None

    def __post_init__(self, names: Any) -> None:
        def row(node: int) -> str:
            return f"node {node if names is None else names[node]}"

        size = len(self.role)
        loads = (size, width(self.unloaded, self.loaded))
        place = np.arange(size) if self.place is None else self.place
        skills = (NO_SKILL, width(self.skills) - 1)
        vars(self).update(
            role=whole_numbers(self.role, STOP, size, (DEPOT, DELIVERY), "role", row),
            place=whole_numbers(place, 0, size, (0, MAX_NODES), "place", row),
            opens=amounts(self.opens, 0, (size,), "opening time", row),
            closes=amounts(self.closes, math.inf, (size,), "closing time", row),
            service=amounts(self.service, 0, (size,), "service time", row),
            unloaded=amounts(self.unloaded, 0, loads, "delivery", row),
            loaded=amounts(self.loaded, 0, loads, "pickup", row),
            partner=whole_numbers(self.partner, NO_NODE, size, (NO_NODE, size - 1), "partner", row),
            max_ride=amounts(self.max_ride, math.inf, (size,), "longest ride", row),
            required=flags(self.required, True, (size,), "required"),
            prize=amounts(self.prize, 0, (size,), "prize", row),
            skills=flags(self.skills, False, (size, width(self.skills)), "skills"),
            importance=whole_numbers(
                self.importance, 1, size, (1, MAX_QUANTITY), "importance", row
            ),
            preferred=whole_numbers(self.preferred, NO_SKILL, size, skills, "preferred skill", row),
            surcharge=amounts(self.surcharge, 0, (size,), "surcharge", row),
        )
        self.required[self.role == DEPOT] = False
        self._require_sense(row)
        self._require_pairs(row)

    def __len__(self) -> int:
        return len(self.role)

    @property
    def depots(self) -> Ints:
        return np.flatnonzero(self.role == DEPOT)

    @property
    def visits(self) -> Ints:
        """The nodes that routes list: all but the depots."""
        return np.flatnonzero(self.role != DEPOT)

    @property
    def requests(self) -> Ints:
        """One node for each thing that is served or left out: the stops and the pickups."""
        return np.flatnonzero((self.role == STOP) | (self.role == PICKUP))

    def _require_sense(self, row: RowName) -> None:
        depot = self.role == DEPOT
        goods = self.loaded.any(axis=1) | self.unloaded.any(axis=1)
        faults = {
            "closes before it opens": self.closes < self.opens,
            "is a depot, which has no load, service time, prize or skills": depot
            & (goods | (self.service > 0) | (self.prize > 0) | self.skills.any(axis=1)),
            "is required, so it has no prize": self.required & (self.prize > 0),
            "is a depot or a delivery, which prefers no skill": (self.preferred != NO_SKILL)
            & (depot | (self.role == DELIVERY)),
            "has a longest ride, but is no end of a shipment": (self.role < PICKUP)
            & (self.max_ride < math.inf),
        }
        for words, mask in faults.items():
            for node in first(mask):
                raise InputError(f"{row(node)} {words}")

    def _require_pairs(self, row: RowName) -> None:
        other, paired = self.partner, self.role >= PICKUP
        mutual = (other[other] == np.arange(len(self))) & (
            self.role[other] + self.role == PICKUP + DELIVERY
        )
        for node in first((paired != (other != NO_NODE)) | (paired & ~mutual)):
            raise InputError(
                f"{row(node)} is not one of a pickup and a delivery that name each other"
            )
        differences = {
            "load": (self.loaded != self.unloaded[other]).any(axis=1)
            | self.unloaded.any(axis=1)
            | self.loaded[other].any(axis=1),
            "longest ride": self.max_ride != self.max_ride[other],
            "skills": (self.skills != self.skills[other]).any(axis=1),
            "prize": (self.required != self.required[other]) | (self.prize[other] > 0),
        }
        for what, mask in differences.items():
            for node in first(mask & (self.role == PICKUP)):
                raise InputError(
                    f"the pickup at {row(node)} and its delivery at {row(other[node])} "
                    f"disagree on the {what}"
                )
