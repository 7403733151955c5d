"""`islands.vrp`: the problem from depots, stops, shipments and vehicle types."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from problems.clock import Times
from problems.distances import Floats, Points
from problems.draft import with_rounding
from problems.errors import InputError, quoted
from problems.limits import MAX_NODES
from problems.problem import NodeId
from problems.read_options import ReadOptions
from problems.time_text import MINUTE
from problems.values import as_flag, as_ids, as_limit, as_tuple
from problems.vrp.columns import NO_NODE, Flags
from problems.vrp.data import Objective
from problems.vrp.fleet import Fleet
from problems.vrp.nodes import DELIVERY, DEPOT, PICKUP, STOP, Nodes
from problems.vrp.parts import Depot, Shipment, Stop, VehicleType
from problems.vrp.problem import VrpProblem
from problems.vrp.travel import road_travel

Part = TypeVar("Part")
Row = dict[str, Any]

_NODE_DEFAULTS: Row = {
    "service": 0.0,
    "unloaded": 0,
    "loaded": 0,
    "partner": NO_NODE,
    "max_ride": math.inf,
    "required": False,
    "prize": 0.0,
    "skills": (),
}


def vrp(
    *,
    vehicles: Sequence[VehicleType],
    depots: Sequence[Depot] = (),
    stops: Sequence[Stop] = (),
    shipments: Sequence[Shipment] = (),
    coordinates: ArrayLike | None = None,
    latlon: ArrayLike | None = None,
    distances: ArrayLike | None = None,
    durations: ArrayLike | None = None,
    names: Sequence[NodeId] | None = None,
    speed: float | None = None,
    rounding: str | None = None,
    objective: Objective = "cost",
    name: str = "vrp",
) -> VrpProblem:
    """Routes for a real fleet: windows, depots, mixed vehicles, optional stops and shipments.

    The places are the rows of `coordinates`, `latlon`, `distances` and `durations`, and may have
    `names`. Infinity in a matrix means that there is no road. Without `durations`, a leg takes
    its distance, or its kilometres at `speed` km/h where that or any clock time is given.
    """
    travel = road_travel(distances, durations, _points(coordinates, latlon, rounding))
    if speed is not None and durations is not None:
        raise InputError("give durations or a speed, not both")
    times = Times()
    table = _NodeRows(as_ids(range(travel.size) if names is None else names, "names"), times)
    if len(table.places) != travel.size or len(table.names) != travel.size:
        raise InputError(f"each of the {travel.size} places needs a name of its own")
    for depot in _parts(depots, Depot, "depots"):
        table.add(DEPOT, depot.place, depot.id, depot.hours)
    for stop in _parts(stops, Stop, "stops"):
        table.add_stop(stop)
    for shipment in _parts(shipments, Shipment, "shipments"):
        table.add_shipment(shipment)
    types = [_type_row(each, table) for each in _parts(vehicles, VehicleType, "vehicles")]
    if not types or not table.rows:
        raise InputError("a vrp needs a vehicle type, and a stop or a shipment")
    nodes, fleet = _columns(table.rows), _columns(types)
    load_names = _as_loads((nodes, "unloaded"), (nodes, "loaded"), (fleet, "capacity"))
    skill_names = _as_skills(nodes, fleet)
    pace = times.pace(speed) if durations is None else 1.0
    if times.clock:
        times.note_numbers("seconds", below=MINUTE)
    return VrpProblem(
        name=name,
        ids=tuple(table.ids),
        travel=replace(travel, pace=pace),
        nodes=Nodes(**nodes, names=table.ids),
        fleet=Fleet(**fleet),
        objective=objective,
        clock=times.clock,
        load_names=load_names,
        skill_names=skill_names,
    )


def _points(coordinates: Any, latlon: Any, rounding: str | None) -> Points | None:
    if coordinates is not None and latlon is not None:
        raise InputError("give coordinates or latlon, not both")
    if coordinates is None and latlon is None:
        return None
    points = Points(coordinates) if latlon is None else Points(latlon, "great_circle")
    return with_rounding(points, ReadOptions(rounding=rounding).rounding)


def _parts(given: object, kind: type[Part], what: str) -> tuple[Part, ...]:
    parts = as_tuple(given, what)
    for part in parts:
        if not isinstance(part, kind):
            raise InputError(f"{what} must be a list of {kind.__name__}, not of {quoted(part)}")
    return parts


class _NodeRows:
    """A node without an id goes by its place's name, and the next ones there by `name#2` and on."""

    def __init__(self, names: tuple[NodeId, ...], times: Times) -> None:
        self.names, self.times = names, times
        self.places = {name: place for place, name in enumerate(names)}
        self.rows: list[Row] = []
        self.ids: list[NodeId] = []
        self.depots: dict[NodeId, int] = {}
        self.requests = 0
        self._unnamed: Counter[int] = Counter()

    def add(self, role: int, where: NodeId, name: NodeId | None, window: Any, **rules: Any) -> None:
        if not isinstance(where, str | numbers.Integral) or where not in self.places:
            raise InputError(f"{quoted(where)} is none of the {len(self.places)} places")
        place = self.places[where]
        if name is None:
            self._unnamed[place] += 1
            count = self._unnamed[place]
            name = self.names[place] if count == 1 else f"{self.names[place]}#{count}"
        opens, closes = self.times.window(window, f"the window of {name}")
        row = (
            _NODE_DEFAULTS
            | rules
            | {"role": role, "place": place, "opens": opens, "closes": closes}
        )
        row["service"] = self.times.span(row["service"], f"the service time of {name}")
        if role == DEPOT:
            self.depots[name] = len(self.rows)
        self.requests += role in (STOP, PICKUP)
        self.rows.append(row)
        self.ids.append(name)

    def add_stop(self, stop: Stop) -> None:
        self.add(
            STOP,
            stop.place,
            stop.id,
            stop.window,
            service=stop.service,
            unloaded=stop.delivery,
            loaded=stop.pickup,
            skills=stop.skills,
            required=stop.prize is None,
            prize=stop.prize or 0,
        )

    def add_shipment(self, shipment: Shipment) -> None:
        pickup = len(self.rows)
        both = {
            "max_ride": self.times.span(shipment.max_ride, "max_ride", math.inf),
            "skills": shipment.skills,
            "required": shipment.prize is None,
        }
        self.add(
            PICKUP,
            shipment.pickup,
            None if shipment.id is None else f"{shipment.id} pickup",
            shipment.pickup_window,
            service=shipment.pickup_service,
            loaded=shipment.load,
            partner=pickup + 1,
            prize=shipment.prize or 0,
            **both,
        )
        self.add(
            DELIVERY,
            shipment.delivery,
            None if shipment.id is None else f"{shipment.id} delivery",
            shipment.delivery_window,
            service=shipment.delivery_service,
            unloaded=shipment.load,
            partner=pickup,
            **both,
        )

    def depot(self, name: NodeId | None, default: int, is_open: bool, what: str) -> int:
        if as_flag(is_open, f"open_{what}"):
            if name is not None:
                raise InputError(f"a vehicle has either {what} or open_{what}")
            return NO_NODE
        if name is None:
            return default
        if not isinstance(name, str | numbers.Integral) or name not in self.depots:
            raise InputError(f"the {what} {quoted(name)} is not the id of a depot")
        return self.depots[name]


