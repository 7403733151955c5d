"""A request to VROOM as a `vrp`."""

import json
import math
import re
from collections import Counter
from dataclasses import fields
from typing import Any

import numpy as np

from problems.distances import Floats, Points
from problems.errors import InputError
from problems.formats.vroom.objects import JsonObject, parsed, refusal
from problems.formats.vroom.parts import (
    Location,
    Task,
    Vehicle,
    read_job,
    read_shipment,
    read_vehicle,
)
from problems.formats.vroom.roads import Roads, Tables, build_roads, stated_tables, tables_between
from problems.limits import MAX_NODES
from problems.problem import NodeId
from problems.read_options import ReadOptions, rule_name
from problems.source import Source, VroomSource
from problems.time_text import DAY
from problems.vrp.columns import NO_NODE
from problems.vrp.fleet import Fleet
from problems.vrp.nodes import DELIVERY, DEPOT, PICKUP, STOP, Nodes
from problems.vrp.problem import VrpProblem

_OPTIONS = ("ignore", "encoding", "speed", "osrm", "objective")
_ROLES = {"job": STOP, "pickup": PICKUP, "delivery": DELIVERY}
_OBJECT = re.compile(r'\s*(//.*\s*|/\*.*\*/\s*)?\{\s*["}/]')  # a comment gets JSON's own error
_KEY = re.compile(r'"([^"]{1,60})"\s*:')
_OWN_KEY = re.compile(r'"(vehicles|jobs|shipments)"\s*:')
# Later times are timestamps, which are shown as numbers.
_LAST_CLOCK_TIME = 30 * DAY


def looks_like_vroom(text: str) -> bool:
    """GeoJSON, OSRM's answers and lists of stops are JSON objects too."""
    is_other = '"FeatureCollection"' in text or not _OWN_KEY.search(text)
    return bool(_OBJECT.match(text)) and not is_other


def read_vroom(text: str, options: ReadOptions, name: str) -> VrpProblem:
    _refuse_options(options)
    request = JsonObject(parsed(text), "the request", options.ignore)
    if options.ignore:
        options.note_unknown_rules(set(map(rule_name, set(_KEY.findall(text)))))
    vehicles, tasks = _parts(request)
    tables = stated_tables(request, vehicles)
    switches = request.child("options")
    if any(switches.take(key) for key in switches.untaken):
        raise refusal("options", "the request")
    request.finish()
    places = _Places(vehicles, tasks, tables)
    tables = tables_between(tables, places.all, options)
    _refuse_at_shared_places(vehicles, tasks, places, tables)
    points = places.points()
    roads = build_roads(tables, vehicles, points)
    nodes, fleet = _nodes(tasks, places), _fleet(vehicles, places, roads)
    width = _kinds_of_load(vehicles, tasks)
    skills = sorted({skill for task in tasks for skill in task.skills})
    depots: list[list[int]] = [[]] * len(places.depots)
    for column in ("unloaded", "loaded"):
        nodes[column] = _amounts([*depots, *(getattr(task, column) for task in tasks)], width)
    nodes["skills"] = _flags([*depots, *(task.skills for task in tasks)], skills)
    fleet["capacity"] = _amounts([vehicle.capacity for vehicle in vehicles], width)
    fleet["skills"] = _flags([vehicle.skills for vehicle in vehicles], skills)
    ids = (*places.depot_ids(), *_task_ids(tasks))
    descriptions = (*[""] * len(depots), *(task.description for task in tasks))
    return VrpProblem(
        name=name,
        ids=ids,
        labels=descriptions if any(descriptions) else (),
        travel=roads.travel,
        nodes=Nodes(**nodes, names=ids),
        fleet=Fleet(**fleet),
        objective=options.objective or "cost",  # type: ignore[arg-type]
        clock=bool(max(nodes["opens"] + fleet["shift_start"]) <= _LAST_CLOCK_TIME),
        skill_names=tuple(map(str, skills)),
        source=Source(
            latlon=None if points is None else points.coordinates[nodes["place"]],
            osrm=options.osrm or "",
            distance_unit=roads.unit,
            vroom=_echoes(vehicles, tasks, places, roads),
        ),
    )


