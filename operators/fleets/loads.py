"""The rule of load: at no time is more on board than the vehicle holds, of any kind of load.

A route's *overload* is the most by which it breaks that anywhere, as a share of a usual capacity.
"""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Floats, Nodes, frozen
from operators.compiler import inlined
from operators.records import Record, Records, record_type
from problems.feasibility import TOLERANCE
from problems.vrp.columns import Ints
from problems.vrp.nodes import STOP
from problems.vrp.problem import VrpProblem

# What a node has on board from the route's start and until its end, and how it changes the load.
GOODS = record_type(outbound=np.float64, inbound=np.float64, change=np.float64)
# The load on leaving a place on a route, and the most up to there and from there on.
LOAD = record_type(on_board=np.float64, peak_before=np.float64, peak_after=np.float64)


class Cargo(NamedTuple):
    """`goods` has a row for each node and `capacity` for each vehicle type.

    Their columns are the kinds of load. Unless the load ever `rises`, a route's start has its peak.
    """

    goods: Records
    capacity: Floats
    per_unit: Floats
    rises: bool


@inlined
def tabulate_loads(cargo: Cargo, legs: Records, loads: Records, route: Record) -> float:
    """Returns the route's overload."""
    start, last = np.uint64(route["start"]), np.uint64(route["start"] + route["stops"])
    one, overload = np.uint64(1), 0.0
    for kind in range(len(cargo.per_unit)):
        load = 0.0
        for row in range(start + one, last + one):
            load += cargo.goods[np.uint64(legs[row]["node"]), kind]["outbound"]
        peak = loads[start, kind]["on_board"] = loads[start, kind]["peak_before"] = load
        if cargo.rises:
            for row in range(start + one, last + one):
                load += cargo.goods[np.uint64(legs[row]["node"]), kind]["change"]
                peak = max(peak, load)
                loads[row, kind]["on_board"], loads[row, kind]["peak_before"] = load, peak
            for back in range(last - start + one):
                entry = loads[last - back, kind]
                load = entry["peak_after"] = max(load, entry["on_board"])
        overload = max(overload, _share_over(cargo, route, kind, peak))
    return overload


@inlined
def least_overload(cargo: Cargo, loads: Records, route: Record, node: int) -> float:
    """With one more node, wherever it goes. It is exact unless the load `rises`."""
    overload = route["overload"]
    for kind in range(len(cargo.per_unit)):
        load = loads[np.uint64(route["start"]), kind]["on_board"]
        load += cargo.goods[np.uint64(node), kind]["outbound"]
        overload = max(overload, _share_over(cargo, route, kind, load))
    return overload  # type: ignore[no-any-return]


@inlined
def overload_with_stop(cargo: Cargo, loads: Records, route: Record, row: int, stop: int) -> float:
    """With one more stop after `row`, where the load `rises`."""
    overload = 0.0
    for kind in range(len(cargo.per_unit)):
        entry, goods = loads[np.uint64(row), kind], cargo.goods[np.uint64(stop), kind]
        peak = max(entry["peak_before"] + goods["outbound"], entry["peak_after"] + goods["inbound"])
        overload = max(overload, _share_over(cargo, route, kind, peak))
    return overload


@inlined
def overload_carrying(cargo: Cargo, loads: Records, route: Record, row: int, pickup: int) -> float:
    """On leaving `row` with one more shipment on board."""
    overload = 0.0
    if cargo.rises:
        for kind in range(len(cargo.per_unit)):
            load = loads[np.uint64(row), kind]["on_board"]
            load += cargo.goods[np.uint64(pickup), kind]["change"]
            overload = max(overload, _share_over(cargo, route, kind, load))
    return overload


@inlined
def _share_over(cargo: Cargo, route: Record, kind: int, load: float) -> float:
    return (load - cargo.capacity[route["vehicle"], kind]) * cargo.per_unit[kind]  # type: ignore[no-any-return]


def fewest_vehicles(cargo: Cargo, stops: Nodes) -> int:
    """A lower bound for serving these stops."""
    goods = cargo.goods[stops]
    totals = np.maximum(goods["outbound"].sum(axis=0), goods["inbound"].sum(axis=0))
    needed = totals / cargo.capacity.max(axis=0).clip(min=1e-300)
    return max(min(1, len(stops)), math.ceil(needed.max(initial=0.0) - TOLERANCE))


def build_cargo(problem: VrpProblem, nodes: Ints, types: Ints) -> Cargo:
    """For the problem's `nodes` and vehicle `types`. Kinds of load that never bind are left out."""
    capacity, table = problem.fleet.capacity[types], problem.nodes
    binding = (table.loaded + table.unloaded).sum(axis=0) > capacity.min(axis=0)
    capacity = capacity[:, binding]
    loaded, unloaded = table.loaded[nodes][:, binding], table.unloaded[nodes][:, binding]
    plain = (table.role[nodes] == STOP)[:, None]
    goods = np.zeros(loaded.shape, GOODS)
    goods["outbound"], goods["inbound"] = unloaded * plain, loaded * plain
    goods["change"] = loaded - unloaded
    largest = np.maximum(loaded, unloaded).max(axis=0)
    usual = np.maximum(capacity.mean(axis=0, where=np.isfinite(capacity)), largest)
    whole = ((loaded % 1 == 0) & (unloaded % 1 == 0)).all(axis=0)
    # Decimals that add up to the capacity fit, but the checker must never find more than fits.
    capacity = np.where(whole, capacity, capacity + np.minimum(capacity * TOLERANCE / 2, 0.25))
    return Cargo(frozen(goods), frozen(capacity), frozen(1 / usual), bool(loaded.any()))