def _type_row(vehicle: VehicleType, table: _NodeRows) -> Row:
    home = 0 if table.depots else NO_NODE
    start = table.depot(vehicle.start, home, vehicle.open_start, "start")
    end = table.depot(vehicle.end, home if start == NO_NODE else start, vehicle.open_end, "end")
    shift = table.times.window(vehicle.shift, "a shift")
    as_given = ("capacity", "skills", "fixed_cost", "distance_cost", "duration_cost")
    return {name: getattr(vehicle, name) for name in as_given} | {
        "ids": "" if vehicle.id is None else vehicle.id,
        "count": max(table.requests, 1) if vehicle.count is None else vehicle.count,
        "start": start,
        "end": end,
        "shift_start": shift[0],
        "shift_end": shift[1],
        "max_duration": table.times.span(vehicle.max_duration, "max_duration", math.inf),
        "max_distance": math.inf if vehicle.max_distance is None else vehicle.max_distance,
        "max_stops": MAX_NODES if vehicle.max_stops is None else vehicle.max_stops,
    }


def _columns(rows: list[Row]) -> Row:
    return {name: [row[name] for row in rows] for name in rows[0]}


def _as_loads(*columns: tuple[Row, str]) -> tuple[str, ...]:
    """Turns the columns into tables with the same kinds of load, and returns their names."""
    amounts = [[_by_kind(load, name) for load in table[name]] for table, name in columns]
    kinds = tuple(
        dict.fromkeys(kind for column in amounts for load in column for kind in load or ())
    )
    for load in (load for load in amounts[-1] if load is not None):
        for kind in (kind for kind in kinds if load and kind not in load):
            raise InputError(
                f"a capacity says nothing of {kind!r}; state each of {', '.join(kinds)}, "
                "and give all loads in the same form"
            )
    for (table, name), column in zip(columns, amounts, strict=True):
        table[name] = _table(column, kinds)
    return kinds


def _by_kind(load: Any, what: str) -> dict[str, float] | None:
    if load is None and what == "capacity":
        return None
    what = what if what == "capacity" else "a load"
    if isinstance(load, numbers.Real):
        return {"load": as_limit(load, what)} if load else {}
    if isinstance(load, Mapping):
        return {str(kind): as_limit(amount, what) for kind, amount in load.items()}
    amounts = as_tuple(load, what)
    names = ["load"] if len(amounts) == 1 else [f"load {k + 1}" for k in range(len(amounts))]
    return {name: as_limit(amount, what) for name, amount in zip(names, amounts, strict=True)}


def _table(loads: list[dict[str, float] | None], kinds: tuple[str, ...]) -> Floats:
    rows = [[math.inf if load is None else load.get(kind, 0) for kind in kinds] for load in loads]
    return np.array(rows, np.float64).reshape(len(loads), len(kinds))


def _as_skills(*tables: Row) -> tuple[str, ...]:
    """Turns the `skills` of each table into flags for the same skills, and returns their names."""
    sets = [[_skill_set(skills) for skills in table["skills"]] for table in tables]
    names = tuple(sorted({name for column in sets for skills in column for name in skills}))
    for table, column in zip(tables, sets, strict=True):
        table["skills"] = _flags(column, names)
    return names


def _skill_set(skills: object) -> set[str]:
    if not isinstance(skills, Iterable):
        raise InputError(f"skills must be a list of names, not {quoted(skills)}")
    return {skills} if isinstance(skills, str) else {str(name) for name in skills}


def _flags(sets: list[set[str]], names: tuple[str, ...]) -> Flags:
    rows = [[name in skills for name in names] for skills in sets]
    return np.array(rows, np.bool_).reshape(len(sets), len(names))
