"""What each absent customer would add to each open route, for a batch of 16 customers at once.

The detours are single precision and only choose a place; what that costs is then computed exactly.
"""

import numpy as np

from operators.arrays import Longs, signed
from operators.compiler import inlined, inner
from operators.costs import Costs, distance
from operators.routes.fleet import NODE_MASK, Fleet, Route
from operators.routes.lanes import (
    LANES,
    Lanes,
    if_less,
    lane_numbers,
    read_row,
    rounded_root,
    spread,
    write_row,
)
from operators.routes.rules import Rules, earliest_phase, latest_phase

# Far longer than any detour, and a sum of two still fits 64 bits.
BARRED = 2.0**60
X, Y, PHASE = range(3)


@inlined
def start_batch(rules: Rules, fleet: Fleet, first: int) -> None:
    """Gives a lane to each of the absent customers from `first` on."""
    ledger = fleet.ledger[0]
    ledger["batch"] = first
    x = y = phase = spread(0.0)
    for lane in range(min(LANES, ledger["absent"] - first)):
        customer = np.uint64(fleet.absent[np.uint64(first + lane)] & NODE_MASK)
        if len(fleet.chart):
            x = _from_lane_on(x, lane, fleet.chart[customer, X])
            y = _from_lane_on(y, lane, fleet.chart[customer, Y])
        if rules.has_late_customers:
            phase = _from_lane_on(phase, lane, rules.late[customer])
    write_row(fleet.batch, X, x)
    write_row(fleet.batch, Y, y)
    write_row(fleet.batch, PHASE, phase)


@inlined
def tabulate_route(costs: Costs, rules: Rules, fleet: Fleet, route: Route) -> None:
    least, places = spread(BARRED), spread(0.0)
    start, row = signed(route["start"]), first_row(fleet, route)
    node, way_in = -1, least
    for place in range(route["stops"] + 1):
        arc = fleet.arcs[np.uint64(start + place)]
        # While the arcs are in driving order, each node's distances serve two of them.
        if arc["tail"] != node:
            way_in = ways(costs, rules, fleet, arc["tail"])[0]
        next_way_in, way_out = ways(costs, rules, fleet, arc["head"])
        detours = way_in + way_out - spread(arc["length"])
        write_row(fleet.detours, row + place, detours)
        places = if_less(detours, least, spread(place), places)
        least = if_less(detours, least, detours, least)
        node, way_in = arc["head"], next_way_in
    write_row(fleet.least, route["row"], least)
    write_row(fleet.places, route["row"], places)


@inlined
def tabulate_insertion(costs: Costs, rules: Rules, fleet: Fleet, route: Route, place: int) -> None:
    """Follows an insertion, which has split the arc at `place` into that and the route's last."""
    row, last = first_row(fleet, route), route["stops"]
    before = fleet.arcs[np.uint64(route["start"] + place)]
    after = fleet.arcs[route["start"] + last]
    from_customer, to_customer = ways(costs, rules, fleet, before["head"])
    from_tail = ways(costs, rules, fleet, before["tail"])[0]
    to_head = ways(costs, rules, fleet, after["head"])[1]
    write_row(fleet.detours, row + place, from_tail + to_customer - spread(before["length"]))
    write_row(fleet.detours, row + last, from_customer + to_head - spread(after["length"]))


@inlined
def find_least(fleet: Fleet, route: Route) -> None:
    least, places, here = spread(BARRED), spread(0.0), spread(0.0)
    row = first_row(fleet, route)
    for place in range(route["stops"] + 1):
        detours = read_row(fleet.detours, row + place)
        places = if_less(detours, least, here, places)
        least = if_less(detours, least, detours, least)
        here = here + spread(1.0)
    write_row(fleet.least, route["row"], least)
    write_row(fleet.places, route["row"], places)


@inlined
def first_row(fleet: Fleet, route: Route) -> int:
    return signed(route["start"]) - signed(fleet.ledger[0]["committed_top"])


@inlined
def ways(costs: Costs, rules: Rules, fleet: Fleet, node: int) -> tuple[Lanes, Lanes]:
    """From `node` to each customer of the batch, and back; BARRED where that is out of order."""
    if len(fleet.chart):
        across = read_row(fleet.batch, X) - spread(fleet.chart[node, X])
        up = read_row(fleet.batch, Y) - spread(fleet.chart[node, Y])
        out = back = rounded_root(across * across + up * up)
    else:
        first = fleet.ledger[0]["batch"]
        count = min(LANES, fleet.ledger[0]["absent"] - first)
        out, back = _look_up(costs, fleet.absent, first, count, signed(node))
    if rules.has_late_customers:
        phase, barred = read_row(fleet.batch, PHASE), spread(BARRED)
        out = if_less(phase, spread(earliest_phase(rules, node)), barred, out)
        back = if_less(spread(latest_phase(rules, node)), phase, barred, back)
    return out, back


@inner
def _look_up(costs: Costs, absent: Longs, first: int, count: int, node: int) -> tuple[Lanes, Lanes]:
    out = back = spread(0.0)
    for lane in range(count):
        customer = absent[np.uint64(first + lane)] & NODE_MASK
        way = distance(costs, node, customer)
        out = _from_lane_on(out, lane, way)
        back = _from_lane_on(
            back, lane, way if costs.symmetric else distance(costs, customer, node)
        )
    return out, back


@inlined
def _from_lane_on(lanes: Lanes, lane: int, number: float) -> Lanes:
    return if_less(lane_numbers(), spread(lane), lanes, spread(number))