def _refuse_options(options: ReadOptions) -> None:
    for field in fields(options):
        value = getattr(options, field.name)
        is_given = value is not False and value not in (None, (), {}, "vrp")
        if field.name not in _OPTIONS and is_given:
            raise InputError(f"--{field.name.replace('_', '-')} does not apply to VROOM's JSON")


def _parts(request: JsonObject) -> tuple[list[Vehicle], list[Task]]:
    vehicles = [read_vehicle(item) for item in request.children("vehicles")]
    vehicles = [vehicle for vehicle in vehicles if vehicle.max_tasks != 0]
    if not vehicles:
        raise InputError("a JSON problem is a request to VROOM, which needs 'vehicles'")
    types, tasks = {vehicle.type for vehicle in vehicles}, []
    for key, reader in (("jobs", read_job), ("shipments", read_shipment)):
        tasks += [task for item in request.children(key) for task in reader(item, types)]
    if not tasks:
        raise InputError("the request has no 'jobs' and no 'shipments'")
    name, count = Counter(task.name for task in tasks).most_common(1)[0]
    if count > 1:
        raise InputError(f"the id of {name} is used more than once")
    return vehicles, tasks


class _Places:
    """The locations in use, told apart by their rows, or without matrices by their coordinates."""

    def __init__(self, vehicles: list[Vehicle], tasks: list[Task], tables: Tables) -> None:
        self._size = len(tables["durations"]) if tables else 0
        ends = [(each.name, end) for each in vehicles for end in (each.start, each.end) if end]
        found: dict[object, Location] = {}
        for name, location in (*ends, *((task.name, task.location) for task in tasks)):
            self._require(name, location)
            if not found.setdefault(self._key(location), location).lonlat:
                found[self._key(location)] = location
        self.all = list(found.values())
        self._numbers = {key: number for number, key in enumerate(found)}
        # The depots come first, both as places and as nodes.
        self.depots = self.all[: len({self._key(end) for _, end in ends})]

    def of(self, location: Location | None) -> int:
        return NO_NODE if location is None else self._numbers[self._key(location)]

    def depot_ids(self) -> list[str]:
        return [f"depot {self._key(depot)}" for depot in self.depots]

    def points(self) -> Points | None:
        """With matrices, coordinates are only passed on, and need not be on the globe."""
        lonlat = [place.lonlat for place in self.all]
        if not all(each and abs(each[0]) <= 180 and abs(each[1]) <= 90 for each in lonlat):
            return None
        return Points(np.array(lonlat)[:, ::-1], "great_circle")

    def _key(self, location: Location) -> object:
        return location.row if self._size else location.lonlat

    def _require(self, name: str, location: Location) -> None:
        if not self._size and location.row is not None:
            raise InputError(f"{name} has an index, but the request has no 'matrices'")
        if self._size and (location.row is None or location.row >= self._size):
            raise InputError(f"{name} needs an index from 0 to {self._size - 1} into the matrices")


def _refuse_at_shared_places(
    vehicles: list[Vehicle], tasks: list[Task], places: _Places, tables: Tables
) -> None:
    """VROOM skips a setup within one location, and drives the matrix's diagonal there."""
    starts = {places.of(vehicle.start) for vehicle in vehicles}
    users = Counter(places.of(task.location) for task in tasks)
    for task in tasks:
        place = places.of(task.location)
        if task.setup and (users[place] > 1 or place in starts):
            raise refusal("setup", task.name, "at a location that a task or a start shares")
        for kind, table in tables.items():
            if table[place, place] and (users[place] > 1 or place < len(places.depots)):
                raise InputError(f"{kind!r} must be 0 within the shared location of {task.name}")


