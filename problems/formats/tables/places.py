"""The coordinates of a table's stops, and the doubts that they raise."""

from dataclasses import replace

import numpy as np

from problems.distances import Floats, Points
from problems.errors import note
from problems.formats.numerals import Cell, to_degrees, to_numbers
from problems.formats.tables.headings import AXES, GIVEN, LIKELY
from problems.formats.tables.roles import flag
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import split_point

# A stop is astray if it lies this many kilometres, and this many times as far as most, from the
# middle of all.
_FAR, _TIMES_FURTHER = 500, 25


def settle_axes(sheet: Sheet) -> None:
    """Leaves the sheet with latitudes and longitudes, or with x and y, or with no axis."""
    for column in sheet.having("coordinates"):
        if any(each.side == column.side for each in sheet.having("lat", "x")):
            column.role = ""
        else:
            _split(sheet, column)
    plane, globe = sheet.having("x", "y", "z"), sheet.having("lat", "lon")
    has_plane, has_globe = ("x" in sheet and "y" in sheet), ("lat" in sheet and "lon" in sheet)
    if has_plane and has_globe:
        doubts = [max(column.doubt for column in pair) for pair in (plane, globe)]
        has_globe = doubts[0] != GIVEN and (doubts[1] < LIKELY or doubts[0] == LIKELY)
        if has_globe:
            note("there are both x, y and lat, lon columns; lat and lon are used")
    if has_globe or not has_plane:
        sheet.drop("x", "y", "z")
    if not has_globe:
        sheet.drop("lat", "lon")
    for column in sheet.having("z"):
        column.role = "" if column.doubt == LIKELY else "z"


def _split(sheet: Sheet, column: Column) -> None:
    """Latitude comes first, unless the heading or the form `POINT (x y)` says otherwise."""
    word = "".join(column.heading.without_side().words)
    roles = ("x", "y") if word == "xy" else ("lat", "lon")
    if word.startswith(("lon", "lng")) or any("point" in t.lower() for t in column.texts[:20]):
        roles = roles if word == "xy" else ("lon", "lat")
    parts: list[list[Cell]] = [[*split_point(cell)] or [cell, cell] for cell in column.cells]
    for row, (cell, pair) in enumerate(zip(column.cells, parts, strict=True)):
        if cell != "" and pair[0] is cell:
            raise sheet.error(row, f"{column.title} must hold two numbers, not {cell!r:.50}")
    sheet.columns.remove(column)
    for axis, role in enumerate(roles):
        sheet.columns.append(replace(column, role=role, cells=[pair[axis] for pair in parts]))


def read_points(sheet: Sheet) -> Points | None:
    if "lat" in sheet:
        degrees = [_degrees(sheet, "lat", "NS", 90), _degrees(sheet, "lon", "EW", 360)]
        points = Points(np.column_stack(degrees), "great_circle")
        _note_strays(sheet, points)
        return points
    if "x" not in sheet:
        return None
    points = Points(np.column_stack([sheet.numbers(sheet[a]) for a in AXES[:3] if a in sheet]))
    _note_degrees(sheet, points.coordinates)
    return points


def _degrees(sheet: Sheet, role: str, hemispheres: str, limit: int) -> Floats:
    cells = sheet[role].cells
    # Degrees never reach the thousands, so a comma is always the decimal mark.
    plain = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
    degrees = to_numbers(plain, ".")
    for row in np.flatnonzero(~(np.abs(degrees) <= limit)):
        degrees[row] = to_degrees(cells[row], hemispheres)
        if np.isnan(degrees[row]):
            raise sheet.error(row, sheet.lines[row][0].complaint(f"the {role}", cells[row], "."))
        if abs(degrees[row]) > limit:
            hint = "are lat and lon swapped?" if abs(degrees[row]) <= 180 else "use x and y"
            raise sheet.error(row, f"the {role} {degrees[row]:g} is past {limit}; {hint}")
    return degrees


def _note_strays(sheet: Sheet, points: Points) -> None:
    latlon = points.coordinates
    middle = np.median(latlon, axis=0)
    away = _kilometres(latlon, middle)
    far = away > max(_FAR, _TIMES_FURTHER * float(np.median(away)))
    unplaced = ~latlon.any(axis=1) & (away > _FAR)
    strays = np.flatnonzero(unplaced | (far & (far.sum() <= max(2, len(far) // 10))))
    for row in strays[:3]:
        lat, lon = latlon[row]
        guesses = {
            "its place was not found": unplaced[row],
            "lat and lon are swapped": abs(lon) <= 90 and _is_near([lon, lat], middle),
            "a sign is wrong": _is_near([-lat, lon], middle) or _is_near([lat, -lon], middle),
        }
        cause = next((f"; perhaps {words}" for words, holds in guesses.items() if holds), "")
        note(
            f"{sheet.place(row)}: {lat:g}, {lon:g} lies {away[row]:,.0f} km from the other stops"
            f"{cause}"
        )
    if len(strays) > 3:
        note(f"{len(strays) - 3} more stops lie far from the others")


def _kilometres(latlon: Floats, middle: Floats) -> Floats:
    points = Points(np.vstack([middle, latlon]), "great_circle")
    return points.between(np.array([0]), np.arange(1, points.size))


def _is_near(place: list[float], middle: Floats) -> bool:
    return bool(_kilometres(np.array([place]), middle)[0] < _FAR / 2)


def _note_degrees(sheet: Sheet, coordinates: Floats) -> None:
    """Places on a plane are seldom fractions within the range of degrees, and far from 0."""
    x, y = sheet["x"], sheet["y"]
    if coordinates.shape[1] > 2 or x.doubt == GIVEN or x.heading.unit:
        return
    largest, extent = np.abs(coordinates).max(axis=0), np.ptp(coordinates, axis=0).max()
    offset = np.abs(coordinates.mean(axis=0)).max()
    fractional = (coordinates % 1 != 0).any(axis=0).all()
    if fractional and largest.max() <= 180 and largest.min() <= 90 and 0 < 1.5 * extent < offset:
        # Under a heading, x is east. Without one, people write the latitude first.
        x_is_lat = largest[0] <= 90 and (largest[1] > 90 or not x.heading.text)
        lat, lon = (x, y) if x_is_lat else (y, x)
        note(
            "the coordinates look like degrees, but are read as points on a plane; for "
            f"kilometres on the globe, give --column {flag('lat', lat)} --column {flag('lon', lon)}"
        )
