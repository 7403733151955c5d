"""GeoJSON, GPX, KML, JSON and Python's lists, as tables of stops or of distances."""

import json
import re
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

import numpy as np

from problems.errors import InputError, quoted
from problems.formats.cells import Table, listed_table
from problems.formats.tables.legs import Legs, Roads

Record = dict[str, Any]
_INNER_LIST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_NESTED_LISTS = re.compile(r"\s*(?:\w+\s*=\s*)?(?:[\w.]*array\()?\s*[\[({]\s*[\[({]\s*[-\d.'\"]")
_MATRIX_KEYS = {
    "distances": ("distances", "distance_matrix", "matrix", "costs"),
    "durations": ("durations", "duration_matrix", "time_matrix", "times"),
}


def read_structured(text: str, name: str) -> Table | Roads | None:
    """None if the text is none of these formats."""
    start = text[:2000].lstrip()
    if start.startswith("<") and re.search(r"<(\w+:)?(gpx|kml)\b", start):
        return _records_table(_xml_points(text), name)
    if re.match(r'(\[\s*)?\{\s*"', start):
        return _from_json(text, name)
    return None


def without_brackets(text: str) -> str:
    """Nested lists, as Python and NumPy print them, become lines of cells."""
    if not _NESTED_LISTS.match(text[:2000]):
        return text
    if "..." in text:
        raise InputError("this list is printed with '...' in place of some of its numbers")
    text = re.sub(r"""float\(['"]inf['"]\)|\b(np|math)\.inf\b""", "inf", text)
    rows = (re.findall(r"'[^']*'|\"[^\"]*\"|[^,\s]+", row) for row in _INNER_LIST.findall(text))
    return "\n".join("\t".join(cell.strip("'\"") for cell in row) for row in rows)


def _from_json(text: str, name: str) -> Table | Roads:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None
    if isinstance(content, dict):
        if roads := _json_roads(content):
            return roads
        if isinstance(content.get("features"), list):
            return _records_table(map(_feature, enumerate(content["features"], 1)), name)
        lists = [value for value in content.values() if _is_records(value)]
        content = lists[0] if len(lists) == 1 == len(content) else None
    if not _is_records(content):
        raise InputError(
            "this JSON is none of GeoJSON points, a list of stops, and a table of "
            '"distances" or "durations"'
        )
    return _records_table(content, name)


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def _json_roads(content: Record) -> Roads | None:
    """OSRM's answers have a `code`, and are in metres and seconds."""
    found, read = {}, set()
    for (what, keys), unit in zip(_MATRIX_KEYS.items(), ("m", "s"), strict=True):
        for key in [key for key in keys if key in content][:1]:
            found[what] = matrix_legs(content[key], what, unit if "code" in content else "")
            read.add(key)
    if found and "code" not in content:
        for key in sorted(content.keys() - read - {"sources", "destinations", "metadata"})[:1]:
            raise InputError(f"beside its matrix, this JSON has {quoted(key)}, which is not read")
    return Roads(found.get("distances"), found.get("durations")) if found else None


def matrix_legs(values: Any, what: str, unit: str = "") -> Legs:
    """None, NaN and infinity are missing roads."""
    try:
        weights = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {what} must be rows of numbers, all of one length") from None
    if weights.ndim != 2 or len(weights) != weights.shape[1] or not weights.size:
        raise InputError(f"the {what} must be a square table, not of the shape {weights.shape}")
    weights[np.isnan(weights)] = np.inf
    np.fill_diagonal(weights, 0)
    return Legs(weights, unit=unit)


def _feature(numbered: tuple[int, Any]) -> Record:
    number, feature = numbered
    try:
        kind, (lon, lat, *_) = feature["geometry"]["type"], feature["geometry"]["coordinates"]
        properties = dict(feature.get("properties") or {})
    except (KeyError, TypeError, ValueError):
        kind = None
    if kind != "Point":
        raise InputError(f"feature {number} is no Point, and only points can be stops")
    own = {"id": feature["id"]} if "id" in feature else {}
    place = ("lat", "lon", "lng", "long", "latitude", "longitude", "x", "y")
    properties = {key: value for key, value in properties.items() if key.lower() not in place}
    return own | properties | {"lat": lat, "lon": lon}


def _xml_points(text: str) -> list[Record]:
    """GPX's waypoints, or else the points of its routes or tracks; KML's placemarks."""
    if "<!ENTITY" in text:
        raise InputError("XML that defines entities is not read")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"this is not valid XML: {error}") from None
    for tag in ("wpt", "rtept", "trkpt"):
        if points := root.findall(f".//{{*}}{tag}"):
            return [_texts(each, ("name", "desc", "cmt", "type")) | each.attrib for each in points]
    records = []
    for number, mark in enumerate(root.iterfind(".//{*}Placemark"), 1):
        place = mark.findtext("{*}Point/{*}coordinates", "").split(",")
        if len(place) < 2:
            raise InputError(f"placemark {number} is no Point, and only points can be stops")
        data = {d.get("name", ""): d.findtext("{*}value") for d in mark.iterfind(".//{*}Data")}
        own = _texts(mark, ("name", "description", "address"))
        records.append(own | data | {"lat": place[1], "lon": place[0]})
    if not records:
        raise InputError("there is no point in this file")
    return records


def _texts(element: ElementTree.Element, tags: tuple[str, ...]) -> Record:
    return {tag: text for tag in tags if (text := element.findtext(f"{{*}}{tag}"))}


def _records_table(records: Iterable[Record], name: str) -> Table:
    flat = [_flat(record) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    rows = ([record.get(key) for key in header] for record in flat)
    return listed_table([header, *rows], "point", name)


def _flat(record: Record) -> Record:
    """`{"pickup": {"lat": 1}}` gives the column `pickup lat`."""
    flat: Record = {}
    for key, value in record.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{key} {part}".strip(): each for part, each in inner.items()}
    return flat
