"""The travel of a request. What a leg costs in VROOM becomes its distance in the `vrp`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.clock import Times
from problems.distances import Floats, Matrix, Points
from problems.errors import InputError, quoted
from problems.formats.tables.osrm import fetch_roads
from problems.formats.vroom.objects import JsonObject, refusal
from problems.formats.vroom.parts import PER_HOUR, Location, Vehicle
from problems.limits import MAX_MATRIX_NODES
from problems.read_options import ReadOptions
from problems.time_text import HOUR
from problems.values import as_floats
from problems.vrp.travel import Travel, road_travel

_KINDS = ("durations", "distances", "costs")
# Seconds, metres and costs between places, by the names of `_KINDS`.
Tables = dict[str, Floats]


@dataclass(frozen=True)
class Roads:
    """`rates` and `limits` are each vehicle's cost for a unit of distance, and its longest one."""

    travel: Travel
    unit: str
    rates: list[float]
    limits: list[float]
    metres: Matrix | None


def stated_tables(request: JsonObject, vehicles: list[Vehicle]) -> Tables:
    """The matrices that all vehicles share; none if the request has none."""
    profiles, older = request.child("matrices"), request.take("matrix")
    if not profiles.untaken:
        if older is None:
            _require_one("profile", vehicles)
        return {} if older is None else {"durations": _table(older, "matrix")}
    if older is not None:
        raise InputError("give 'matrices' or the older 'matrix', not both")
    users = {vehicle.profile: vehicle for vehicle in reversed(vehicles)}
    first, *others = (_profile(profiles, vehicle) for vehicle in users.values())
    for other in others:
        if other.keys() != first.keys() or any((other[k] != first[k]).any() for k in first):
            _require_one("profile", vehicles)
    return first


def tables_between(tables: Tables, places: list[Location], options: ReadOptions) -> Tables:
    """For the `places` alone. Without matrices, they come from the coordinates."""
    if bool(tables) + (options.speed is not None) + (options.osrm is not None) > 1:
        raise InputError("travel times come from one of 'matrices', --osrm and --speed")
    if options.osrm is not None:
        return _streets(places, options.osrm)
    if not tables:
        return _straight_lines(places, options.speed)
    rows = [place.row for place in places]
    return {kind: table[np.ix_(rows, rows)] for kind, table in tables.items()}  # type: ignore[arg-type]


def build_roads(tables: Tables, vehicles: list[Vehicle], points: Points | None) -> Roads:
    _require_one("speed_factor", vehicles)
    # VROOM keeps the slowdown in hundredths.
    seconds = tables["durations"] * math.floor(100 / vehicles[0].speed_factor + 0.5) / 100
    metres, timely = tables.get("distances"), tables.get("costs", seconds)
    for vehicle in vehicles:
        if "costs" in tables and vehicle.per_hour != PER_HOUR:
            raise InputError(f"'per_hour' of {vehicle.name} cannot be combined with a costs matrix")
        if metres is None and (vehicle.per_km or vehicle.max_distance < math.inf):
            key = "per_km" if vehicle.per_km else "max_distance"
            raise InputError(f"{key!r} of {vehicle.name} needs a matrix of distances")
    by_time, by_metre, rates = _shared_rates(vehicles)
    lengths = by_time * timely + by_metre * (0 if metres is None else metres)
    unit = "m" if not by_time else "s" if not by_metre and "costs" not in tables else ""
    return Roads(
        travel=road_travel(lengths, seconds, points),
        unit=unit,
        rates=rates,
        limits=[_limit(vehicle, unit) for vehicle in vehicles],
        metres=None if metres is None else Matrix(metres),
    )


def _shared_rates(vehicles: list[Vehicle]) -> tuple[float, float, list[float]]:
    """The shares of a second and of a metre in a leg's cost, and each vehicle's multiple of it."""
    first = next((each for each in vehicles if each.per_hour or each.per_km), vehicles[0])
    for vehicle in vehicles:
        if vehicle.per_hour * first.per_km != vehicle.per_km * first.per_hour:
            when = f"in another ratio to 'per_hour' than that of {first.name}"
            raise refusal("per_km", (vehicle if vehicle.per_km else first).name, when)
    if not first.per_km:
        return 1.0, 0.0, [vehicle.per_hour / HOUR for vehicle in vehicles]
    if not first.per_hour:
        return 0.0, 1.0, [vehicle.per_km / 1000 for vehicle in vehicles]
    rates = [vehicle.per_km / first.per_km for vehicle in vehicles]
    return first.per_hour / HOUR, first.per_km / 1000, rates


def _limit(vehicle: Vehicle, unit: str) -> float:
    if vehicle.max_travel_time < math.inf and unit != "s":
        raise refusal("max_travel_time", vehicle.name, "unless routes are priced by time alone")
    if vehicle.max_distance < math.inf and unit != "m":
        raise refusal("max_distance", vehicle.name, "unless routes are priced by 'per_km' alone")
    return min(vehicle.max_travel_time, vehicle.max_distance)


def _require_one(key: str, vehicles: list[Vehicle]) -> None:
    for vehicle in vehicles:
        if getattr(vehicle, key) != getattr(vehicles[0], key):
            raise refusal(key, vehicle.name, f"where it differs from that of {vehicles[0].name}")


def _profile(profiles: JsonObject, vehicle: Vehicle) -> Tables:
    profile = profiles.child(vehicle.profile)
    if "durations" not in profile:
        raise InputError(
            f"'matrices' has no durations for {quoted(vehicle.profile)}, "
            f"the profile of {vehicle.name}"
        )
    tables = {kind: _table(profile.take(kind), kind) for kind in _KINDS if kind in profile}
    profile.finish()
    if len({len(table) for table in tables.values()}) > 1:
        raise InputError(f"the matrices of {quoted(vehicle.profile)} differ in size")
    return tables


def _table(rows: Any, key: str) -> Floats:
    table = as_floats(rows, repr(key))
    if table.ndim != 2 or table.shape[0] != table.shape[1]:
        raise InputError(f"{key!r} must be a square table, not {table.shape}")
    for row, column in np.argwhere(~(np.isfinite(table) & (table >= 0)))[:1]:
        raise InputError(f"{key!r} from {row} to {column} is no number of 0 or more")
    return table


def _streets(places: list[Location], server: str) -> Tables:
    names = [str(place.lonlat) for place in places]
    roads = fetch_roads(server, np.array([place.lonlat for place in places])[:, ::-1], names)
    assert roads.distances is not None and roads.durations is not None
    for origin, destination in np.argwhere(np.isinf(roads.durations.weights))[:1]:
        raise InputError(f"there is no road from {names[origin]} to {names[destination]}")
    metres = 1000 * roads.distances.weights
    return {"durations": roads.durations.weights.round(), "distances": metres.round()}


def _straight_lines(places: list[Location], speed: float | None) -> Tables:
    if len(places) > MAX_MATRIX_NODES:
        raise InputError(f"a request has at most {MAX_MATRIX_NODES:,} locations")
    points = Points(np.array([place.lonlat for place in places])[:, ::-1], "great_circle")
    each = np.arange(len(places))
    kilometres, times = points.between(each[:, None], each), Times()
    times.clock = True
    seconds = kilometres * times.pace(speed)
    return {"durations": seconds.round(), "distances": (kilometres * 1000).round()}
