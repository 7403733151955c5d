"""What the fleet operators look up about an instance, worked out once for all islands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Flags, Floats, Longs, Nodes, frozen
from operators.fleets.rules import Rules
from operators.neighbours import nearest_neighbours
from operators.records import Records
from operators.routes.neighbourhood import arc_lengths

NEIGHBOURS = 64  # kept for each stop
CANDIDATES = 160  # the nearest stops, among which windows choose the neighbours
WAITING = 0.2  # a unit of waiting between two stops counts as so much driving
# The orders of insertion: at random, or first the heaviest, the farthest, the nearest, the one
# with the narrowest window, the one that opens earliest, that closes latest, or the most important.
RANDOM, HEAVY, FAR, NEAR, NARROW, EARLY, LATE, FOREMOST = range(8)
ORDER_ODDS = (RANDOM,) * 4 + (HEAVY,) * 4 + (FAR,) * 2 + (NEAR,)
WINDOW_ODDS = (NARROW,) * 2 + (EARLY,) * 2 + (LATE,) * 2
IMPORTANCE_ODDS = (FOREMOST,) * 6
# A request of more importance never breaks a rule, since no penalty would outweigh its absence.
IMPORTANT = 2


class Neighbourhood(NamedTuple):
    """Row s of `near` is s and then the stops nearest to it in place and time, some maybe twice.

    `ranks` has a row for each order of insertion, and each rebuild draws one from `orders`.
    A request is `doubtful` if no vehicle can serve it alone. It is never allowed to break a rule,
    since it would most likely do so wherever it went.
    """

    near: NDArray[np.uint32]
    ranks: Nodes
    orders: Longs
    doubtful: Flags


def build_neighbourhood(rules: Rules, doubtful: Flags) -> Neighbourhood:
    nodes, goods = rules.nodes, rules.cargo.goods
    windows = np.ptp(nodes["opens"][rules.roads.nowhere + 1 :]) > 0 or (
        np.isfinite(nodes["closes"][rules.roads.nowhere + 1 :]).any()
    )
    load = np.maximum(goods["outbound"], goods["change"]) @ rules.cargo.per_unit
    # Of a shipment's two windows, the tighter one matters.
    width = nodes["closes"] - nodes["opens"]
    keys = (
        np.zeros(len(nodes)),
        -load,
        -nodes["alone"],
        nodes["alone"],
        np.minimum(width, width[nodes["partner"]]),
        nodes["opens"],
        -nodes["closes"],
        -nodes["importance"],
    )
    tiered = bool((nodes["importance"] > IMPORTANT).any())
    ranks = np.array([np.unique(key, return_inverse=True)[1] for key in keys], np.int32)
    return Neighbourhood(
        near=frozen(_nearest(rules, windows=bool(windows)).astype(np.uint32)),
        ranks=frozen(ranks),
        orders=frozen(
            np.array(ORDER_ODDS + WINDOW_ODDS * bool(windows) + IMPORTANCE_ODDS * tiered)
        ),
        doubtful=frozen(doubtful),
    )


def _nearest(rules: Rules, *, windows: bool) -> Nodes:
    costs = rules.roads.costs
    own = np.arange(costs.size, dtype=np.int32)[:, None]
    count = CANDIDATES if windows else NEIGHBOURS
    near = nearest_neighbours(costs, count + min(rules.roads.nowhere, count))
    rows = [
        _by_proximity(rules, own[first : first + 1000], near[first : first + 1000])
        for first in range(0, costs.size, 1000)
    ]
    return np.column_stack([own, np.vstack(rows)])


def _by_proximity(rules: Rules, own: Nodes, near: Nodes) -> Nodes:
    """Two stops are close if either can well follow the other (Vidal and others, 2013)."""
    own = np.broadcast_to(own, near.shape)
    proximity = np.minimum(_separation(rules, own, near), _separation(rules, near, own))
    marker = near <= rules.roads.nowhere
    order = np.argsort(np.where(marker, np.inf, proximity), axis=1, kind="stable")[:, :NEIGHBOURS]
    return np.take_along_axis(np.where(marker, own, near), order, axis=1)


def _separation(rules: Rules, origins: Nodes, destinations: Nodes) -> Floats:
    roads = rules.roads
    lengths = arc_lengths(roads.costs, origins.ravel(), destinations.ravel()).reshape(origins.shape)
    if not rules.timed:
        return lengths.astype(np.float64)
    drives: Floats = lengths.astype(np.float64) * roads.pace
    if len(roads.durations):
        drives = roads.durations.reshape(roads.costs.size, -1)[origins, destinations]
    opens, closes, service = _times(rules.nodes)
    way = service[origins] + drives
    waiting = np.maximum(opens[destinations] - way - closes[origins], 0)
    warp = np.maximum(opens[origins] + way - closes[destinations], 0)
    return drives + WAITING * waiting + warp


def _times(nodes: Records) -> tuple[Floats, Floats, Floats]:
    return nodes["opens"].copy(), nodes["closes"].copy(), nodes["service"].copy()
