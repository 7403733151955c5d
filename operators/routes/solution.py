"""The solution that annealing works on, in a form where a rejected change costs almost nothing.

A route is a run of arcs in one arena. To change it, it is opened: copied to the arena's top, where
its arcs may lie in any order, so an insertion moves nothing. `commit` puts the copies in driving
order; `roll_back` points the routes at their old arcs again.

It may hold just a region. Where a route leaves it, one arc, a gap, stands for the stretch outside.
"""

from typing import Any, NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes, private_zeros, signed
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, distance
from operators.records import Records, record_type
from operators.routes.lanes import Rows, new_rows
from operators.routes.rules import DEPOT, Rules, Totals, changed, route_excess

Route = Any
NODE_BITS = 20  # hold a node's number, or a place on a route
NODE_MASK = 2**NODE_BITS - 1
MAX_ABSENT = 64  # customers that one ruin may remove
MAX_STRINGS = 16  # routes that it may remove them from
# The length of an arc that stands for a stretch outside the region, so that none is put there.
GAP = -(2**42)
MAX_OPEN = MAX_ABSENT + MAX_STRINGS  # routes that a rebuild may change


# Indices are unsigned, which spares numba's test for a negative one.
ARC = record_type(tail=np.uint32, head=np.uint32, length=np.int64)
VISIT = record_type(
    slot=np.uint32, place=np.uint32, successor=np.uint32, present=np.bool_, leg=np.int64
)
ROUTE = record_type(
    start=np.uint32,
    stops=np.uint32,
    slot=np.uint32,
    open=np.bool_,
    partial=np.bool_,  # whether it has gaps
    row=np.uint32,  # its place among the open routes
    cut=np.uint32,  # the arc that bridges the string last removed
    split=np.bool_,  # whether that string had its other half far away
    low=np.uint32,  # the arcs that `detours` looks at again: from `low` up to `high`,
    high=np.uint32,
    tail=np.uint32,  # and from here on
    seen=np.int64,  # the last search for a place that looked at this route
    weight=np.float64,  # the price of a unit of excess
    excess=np.float64,
    reserved=np.int64,  # the load that is not the region's to use
    early_load=np.int64,
    late_load=np.int64,
    late_stops=np.int64,
    distance=np.int64,
    service=np.float64,
)
COUNTERS = record_type(
    top=np.uint32,
    committed_top=np.uint32,
    opened=np.uint32,
    absent=np.int64,
    batch=np.int64,  # the first absent customer that has a lane
    used=np.uint32,  # the slots from here on are empty
    spare=np.uint32,  # the first empty slot, or the number of slots
    searches=np.int64,
    customers=np.int64,  # of the problem, or of the region
    distance=np.int64,
    broken=np.int64,  # routes with an excess
    change=np.float64,  # in distance and penalties, since the last commit
    signature=np.int64,  # 0 if the open routes have the arcs that they had before
)


class WorkingSolution(NamedTuple):
    """A solution that is being annealed.

    `routes` has a slot for each vehicle; `saved` holds the open ones as they were.
    `visits` tells where each customer was at the last commit. `absent` lists those that wait for a
    place, in the low bits of their sort keys. The rows from `coordinates` on belong to `detours`:
    one for each open arc, and two for each open route in `best` and in `far`.
    """

    arcs: Records
    routes: Records
    saved: Records
    visits: Records
    absent: Longs
    counters: Records
    genes: Nodes
    coordinates: Rows
    batch: Rows
    detours: Rows
    best: Rows
    far: Rows


