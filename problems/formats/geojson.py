"""GeoJSON features, as RFC 7946 defines them."""

from itertools import pairwise
from typing import Any

Position = list[float]  # longitude and latitude


def point(position: Position, properties: dict[str, Any]) -> dict[str, Any]:
    return _feature("Point", position, properties)


def line(positions: list[Position], properties: dict[str, Any]) -> dict[str, Any]:
    pieces = _cut_at_antimeridian(positions)
    if len(pieces) == 1:
        return _feature("LineString", pieces[0], properties)
    return _feature("MultiLineString", pieces, properties)


def _feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _cut_at_antimeridian(positions: list[Position]) -> list[list[Position]]:
    """A leg takes the short way round; uncut, maps would draw it across the whole world."""
    pieces = [positions[:1]]
    for (east, north), (next_east, next_north) in pairwise(positions):
        if abs(next_east - east) > 180:
            edge = 180.0 if east > 0 else -180.0
            width = next_east + 2 * edge - east
            crossing = north + (next_north - north) * ((edge - east) / width if width else 0)
            pieces[-1].append([edge, crossing])
            pieces.append([[-edge, crossing]])
        pieces[-1].append([next_east, next_north])
    return pieces
