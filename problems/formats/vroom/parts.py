"""The vehicles and tasks of a request, as it states them."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from problems.errors import InputError
from problems.formats.vroom.objects import JsonObject, refusal

PER_HOUR = 3600  # by default a route costs its seconds of travel
MOST_PRIORITY = 100


class Location(NamedTuple):
    """A row of the matrices, a longitude and a latitude, or both."""

    row: int | None
    lonlat: tuple[float, float] | None

    def keys(self) -> dict[str, Any]:
        """As a solution names it."""
        stated = {"location": self.lonlat, "location_index": self.row}
        return {key: value for key, value in stated.items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    id: int
    name: str
    description: str
    type: str
    profile: str
    speed_factor: float
    start: Location | None
    end: Location | None
    capacity: list[int] | None
    skills: list[int]
    shift: tuple[float, float]
    fixed: int
    per_hour: int
    per_km: int
    max_tasks: int | None
    max_travel_time: float
    max_distance: float


@dataclass(frozen=True, kw_only=True)
class Task:
    """A job, or a shipment's pickup, which its delivery follows in a list of tasks."""

    type: str
    id: int
    name: str
    description: str
    location: Location
    window: tuple[float, float]
    setup: int
    service: int
    skills: list[int]
    priority: int
    unloaded: list[int] | None = None
    loaded: list[int] | None = None


def read_vehicle(item: JsonObject) -> Vehicle:
    number = item.identify("vehicle")
    costs, factor, shift = (
        item.child("costs"),
        item.take("speed_factor", 1),
        item.take("time_window"),
    )
    if type(factor) not in (int, float) or not 0.001 <= factor <= 5:
        raise item.error("speed_factor", "a number from 0.001 to 5", factor)
    vehicle = Vehicle(
        id=number,
        name=item.name,
        description=item.text("description"),
        type=item.text("type"),
        profile=item.text("profile", "car"),
        speed_factor=factor,
        start=_location(item, "start"),
        end=_location(item, "end"),
        capacity=item.wholes("capacity"),
        skills=item.wholes("skills") or [],
        shift=(0, math.inf) if shift is None else item.window("time_window", shift),
        fixed=costs.whole("fixed", 0),
        per_hour=costs.whole("per_hour", PER_HOUR),
        per_km=costs.whole("per_km", 0),
        max_tasks=item.whole("max_tasks"),
        max_travel_time=item.whole("max_travel_time", math.inf),
        max_distance=item.whole("max_distance", math.inf),
    )
    if costs.whole("per_task_hour"):
        raise refusal("per_task_hour", item.name)
    if vehicle.start is None and vehicle.end is None:
        raise InputError(f"{item.name} has neither a start nor an end")
    costs.finish()
    item.finish()
    return vehicle


def read_job(item: JsonObject, types: set[str]) -> list[Task]:
    """`types` are those of the vehicles."""
    own = _visit(item, "job", types)
    older = "delivery" not in item and "pickup" not in item
    unloaded, loaded = item.wholes("amount" if older else "delivery"), item.wholes("pickup")
    task = Task(**own, **_demands(item), unloaded=unloaded, loaded=loaded)
    item.finish()
    return [task]


def read_shipment(item: JsonObject, types: set[str]) -> list[Task]:
    demands, amount, tasks = _demands(item), item.wholes("amount"), []
    for end, change in (("pickup", "loaded"), ("delivery", "unloaded")):
        if end not in item:
            raise InputError(f"{item.name} has no {end}")
        step = item.child(end)
        tasks.append(Task(**_visit(step, end, types), **demands, **{change: amount}))  # type: ignore[arg-type]
        step.finish()
    item.finish()
    return tasks


def _demands(item: JsonObject) -> dict[str, Any]:
    return {
        "skills": item.wholes("skills") or [],
        "priority": item.whole("priority", 0, MOST_PRIORITY),
    }


def _visit(item: JsonObject, kind: str, types: set[str]) -> dict[str, Any]:
    number = item.identify(kind)
    windows = [item.window("time_windows", each) for each in item.items("time_windows")]
    if len(windows) > 1:
        raise refusal("time_windows", item.name, "with several windows")
    location = _location(item, "location")
    if location is None:
        raise InputError(f"{item.name} has no location")
    return {
        "type": kind,
        "id": number,
        "name": item.name,
        "description": item.text("description"),
        "location": location,
        "window": windows[0] if windows else (0, math.inf),
        "setup": _for_all_types(item, "setup", types),
        "service": _for_all_types(item, "service", types),
    }


def _for_all_types(item: JsonObject, key: str, types: set[str]) -> int:
    usual, special = item.whole(key, 0), item.child(f"{key}_per_type")
    times = {special.whole(kind, usual) for kind in types}
    if len(times) > 1:
        raise refusal(f"{key}_per_type", item.name, "where it differs between the vehicles")
    return int(times.pop())


def _location(item: JsonObject, key: str) -> Location | None:
    row, lonlat = item.whole(f"{key}_index"), item.take(key)
    if lonlat is None:
        return None if row is None else Location(row, None)
    if not (
        isinstance(lonlat, list)
        and len(lonlat) == 2
        and all(type(number) in (int, float) and abs(number) < 1e15 for number in lonlat)
    ):
        raise item.error(key, "[longitude, latitude]", lonlat)
    return Location(row, (lonlat[0], lonlat[1]))