def new_solution(size: int, rules: Rules, coordinates: Rows) -> WorkingSolution:
    """The arena holds three solutions' arcs, the open routes, and one more for compacting."""
    most_arcs = size + rules.max_routes
    most_open_arcs = 2 * most_arcs + (MAX_OPEN + 3) * (MAX_ABSENT + 1)
    routes = np.zeros(rules.max_routes, ROUTE)
    routes["slot"] = np.arange(len(routes))
    return WorkingSolution(
        arcs=np.zeros(4 * most_arcs + most_open_arcs, ARC),
        routes=routes,
        saved=np.zeros(MAX_OPEN, ROUTE),
        visits=np.zeros(size, VISIT),
        absent=private_zeros(MAX_ABSENT, np.int64),
        counters=np.zeros(3, COUNTERS)[1:2],
        genes=np.zeros(most_arcs, np.int32),
        coordinates=coordinates,
        batch=new_rows(3),
        detours=new_rows(most_open_arcs),
        best=new_rows(2 * MAX_OPEN),
        far=new_rows(2 * MAX_OPEN),
    )


@inlined
def totals_of(route: Route) -> Totals:
    return Totals(
        route["early_load"],
        route["late_load"],
        route["stops"] - route["late_stops"],
        route["late_stops"],
        route["distance"],
        route["service"],
    )


@inlined
def slot_excess(rules: Rules, totals: Totals) -> float:
    """A route's excess; an idle vehicle has one too where all must be used."""
    if rules.min_routes > 1 and totals.early_stops + totals.late_stops == 0:
        return 1.0
    return route_excess(rules, totals)


@inlined
def set_totals(rules: Rules, route: Route, totals: Totals) -> float:
    """Returns the change in the route's distance and penalty."""
    excess = slot_excess(rules, totals)
    change = totals.distance - route["distance"] + route["weight"] * (excess - route["excess"])
    route["excess"] = excess
    route["stops"] = totals.early_stops + totals.late_stops
    route["early_load"] = totals.early_load
    route["late_load"] = totals.late_load
    route["late_stops"] = totals.late_stops
    route["distance"] = totals.distance
    route["service"] = totals.service
    return change  # type: ignore[no-any-return]


@inlined
def set_arc(arc: Any, tail: int, head: int, length: int) -> None:
    arc["tail"], arc["head"], arc["length"] = tail, head, length


@inlined
def copy_arcs(solution: WorkingSolution, target: int, source: int, count: int) -> None:
    """Copies to the arena's top. It overshoots, since whole blocks need fewer branches."""
    for block in range((count + 7) >> 3):
        for index in range(8):
            step = 8 * block + index
            solution.arcs[np.uint64(target + step)] = solution.arcs[np.uint64(source + step)]


@inlined
def mark(tail: int, head: int) -> int:
    """An arc's share in the counters's signature."""
    return signed(tail + 1) * signed(head + 1)


@inlined
def claim(solution: WorkingSolution, route: Route, room: int) -> int:
    """Opens a route on `room` blank arcs, and returns where its old ones start."""
    counters = solution.counters[0]
    solution.saved[counters["opened"]] = route
    route["row"] = counters["opened"]
    counters["opened"] += 1
    old_start = route["start"]
    route["open"], route["start"] = True, counters["top"]
    counters["top"] += room
    return signed(old_start)


@inlined
def roll_back(solution: WorkingSolution) -> None:
    counters = solution.counters[0]
    for index in range(counters["opened"]):
        solution.routes[solution.saved[index]["slot"]] = solution.saved[index]
    _close(counters)


@inlined
def _close(counters: Any) -> None:
    counters["top"] = counters["committed_top"]
    counters["opened"] = counters["absent"] = counters["signature"] = 0
    counters["change"] = 0.0


@inner
def commit(rules: Rules, solution: WorkingSolution) -> None:
    counters = solution.counters[0]
    vehicles_changed = False
    for index in range(counters["opened"]):
        before = solution.saved[index]
        route = solution.routes[before["slot"]]
        for place in range(route["stops"] + 1):
            arc = solution.arcs[route["start"] + place]
            visit = solution.visits[arc["tail"]]
            visit["successor"], visit["leg"] = arc["head"], arc["length"]
        _lay_out(rules, solution, route)
        counters["distance"] += route["distance"] - before["distance"]
        counters["broken"] += int(route["excess"] > 0) - int(before["excess"] > 0)
        vehicles_changed |= (route["stops"] == 0) != (before["stops"] == 0)
    counters["committed_top"] = counters["top"]
    _close(counters)
    if vehicles_changed:
        _count_vehicles(solution, min(len(solution.routes), counters["used"] + MAX_OPEN))
    if counters["top"] > 3 * len(solution.genes):
        _compact(solution)


