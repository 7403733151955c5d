"""Reads a plan back from the GeoJSON that we write, also after a GIS has saved it again."""

from typing import Any

from problems.errors import InputError, quoted

_KEYS = ("route", "position", "id", "vehicle")


def is_geojson(content: Any) -> bool:
    return isinstance(content, dict) and content.get("type") == "FeatureCollection"


def geojson_plan(collection: dict[str, Any]) -> dict[str, Any]:
    """Under the keys of our JSON. The points say all, so the lines are not read."""
    features = collection.get("features")
    listed = features if isinstance(features, list) else []
    found = (each.get("properties") for each in listed if isinstance(each, dict))
    described = [each for each in found if isinstance(each, dict)]
    stops: dict[Any, list[tuple[int, Any]]] = {}
    vehicles: dict[Any, Any] = {}
    for stop in described:
        route, position, node, vehicle = map(_plain, map(stop.get, _KEYS))
        if route is None or (position is None and node is None):
            continue
        if type(position) is not int or node is None:
            raise InputError(f"each stop of route {quoted(route)} needs a whole position and an id")
        stops.setdefault(route, []).append((position, node))
        if vehicle is not None and vehicles.setdefault(route, vehicle) != vehicle:
            raise InputError(f"route {route} has two vehicles")
    if not stops and not any(each.get("unassigned") for each in described):
        raise InputError("this GeoJSON is no plan: no point has a route, a position and an id")
    for route in stops.keys() - vehicles.keys() if vehicles else ():
        raise InputError(f"route {route} has no vehicle, though others have")
    order = sorted(stops, key=lambda route: (isinstance(route, str), route))
    return {
        "routes": [[node for _, node in sorted(stops[k], key=lambda s: s[0])] for k in order],
        "vehicles": [vehicles[route] for route in order] if vehicles else None,
        "cost": collection.get("cost"),
    }


def _plain(value: Any) -> int | str | None:
    """A GIS makes floats of whole numbers, and fills in the properties that a feature lacks."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value if type(value) in (int, str) and value != "" else None
