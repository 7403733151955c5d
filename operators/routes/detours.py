"""What each absent customer would add to each open route, for a batch of 16 customers at once.

The detours are single precision and only choose a place; what that costs is then computed exactly.
"""

import numpy as np

from operators.arrays import Longs, signed
from operators.compiler import inlined, inner
from operators.costs import Costs, distance
from operators.routes.lanes import (
    LANES,
    Lanes,
    Rows,
    if_less,
    lane_numbers,
    read_row,
    rounded_root,
    spread,
    write_row,
)
from operators.routes.rules import Rules, earliest_phase, latest_phase
from operators.routes.solution import NODE_MASK, Route, WorkingSolution

# Far longer than any detour, and a sum of two still fits 64 bits.
BARRED = 2.0**60
X, Y, PHASE = range(3)
LONG_ROUTE = 30  # stops
WINDOW = 8  # arcs on either side of a long route's cut
NARROW, WIDE, WHOLE = range(3)  # how much of a long route is tabulated

Best = tuple[Lanes, Lanes]  # the least detours, and their places
Ranges = tuple[int, int, int, int]  # where two ranges of places start and stop


@inlined
def start_batch(rules: Rules, solution: WorkingSolution, first: int) -> None:
    """Gives a lane to each of the absent customers from `first` on."""
    counters = solution.counters[0]
    counters["batch"] = first
    x = y = phase = spread(0.0)
    for lane in range(min(LANES, counters["absent"] - first)):
        customer = np.uint64(solution.absent[np.uint64(first + lane)] & NODE_MASK)
        if len(solution.coordinates):
            x = _from_lane_on(x, lane, solution.coordinates[customer, X])
            y = _from_lane_on(y, lane, solution.coordinates[customer, Y])
        if rules.has_late_customers:
            phase = _from_lane_on(phase, lane, rules.late[customer])
    write_row(solution.batch, X, x)
    write_row(solution.batch, Y, y)
    write_row(solution.batch, PHASE, phase)


@inlined
def tabulate_route(
    costs: Costs, rules: Rules, solution: WorkingSolution, route: Route, extent: int
) -> None:
    """Of a long route, only the arcs near its cut and its last ones are looked at again and again.

    The others are left out, or summed up once as the `far` ones, as `extent` says.
    """
    stops, cut = signed(route["stops"]), signed(route["cut"])
    low = high = tail = 0
    best = spread(BARRED), spread(0.0)
    if stops > LONG_ROUTE and extent != WHOLE:
        low, high, tail = max(0, cut - WINDOW), min(stops, cut + WINDOW), stops
        if extent == WIDE or route["split"]:
            best = _tabulate(costs, rules, solution, route, (0, low, high, stops), best)
    route["low"], route["high"], route["tail"] = low, high, tail
    _write_best(solution.far, route, best)
    best = _tabulate(costs, rules, solution, route, (low, high, tail, stops + 1), best)
    _write_best(solution.best, route, best)


@inlined
def _tabulate(
    costs: Costs, rules: Rules, solution: WorkingSolution, route: Route, ranges: Ranges, best: Best
) -> Best:
    start, row = signed(route["start"]), first_row(solution, route)
    (least, places), node, way_in = best, -1, best[0]
    for step in range(_count(ranges)):
        place = _place(ranges, step)
        arc = solution.arcs[np.uint64(start + place)]
        # While the arcs are in driving order, each node's distances serve two of them.
        if arc["tail"] != node:
            way_in = ways(costs, rules, solution, arc["tail"])[0]
        next_way_in, way_out = ways(costs, rules, solution, arc["head"])
        detours = way_in + way_out - spread(arc["length"])
        write_row(solution.detours, row + place, detours)
        least, places = _lower(detours, spread(place), least, places)
        node, way_in = arc["head"], next_way_in
    return least, places


@inlined
def tabulate_insertion(
    costs: Costs, rules: Rules, solution: WorkingSolution, route: Route, place: int
) -> None:
    """Follows an insertion, which has split the arc at `place` into that and the route's last."""
    row, last = first_row(solution, route), route["stops"]
    before = solution.arcs[np.uint64(route["start"] + place)]
    after = solution.arcs[route["start"] + last]
    from_customer, to_customer = ways(costs, rules, solution, before["head"])
    from_tail = ways(costs, rules, solution, before["tail"])[0]
    to_head = ways(costs, rules, solution, after["head"])[1]
    write_row(solution.detours, row + place, from_tail + to_customer - spread(before["length"]))
    write_row(solution.detours, row + last, from_customer + to_head - spread(after["length"]))


@inlined
def find_least(solution: WorkingSolution, route: Route, changed: int) -> None:
    """Follows a change in the detours of the arc at place `changed`."""
    if (changed < route["tail"]) & ((changed < route["low"]) | (changed >= route["high"])):
        route["low"] = route["high"] = route["tail"] = 0
        _write_best(solution.far, route, (spread(BARRED), spread(0.0)))
    row, far = first_row(solution, route), 2 * signed(route["row"])
    least, places = read_row(solution.far, far), read_row(solution.far, far + 1)
    here = spread(signed(route["low"]))
    for place in range(route["low"], route["high"]):
        least, places = _lower(read_row(solution.detours, row + signed(place)), here, least, places)
        here = here + spread(1.0)
    here = spread(signed(route["tail"]))
    for place in range(route["tail"], route["stops"] + np.uint32(1)):
        least, places = _lower(read_row(solution.detours, row + signed(place)), here, least, places)
        here = here + spread(1.0)
    _write_best(solution.best, route, (least, places))


@inlined
def _lower(detours: Lanes, here: Lanes, least: Lanes, places: Lanes) -> Best:
    return if_less(detours, least, detours, least), if_less(detours, least, here, places)


@inlined
def _write_best(rows: Rows, route: Route, best: Best) -> None:
    write_row(rows, 2 * signed(route["row"]), best[0])
    write_row(rows, 2 * signed(route["row"]) + 1, best[1])


@inlined
def _count(ranges: Ranges) -> int:
    return ranges[1] - ranges[0] + ranges[3] - ranges[2]


@inlined
def _place(ranges: Ranges, step: int) -> int:
    place = ranges[0] + step
    return place if place < ranges[1] else place - ranges[1] + ranges[2]


@inlined
def first_row(solution: WorkingSolution, route: Route) -> int:
    return signed(route["start"]) - signed(solution.counters[0]["committed_top"])


@inlined
def ways(costs: Costs, rules: Rules, solution: WorkingSolution, node: int) -> tuple[Lanes, Lanes]:
    """From `node` to each customer of the batch, and back; BARRED where that is out of order."""
    if len(solution.coordinates):
        across = read_row(solution.batch, X) - spread(solution.coordinates[node, X])
        up = read_row(solution.batch, Y) - spread(solution.coordinates[node, Y])
        out = back = rounded_root(across * across + up * up)
    else:
        first = solution.counters[0]["batch"]
        count = min(LANES, solution.counters[0]["absent"] - first)
        out, back = _look_up(costs, solution.absent, first, count, signed(node))
    if rules.has_late_customers:
        phase, barred = read_row(solution.batch, PHASE), spread(BARRED)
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