@inner
def _lay_out(rules: Rules, solution: WorkingSolution, route: Route) -> None:
    """Writes the arcs in the order of the visits' successors, and sums up the route afresh."""
    totals = Totals(route["reserved"], 0, 0, 0, 0, 0.0)
    tail: Any = np.uint32(DEPOT)
    for place in range(route["stops"] + 1):
        head, leg = solution.visits[tail]["successor"], solution.visits[tail]["leg"]
        set_arc(solution.arcs[route["start"] + place], tail, head, leg)
        totals = changed(rules, totals, head, int(head != DEPOT), leg)
        visit = solution.visits[head]
        visit["slot"], visit["place"], visit["present"] = route["slot"], place, True
        tail = head
    set_totals(rules, route, totals)
    route["open"] = False


@inner
def _count_vehicles(solution: WorkingSolution, slots: int) -> None:
    used, spare = 0, slots
    for slot in range(slots):
        if solution.routes[slot]["stops"] > 0:
            used = slot + 1
        else:
            spare = min(spare, slot)
    solution.counters[0]["used"], solution.counters[0]["spare"] = used, spare


@inner
def _compact(solution: WorkingSolution) -> None:
    """Moves the live arcs to the bottom of the arena, by way of its free top."""
    counters = solution.counters[0]
    filled, last = 0, len(solution.arcs) - 1
    for slot in range(len(solution.routes)):
        route = solution.routes[slot]
        for place in range(route["stops"] + 1):
            solution.arcs[last - filled - place] = solution.arcs[route["start"] + place]
        route["start"] = filled
        filled += route["stops"] + 1
    for index in range(filled):
        solution.arcs[index] = solution.arcs[last - index]
    counters["top"] = counters["committed_top"] = filled


@kernel
def write_genes(solution: WorkingSolution, genes: Nodes) -> int:
    """Writes each slot in use, an empty one as the depot alone, and returns the genes' length."""
    length = 0
    for slot in range(solution.counters[0]["used"]):
        route = solution.routes[slot]
        for place in range(route["stops"] + 1):
            genes[length + place] = solution.arcs[route["start"] + place]["tail"]
        length += route["stops"] + 1
    return length


@kernel
def forget_visits(solution: WorkingSolution) -> None:
    """Takes time in proportion to the routes, not to the problem."""
    for slot in range(solution.counters[0]["used"]):
        route = solution.routes[slot]
        for place in range(route["stops"] + 1):
            visit = solution.visits[solution.arcs[route["start"] + place]["tail"]]
            visit["slot"], visit["present"] = 0, False


@kernel
def read_genes(
    costs: Costs, rules: Rules, solution: WorkingSolution, genes: Nodes, gaps: Flags
) -> None:
    """Fills a slot for each depot in `genes`, once the visits are forgotten.

    Customers may be left out. `gaps` marks the genes that a gap follows.
    """
    counters = solution.counters[0]
    counters["distance"] = counters["broken"] = 0
    top = position = 0
    for slot in range(len(solution.routes)):
        route = solution.routes[slot]
        stops, tail, route["partial"] = 0, DEPOT, False
        while stops == 0 or tail != DEPOT:
            gap = position < len(gaps) and gaps[position] != 0
            route["partial"] |= gap
            position += 1
            head = signed(genes[position]) if position < len(genes) else DEPOT
            visit = solution.visits[tail]
            visit["successor"], visit["leg"] = head, GAP if gap else distance(costs, tail, head)
            stops, tail = stops + 1, head
        route["start"], route["stops"] = top, stops - 1
        _lay_out(rules, solution, route)
        top += stops
        counters["distance"] += route["distance"]
        counters["broken"] += route["excess"] > 0
    counters["committed_top"] = top
    _close(counters)
    _count_vehicles(solution, len(solution.routes))
