"""The rule of rides: a shipment is on board no longer than its limit.

Waiting before a pickup may shorten a ride, so the whole schedule is decided at once. It is written
as the waiting done before each service, which never falls along a route and may rise only so much
during a ride. Passes to and fro find the least such waiting, and then the latest start.
"""

import numpy as np

from operators.compiler import inlined, inner
from operators.records import Record, Records, record_type

# A place on the route that is being tested, at `node`, reached by a `drive`. At a delivery,
# `pickup` is the place of its other end, and `slack` is the waiting that the ride allows.
CALL = record_type(
    node=np.int64,
    pickup=np.uint32,
    drive=np.float64,
    offset=np.float64,  # when service would start without any waiting
    least=np.float64,
    most=np.float64,
    slack=np.float64,
)


def tighten_windows(nodes: Records) -> None:
    """A longest ride ties each end to the other's window. The quick tests then see that too."""
    own = np.arange(len(nodes))
    ends = np.flatnonzero((nodes["request"] != own) & (nodes["max_ride"] < np.inf))
    starts = nodes["request"][ends]
    pickup, delivery = nodes[starts], nodes[ends]
    least, most = pickup["service"], pickup["service"] + pickup["max_ride"]
    nodes["opens"][starts] = np.maximum(pickup["opens"], delivery["opens"] - most)
    nodes["closes"][starts] = np.minimum(pickup["closes"], delivery["closes"] - least)
    nodes["opens"][ends] = np.maximum(delivery["opens"], pickup["opens"] + least)
    nodes["closes"][ends] = np.minimum(delivery["closes"], pickup["closes"] + most)


@inlined
def add_call(calls: Records, count: int, node: int, drive: float) -> int:
    call = calls[np.uint64(count)]
    call["node"], call["drive"] = node, drive
    return count + 1


@inner
def schedule_rides(
    nodes: Records, vehicle: Record, visits: Records, calls: Records, count: int
) -> tuple[float, float]:
    """By how much time the best schedule of `count` calls fails, and its duration."""
    overlong = _bound_waiting(nodes, vehicle, visits, calls, count)
    for _ in range(count):
        if not _raise_least(calls, count):
            break
    late, end = 0.0, calls[count - 1]["least"]
    for place in range(count):
        call = calls[place]
        late = max(late, call["least"] - call["most"])
        call["most"] = min(max(call["most"], call["least"]), end)
    for _ in range(count):
        if not _lower_most(calls, count):
            break
    return overlong + late, calls[count - 1]["offset"] + end - calls[0]["most"]


@inlined
def _bound_waiting(
    nodes: Records, vehicle: Record, visits: Records, calls: Records, count: int
) -> float:
    """Returns by how much the rides are too long even without waiting."""
    overlong, clock = 0.0, 0.0
    _set_bounds(calls[0], 0.0, vehicle["earliest_start"], vehicle["latest_start"])
    for place in range(1, count - 1):
        call = calls[place]
        node = nodes[np.uint64(call["node"])]
        clock += call["drive"]
        _set_bounds(call, clock, node["opens"], node["closes"])
        visits[np.uint64(call["node"])]["call"] = place
        if node["request"] != call["node"]:
            call["pickup"] = visits[node["request"]]["call"]
            boarded = calls[call["pickup"]]["offset"] + nodes[node["request"]]["service"]
            slack = node["max_ride"] - (clock - boarded)
            call["slack"] = max(slack, 0.0)
            overlong += max(-slack, 0.0)
        clock += node["service"]
    last = calls[count - 1]
    _set_bounds(last, clock + last["drive"], vehicle["earliest_end"], vehicle["latest_end"])
    return overlong


@inlined
def _set_bounds(call: Record, offset: float, opens: float, closes: float) -> None:
    call["offset"], call["least"], call["most"] = offset, opens - offset, closes - offset
    call["pickup"], call["slack"] = 0, np.inf


@inlined
def _raise_least(calls: Records, count: int) -> bool:
    """Says whether a ride has delayed its pickup, so that another pass is needed."""
    waiting, delayed = -np.inf, False
    for place in range(count):
        call = calls[place]
        waiting = call["least"] = max(waiting, call["least"])
        pickup, needed = calls[call["pickup"]], waiting - call["slack"]
        delayed |= needed > pickup["least"]
        pickup["least"] = max(pickup["least"], needed)
    return delayed


@inlined
def _lower_most(calls: Records, count: int) -> bool:
    """Says whether a ride has brought its delivery forward."""
    waiting, hastened = np.inf, False
    for place in range(count - 1, -1, -1):
        waiting = calls[place]["most"] = min(waiting, calls[place]["most"])
    for place in range(count):
        call = calls[place]
        allowed = calls[call["pickup"]]["most"] + call["slack"]
        hastened |= allowed < call["most"]
        call["most"] = min(call["most"], allowed)
    return hastened