def _nodes(tasks: list[Task], places: _Places) -> dict[str, Any]:
    depots = len(places.depots)
    steps = {"pickup": 1, "delivery": -1}
    partners = [
        node + steps[task.type] if task.type in steps else NO_NODE
        for node, task in enumerate(tasks, depots)
    ]
    return {
        "role": [DEPOT] * depots + [_ROLES[task.type] for task in tasks],
        "place": [*range(depots), *(places.of(task.location) for task in tasks)],
        "opens": [0] * depots + [task.window[0] for task in tasks],
        "closes": [math.inf] * depots + [task.window[1] for task in tasks],
        "service": [0] * depots + [task.setup + task.service for task in tasks],
        "partner": [NO_NODE] * depots + partners,
        "importance": [1] * depots + _importance(tasks),
    }


def _importance(tasks: list[Task]) -> list[int]:
    """The least step in priority outweighs all tasks. A shipment is two tasks with its priority."""
    step = math.gcd(*(task.priority for task in tasks)) or 1
    # Where all have one priority, the number of tasks decides alone.
    alike = len({task.priority for task in tasks}) == 1
    worth = [1 if alike else task.priority // step * (len(tasks) + 1) + 1 for task in tasks]
    return [
        each * (1 if task.type == "job" else 2) for each, task in zip(worth, tasks, strict=True)
    ]


def _fleet(vehicles: list[Vehicle], places: _Places, roads: Roads) -> dict[str, Any]:
    return {
        "ids": tuple(vehicle.id for vehicle in vehicles),
        "count": [1] * len(vehicles),
        "start": [places.of(vehicle.start) for vehicle in vehicles],
        "end": [places.of(vehicle.end) for vehicle in vehicles],
        "shift_start": [vehicle.shift[0] for vehicle in vehicles],
        "shift_end": [vehicle.shift[1] for vehicle in vehicles],
        "max_stops": [min(vehicle.max_tasks or MAX_NODES, MAX_NODES) for vehicle in vehicles],
        "max_distance": roads.limits,
        "fixed_cost": [vehicle.fixed for vehicle in vehicles],
        "distance_cost": roads.rates,
    }


def _kinds_of_load(vehicles: list[Vehicle], tasks: list[Task]) -> int:
    width = len(vehicles[0].capacity or ())
    stated = [(vehicle.name, vehicle.capacity or []) for vehicle in vehicles]
    stated += [(task.name, load) for task in tasks for load in (task.unloaded, task.loaded) if load]
    for name, load in stated:
        if len(load) != width:
            raise InputError(
                f"{name} has {len(load)} amounts, but the 'capacity' of {vehicles[0].name} {width}"
            )
    return width


def _amounts(loads: list[list[int] | None], width: int) -> Floats:
    return np.array([load or [0] * width for load in loads], np.float64).reshape(len(loads), width)


def _flags(owned: list[list[int]], skills: list[int]) -> Any:
    rows = [[skill in own for skill in skills] for own in owned]
    return np.array(rows, np.bool_).reshape(len(owned), len(skills))


def _task_ids(tasks: list[Task]) -> list[NodeId]:
    """Jobs, pickups and deliveries may share a number. The last two then go by `pickup 7`."""
    users = Counter(task.id for task in tasks)
    return [task.id if task.type == "job" or users[task.id] == 1 else task.name for task in tasks]


def _echoes(
    vehicles: list[Vehicle], tasks: list[Task], places: _Places, roads: Roads
) -> VroomSource:
    def described(part: Task | Vehicle) -> dict[str, str]:
        return {"description": part.description} if part.description else {}

    steps = [depot.keys() for depot in places.depots] + [
        {"type": task.type, "id": task.id, **described(task), **task.location.keys()}
        | {"setup": task.setup, "priority": task.priority}
        for task in tasks
    ]
    routes = {str(vehicle.id): described(vehicle) for vehicle in vehicles}
    return VroomSource(json.dumps({"steps": steps, "routes": routes}), roads.metres)
