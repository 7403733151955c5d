"""The solution that annealing works on, in a form where a rejected change costs almost nothing.

A route is a run of rows in one arena: its start, its stops in order, and its end. To change it, it
is opened: copied to the arena's top. `commit` keeps the copies, and `roll_back` the old rows.
It may hold only some of the problem's stops, and is then a problem of its own.
"""

from typing import NamedTuple

import numpy as np

from operators.arrays import Longs, private_zeros, signed
from operators.compiler import inlined, inner
from operators.fleets.loads import LOAD
from operators.fleets.rides import CALL
from operators.fleets.rules import Rules
from operators.fleets.times import SPAN
from operators.records import Record, Records, record_type

NODE_BITS = 21
NODE_MASK = 2**NODE_BITS - 1
MAX_ABSENT = 64  # requests that one ruin may remove
MAX_STRINGS = 16  # routes that it may remove them from
MAX_OPEN = MAX_ABSENT + MAX_STRINGS + 1  # routes that a rebuild may change
# In place of a slot: a stop that is on no route, is outside this solution, or is being moved.
LEFT_OUT, ELSEWHERE, MOVING = -1, -2, -3

# A node on a route, and the way there.
LEG = record_type(node=np.int64, distance=np.int64, drive=np.float64)
VISIT = record_type(
    slot=np.int32,
    place=np.int32,  # on its route, from 1; or in the list of those left out
    call=np.uint32,  # see `rides`
    taken=np.int64,  # the last rebuild that removed it
    absences=np.float64,  # see `absence_price`
)
ROUTE = record_type(
    start=np.int64,
    stops=np.int64,
    vehicle=np.int64,  # its type
    slot=np.int64,
    open=np.bool_,
    stale=np.bool_,  # changed since it was measured
    cut=np.int32,  # the stops before the string last removed
    known_head=np.int32,  # the stops at either end whose times are still right
    known_tail=np.int32,
    seen=np.int64,  # the last search for a place that looked at this route
    weight=np.float64,  # the price of a unit of excess
    excess=np.float64,
    cost=np.float64,
    surcharge=np.float64,  # a part of the cost
    length=np.float64,  # as the objective `longest` measures it
    distance=np.int64,
    barred=np.int64,
    overload=np.float64,
    warp=np.float64,
    duration=np.float64,
)
COUNTERS = record_type(
    top=np.int64,
    committed_top=np.int64,
    slots=np.int64,  # after these, `routes` has an empty route of each vehicle type to try out
    used=np.int64,  # the slots from here on are empty
    opened=np.int64,
    absent=np.int64,
    room=np.int64,  # the stops that an open route may still get
    rebuilds=np.int64,
    searches=np.int64,
    present=np.int64,  # stops on routes
    left_out=np.int64,  # requests on none
    missing=np.int64,  # the importance of those that are required
    driving=np.int64,  # vehicles in use
    most_driving=np.int64,
    broken=np.int64,  # routes with an excess
    cost=np.float64,
    change=np.float64,  # in price, since the last commit
    fair_length=np.float64,  # see `imbalance`
    steepness=np.float64,
)


class WorkingSolution(NamedTuple):
    """`legs`, `heads`, `tails` and `loads` are the arena's columns.

    `saved` holds the open routes as they were, and `visits` where each stop was at the last commit.
    `absent` lists the requests that wait for a place, in the low bits of their sort keys. `free`
    counts the unused vehicles of each type. `tried` and `calls` are scratch space.
    """

    legs: Records
    heads: Records
    tails: Records
    loads: Records
    routes: Records
    saved: Records
    visits: Records
    absent: Longs
    left_out: Longs
    free: Longs
    tried: Longs
    calls: Records
    counters: Records


def new_solution(rules: Rules, slots: int, *, changing: bool = True) -> WorkingSolution:
    """One that is `changing` has room for a few solutions' rows, and for the open routes."""
    size, types = len(rules.nodes), len(rules.vehicles)
    rows = size + 2 * (slots + types)
    if changing:
        rows = 7 * rows + (MAX_OPEN + 4) * (2 * MAX_ABSENT + 2)
    routes, visits = np.zeros(slots + types, ROUTE), np.zeros(size, VISIT)
    routes["slot"], visits["slot"] = np.arange(len(routes)), ELSEWHERE
    counters = np.zeros(3, COUNTERS)[1:2]
    counters["slots"] = slots
    timed_rows = rows if rules.timed else 1
    return WorkingSolution(
        legs=np.zeros(rows, LEG),
        heads=np.zeros(timed_rows, SPAN),
        tails=np.zeros(timed_rows, SPAN),
        loads=np.zeros((rows, len(rules.cargo.per_unit)), LOAD),
        routes=routes,
        saved=np.zeros(MAX_OPEN, ROUTE),
        visits=visits,
        absent=private_zeros(MAX_ABSENT, np.int64),
        left_out=np.zeros(size, np.int64),
        free=private_zeros(types, np.int64),
        tried=private_zeros(len(routes) + 1, np.int64),
        calls=np.zeros(size + 4 if rules.rides else 0, CALL),
        counters=counters,
    )


@inlined
def open_route(solution: WorkingSolution, index: int) -> Record:
    return solution.routes[solution.saved[np.uint64(index)]["slot"]]


@inlined
def claim(solution: WorkingSolution, route: Record) -> None:
    """Opens a route, whose rows must then be moved before they change."""
    counters = solution.counters[0]
    solution.saved[np.uint64(counters["opened"])] = route
    counters["opened"] += 1
    route["open"] = True


