"""Which rows of a table are depots, and which vehicles start and end there."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from problems.errors import note, quoted
from problems.formats.tables.headings import AXES, STOPS, heading_of
from problems.formats.tables.loads import Load
from problems.formats.tables.names import made_column
from problems.formats.tables.sheet import Sheet
from problems.formats.tables.values import NO, YES
from problems.formats.tables.vehicles import UNSTATED
from problems.vrp.columns import NO_NODE, Flags

_DEPOT_WORDS = r"depots?|warehouse|hub|dc|\w*lager|entrepot|deposito|almacen|magazijn"
_ANY_DEPOT_WORD = re.compile("d[eé]p[oóô]|warehouse|hub|dc|lager|entrep|almac|magaz", re.I)
_SHOPS = re.compile("(home|office) depot")


def marked_depots(sheet: Sheet, kinds: list[str]) -> list[int]:
    """Those that a column marks, or else those that are called just `Depot`."""
    marked = {row for row, kind in enumerate(kinds) if kind == "depot"}
    if column := sheet.get("depot"):
        words = [text.lower() for text in column.texts]
        if all(word in YES + NO for word in words):
            marked |= {row for row, word in enumerate(words) if word in YES}
        else:
            note(f"the column {column.title} is not used: it does not just say yes or no")
            sheet.drop("depot", ignored=True)
    for role in ("id", "name"):
        marked = marked or {
            k for k, name in enumerate(sheet.texts(role)) if name.lower() == "depot"
        }
    return sorted(marked)


def likely_depots(sheet: Sheet, kinds: list[str], busy: Flags, marked: list[int]) -> list[int]:
    """The `marked` depots, and rows like `Depot West` or of the kind `warehouse`.

    `busy` rows have a load or are in a shipment, which a depot never is.
    """
    bases = [row for row, kind in enumerate(kinds) if kind == "base" and not busy[row]]
    if bases and not marked:
        return bases
    if "depot" in kinds or "depot" in sheet:
        return marked
    names = [" ".join(pair) for pair in zip(sheet.texts("id"), sheet.texts("name"), strict=True)]
    named = [row for row in np.flatnonzero(~busy).tolist() if _names_depot(names[row])]
    if marked and not busy.any():
        named = [row for row in named if names[row].strip().lower().startswith("depot")]
    if not named or named == (marked or [0]):
        return marked
    shown = ", ".join(quoted(names[row].strip()) for row in named[:5])
    if not marked and named[0] != 0 and busy.any() and not busy[0]:
        note(f"the first row is the depot, not {shown}; --depot or a kind column says otherwise")
        return marked
    what = "the depots" if len(named) > 1 else "the depot"
    note(f"{shown}: taken for {what} by name; --depot or a kind column says otherwise")
    return sorted({*named, *marked})


def _names_depot(name: str) -> bool:
    if not _ANY_DEPOT_WORD.search(name):
        return False
    words = heading_of(name).words + heading_of(name).remark
    is_shop = _SHOPS.search(" ".join(words))
    return not is_shop and any(re.fullmatch(_DEPOT_WORDS, word) for word in words)


def depots_beside(sheet: Sheet) -> Sheet | None:
    """The depots of a table that repeats their places in columns such as `depot_lat`."""
    columns = []
    for column in sheet.having(""):
        first, *rest = column.heading.words or [""]
        meaning = STOPS.meanings.get("".join(rest))
        is_axis = meaning and meaning.role in AXES and meaning.role in sheet
        if meaning and is_axis and re.fullmatch(_DEPOT_WORDS, first) and not column.ignored:
            columns.append((column, meaning.role))
    if len(columns) < 2:
        return None
    places = zip(*(column.texts for column, _ in columns), strict=True)
    rows = sorted(
        {place: row for row, place in reversed([*enumerate(places)]) if all(place)}.values()
    )
    if len(rows) > 1:
        note(f"there are {len(rows)} depots, and a stop may be served from any of them")
    for column, _ in columns:
        sheet.columns.remove(column)
    names = ["Depot"] if len(rows) == 1 else [f"Depot {k}" for k in range(1, len(rows) + 1)]
    depots = Sheet(sheet.lines, [replace(c, role=role) for c, role in columns], sheet.decimal)
    depots = depots.taken(rows)
    depots.columns += [made_column("name", names), made_column("kind", ["depot"] * len(rows))]
    return depots


def fill_ends(vehicles: dict[str, Any], home: int) -> None:
    """A vehicle starts at `home` unless its row says otherwise, and ends where it starts."""
    start, end = vehicles["start"], vehicles["end"]
    start[start == UNSTATED] = home
    end[end == UNSTATED] = np.where(start == NO_NODE, home, start)[end == UNSTATED]


def fleets_at(depots: list[int], sheet: Sheet, loads: list[Load]) -> dict[str, Any] | None:
    """Where only the rows of depots give capacities or vehicles, each has a fleet of its own."""
    stated = sheet.having("capacity", "vehicles")
    if len(depots) < 2 or not stated:
        return None
    if any(np.delete(sheet.amounts(column, 0), depots).any() for column in stated):
        return None
    rows = sheet.taken(depots)
    counts = rows.amounts(rows["vehicles"]) if "vehicles" in rows else [len(sheet)] * len(depots)
    vehicles = {"count": counts, "start": np.array(depots)}
    if bounded := [(load, load.capacity) for load in loads if load.capacity]:
        vehicles["capacity"] = np.column_stack(
            [
                load.converted(rows.amounts(rows.columns[sheet.columns.index(column)]), column)
                for load, column in bounded
            ]
        )
    return vehicles
