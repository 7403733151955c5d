"""A table with one row for each vehicle, or for each type of vehicle."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from problems.errors import InputError, note, quoted
from problems.formats.cells import Table
from problems.formats.numbering import ids_from_text
from problems.formats.tables.headings import FLEET, GIVEN
from problems.formats.tables.loads import Load
from problems.formats.tables.names import distinct, is_key
from problems.formats.tables.roles import Roles, flag
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import NOTHING, is_clock_time, match_key, share
from problems.limits import MAX_NODES
from problems.measures import KILOMETRES, factor
from problems.read_options import ReadOptions
from problems.time_text import HOUR
from problems.vrp.columns import NO_NODE, Flags, Ints

# In a column of depots: the table names none.
UNSTATED = -2
_OPEN = ("open", "none", "any", "anywhere", "free", "last stop", "first stop")
_UNLIMITED = ("unlimited", "any", "many", "inf", "∞")
_SKILL_SEPARATOR = re.compile(r"\s*[,;|/+\n]\s*")


def fleet_sheet(table: Table, options: ReadOptions) -> Sheet:
    roles = Roles(FLEET, options)
    if (header := roles.find_header(table, with_places=False)) is None:
        raise InputError(f"a fleet needs a header with some of: {', '.join(FLEET.roles)}")
    sheet = roles.sheet(table, header)
    for column in sheet.having("start", "end"):
        if column.doubt != GIVEN and share(is_clock_time, column.cells) >= 0.5:
            column.role = f"shift_{column.role}"
    for column in filter(_numbers_vehicles, sheet.having("count")):
        column.role = "" if "id" in sheet else "id"
        note(
            f"the column {column.title} seems to number the vehicles, so each row is one; if it "
            f"counts them, give --column {flag('count', column)}"
        )
    for column in sheet.having("count"):
        unlimited = [text.lower() in _UNLIMITED for text in column.texts]
        cells = ["-1" if free else c for c, free in zip(column.cells, unlimited, strict=True)]
        sheet.columns[sheet.columns.index(column)] = replace(column, cells=cells)
        sheet = sheet.taken([row for row, text in enumerate(column.texts) if text != "0"])
    if not len(sheet):
        raise InputError("the fleet has no vehicle")
    return sheet


def _numbers_vehicles(column: Column) -> bool:
    """Under `Number` or `Vehicles`, 1, 2, 3 or 101, 107 are names rather than counts."""
    if column.heading.words not in (("number",), ("vehicles",)) or column.doubt == GIVEN:
        return False
    if not (is_key(column) and all(text.isdecimal() and len(text) < 16 for text in column.texts)):
        return False
    numbers = [*map(int, column.texts)]
    if len(numbers) < 2:
        return False
    in_a_row = bool((np.diff(numbers) == 1).all())
    return min(numbers) >= 100 or (in_a_row and (len(numbers) > 2 or numbers[0] >= 10))


def named_depots(fleet: Sheet, stops: Sheet, ids: list[str]) -> tuple[Ints, Ints]:
    """The rows of the stops at which each type starts and ends, or NO_NODE, or UNSTATED."""
    rows: dict[str, int] = dict.fromkeys(NOTHING, UNSTATED) | dict.fromkeys(_OPEN, NO_NODE)
    for names in (stops.texts("name"), ids):
        for spell in (match_key, str):
            rows |= {spell(name): row for row, name in reversed(list(enumerate(names))) if name}

    def depots(role: str) -> Ints:
        texts = fleet.texts(role)
        for row, text in enumerate(texts):
            if text not in rows and match_key(text) not in rows:
                raise fleet.error(row, f"the {role} {quoted(text)} is no row of the stops")
        return np.array([rows.get(text, rows.get(match_key(text))) for text in texts], np.int64)

    return depots("start"), depots("end")


def read_vehicles(fleet: Sheet, loads: list[Load], unit: str, plenty: int) -> dict[str, Any]:
    """The columns of `Fleet` but for places, times and skills. `unit` is that of the distances."""
    names = distinct(fleet.texts("id"), "vehicles") if all(fleet.texts("id")) else fleet.texts("id")
    counts = _numbers(fleet, "count", 1, signed=True)
    columns = {
        "ids": ids_from_text(names),
        "count": np.where(counts == -1, plenty, counts),
        "max_stops": _numbers(fleet, "max_stops", MAX_NODES),
        "fixed_cost": _numbers(fleet, "fixed_cost", 0),
        "max_distance": _numbers(fleet, "max_distance", math.inf),
        "distance_cost": _numbers(fleet, "cost_per_km", 1),
        "duration_cost": _numbers(fleet, "cost_per_hour", 0) / HOUR,
    }
    for role in ("max_distance", "cost_per_km"):
        if column := fleet.get(role):
            stated = column.unit or ("km" if role == "cost_per_km" and unit else "")
            if (ratio := factor(stated, unit or "km")) is None:
                raise InputError(f"{column.title} needs distances, but the matrix holds times")
            if role == "max_distance":
                columns[role] = columns[role] * ratio
            elif unit in KILOMETRES:
                columns["distance_cost"] = columns["distance_cost"] / ratio
    if (column := fleet.get("cost_per_km")) and not column.filled.all():
        note(f"where {column.title} is empty, a unit of distance costs 1")
    if any(load.capacity in fleet.columns for load in loads):
        capacities = [
            load.converted(fleet.amounts(load.capacity), load.capacity)
            if load.capacity
            else np.full(len(fleet), math.nan)
            for load in loads
        ]
        columns["capacity"] = np.column_stack(capacities)
    return columns


def _numbers(fleet: Sheet, role: str, default: float, signed: bool = False) -> Any:
    if role not in fleet:
        return np.full(len(fleet), default)
    return (fleet.numbers if signed else fleet.amounts)(fleet[role], default)


def read_skills(stops: Sheet, fleet: Sheet) -> tuple[tuple[str, ...], Flags, Flags]:
    """The skills that stops need, and which stops need and which vehicles have each."""
    needs, has = ([_skills(text) for text in sheet.texts("skills")] for sheet in (stops, fleet))
    names = tuple(sorted(set().union(*needs)))
    if lacking := {*names}.difference(*has):
        note(f"no vehicle has the skill {', '.join(map(quoted, sorted(lacking)[:5]))}")

    def flags(sets: list[set[str]]) -> Flags:
        rows = [[name in skills for name in names] for skills in sets]
        return np.array(rows, np.bool_).reshape(len(sets), len(names))

    return names, flags(needs), flags(has)


def _skills(text: str) -> set[str]:
    words = _SKILL_SEPARATOR.split(text.casefold().strip("[]()")) if text.lower() != "n/a" else []
    return {match_key(word.strip("'\"")) for word in words} - {*NOTHING}