@inlined
def allot(counters: Record, route: Record, stops: int) -> int:
    """Gives an open route new rows, for `stops` and the absent ones. Returns its old start."""
    old = route["start"]
    route["start"], route["stale"] = counters["top"], True
    route["known_head"] = route["known_tail"] = 0
    counters["top"] += stops + 2 + counters["room"]
    return old  # type: ignore[no-any-return]


@inlined
def spare_slot(solution: WorkingSolution) -> int:
    """The first slot without a route. There always is one."""
    slot = 0
    while solution.routes[slot]["stops"] > 0 or solution.routes[slot]["open"]:
        slot += 1
    return slot


@inlined
def hire(solution: WorkingSolution, vehicle: int, count: int) -> None:
    solution.free[vehicle] -= count
    solution.counters[0]["driving"] += count


@inlined
def absence_price(rules: Rules, solution: WorkingSolution, request: int) -> float:
    """A required request's prize, unless its absences are being counted."""
    absences = solution.visits[np.uint64(request)]["absences"]
    return absences if absences > 0 else rules.nodes[np.uint64(request)]["prize"]  # type: ignore[no-any-return]


@inlined
def roll_back(solution: WorkingSolution) -> None:
    counters = solution.counters[0]
    for index in range(counters["opened"]):
        old = solution.saved[index]
        hire(solution, solution.routes[old["slot"]]["vehicle"], -1)
        hire(solution, old["vehicle"], signed(old["stops"] > 0))
        solution.routes[old["slot"]] = old
    counters["top"] = counters["committed_top"]
    _close(counters)


@inner
def commit(rules: Rules, solution: WorkingSolution) -> None:
    counters = solution.counters[0]
    for index in range(counters["absent"]):
        request = solution.absent[index] & NODE_MASK
        if solution.visits[request]["slot"] == LEFT_OUT:
            _take_back(rules.nodes, solution.visits, solution.left_out, counters, request)
        solution.visits[request]["slot"] = MOVING
    for index in range(counters["opened"]):
        old, route = solution.saved[index], open_route(solution, index)
        route["open"] = False
        hire(solution, route["vehicle"], -(route["stops"] == 0))
        count_route(counters, old, -1)
        count_route(counters, route, 1)
        locate(solution.legs, solution.visits, route)
        counters["used"] = max(counters["used"], route["slot"] + 1)
    for index in range(counters["absent"]):
        request = solution.absent[index] & NODE_MASK
        if solution.visits[request]["slot"] == MOVING:
            leave_out(rules.nodes, solution.visits, solution.left_out, counters, request)
    while counters["used"] > 0 and solution.routes[counters["used"] - 1]["stops"] == 0:
        counters["used"] -= 1
    _close(counters)
    if counters["top"] > 4 * (counters["present"] + 2 * (counters["used"] + len(solution.free))):
        _compact(solution)
    counters["committed_top"] = counters["top"]


@inlined
def _close(counters: Record) -> None:
    counters["opened"] = counters["absent"] = counters["room"] = 0
    counters["change"] = 0.0


@inlined
def count_route(counters: Record, route: Record, sign: int) -> None:
    counters["cost"] += sign * route["cost"]
    counters["present"] += sign * route["stops"]
    counters["broken"] += sign * (route["excess"] > 0)


@inlined
def locate(legs: Records, visits: Records, route: Record) -> None:
    for place in range(1, route["stops"] + 1):
        visit = visits[legs[np.uint64(route["start"] + place)]["node"]]
        visit["slot"], visit["place"] = route["slot"], place


@inner
def leave_out(
    nodes: Records, visits: Records, left_out: Longs, counters: Record, request: int
) -> None:
    node = nodes[request]
    visits[request]["slot"] = visits[node["partner"]]["slot"] = LEFT_OUT
    visits[request]["place"] = counters["left_out"]
    left_out[counters["left_out"]] = request
    counters["left_out"] += 1
    counters["missing"] += node["importance"]
    counters["cost"] += 0.0 if node["required"] else node["prize"]


@inlined
def _take_back(
    nodes: Records, visits: Records, left_out: Longs, counters: Record, request: int
) -> None:
    node, place = nodes[request], visits[request]["place"]
    counters["left_out"] -= 1
    left_out[place] = left_out[counters["left_out"]]
    visits[left_out[place]]["place"] = place
    counters["missing"] -= node["importance"]
    counters["cost"] -= 0.0 if node["required"] else node["prize"]


@inner
def _compact(solution: WorkingSolution) -> None:
    """Lines the routes up above the top, and then again after the empty ones that come first."""
    counters = solution.counters[0]
    for bottom in (counters["top"], 2 * len(solution.free)):
        top = bottom
        for slot in range(counters["used"]):
            route = solution.routes[slot]
            if route["stops"] > 0:
                for row in range(route["stops"] + 2):
                    _copy_row(solution, np.uint64(top + row), np.uint64(route["start"] + row))
                route["start"] = top
                top += route["stops"] + 2
        counters["top"] = top


@inlined
def _copy_row(solution: WorkingSolution, target: np.uint64, source: np.uint64) -> None:
    solution.legs[target] = solution.legs[source]
    if len(solution.heads) > 1:
        solution.heads[target] = solution.heads[source]
        solution.tails[target] = solution.tails[source]
    for kind in range(solution.loads.shape[1]):
        solution.loads[target, kind] = solution.loads[source, kind]
