"""What a route costs, and its *excess*: how far it is from keeping its rules.

The search minimises prices: a route's cost, plus its own weight times its excess.
"""

from typing import NamedTuple

from operators.compiler import inlined
from operators.records import Record


class Totals(NamedTuple):
    """All that a route's price depends on. `barred` counts missing roads and missing skills."""

    stops: int
    distance: int
    barred: int
    overload: float
    warp: float
    duration: float


@inlined
def cost_of(vehicle: Record, distance: int, duration: float) -> float:
    driven = vehicle["distance_cost"] * distance + vehicle["duration_cost"] * duration
    return vehicle["fixed_cost"] + driven  # type: ignore[no-any-return]


@inlined
def excess_of(vehicle: Record, totals: Totals) -> float:
    overtime = totals.warp + max(totals.duration - vehicle["max_duration"], 0.0)
    too_far = max(totals.distance - vehicle["max_distance"], 0.0)
    too_many = max(totals.stops - vehicle["max_stops"], 0.0)
    excess = (
        totals.barred
        + totals.overload
        + overtime * vehicle["per_time"]
        + too_far * vehicle["per_distance"]
        + too_many * vehicle["per_stop"]
    )
    return excess + vehicle["breach"] * (excess > 0)  # type: ignore[no-any-return]


@inlined
def imbalance(counters: Record, length: float) -> float:
    """Under the objective `longest`, the price of a route that is nearly the longest."""
    over = max(length - counters["fair_length"], 0.0)
    return counters["steepness"] * over * over  # type: ignore[no-any-return]


@inlined
def price_of(counters: Record, route: Record) -> float:
    penalty = route["weight"] * route["excess"]
    return route["cost"] + penalty + imbalance(counters, route["length"])  # type: ignore[no-any-return]


@inlined
def rise_in_price(
    vehicle: Record, counters: Record, route: Record, weight: float, totals: Totals, timed: bool
) -> float:
    """If the route had these totals instead, and the same surcharge."""
    length = totals.duration if timed else totals.distance
    return (  # type: ignore[no-any-return]
        (cost_of(vehicle, totals.distance, totals.duration) + route["surcharge"] - route["cost"])
        + weight * (excess_of(vehicle, totals) - route["excess"])
        + (imbalance(counters, length) - imbalance(counters, route["length"]))
    )
