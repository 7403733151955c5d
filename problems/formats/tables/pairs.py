"""Shipments in a table: two rows with one id, or one row with two places."""

from collections import defaultdict
from dataclasses import replace
from functools import reduce

import numpy as np

from problems.errors import note, quoted
from problems.formats.tables.depots import marked_depots
from problems.formats.tables.headings import AXES, GIVEN
from problems.formats.tables.kinds import read_kinds
from problems.formats.tables.names import distinct, is_numbering, made_column, stop_names
from problems.formats.tables.roles import flag
from problems.formats.tables.sheet import Column, Sheet, stacked
from problems.vrp.columns import NO_NODE, Flags, Ints

SIDES = ("pickup", "delivery")
_PAIRING_WORDS = {"order", "trip", "booking", "ride", "job", "passenger", "rider", "auftrag"}


def unfolded(sheet: Sheet) -> Sheet:
    """A row with two places becomes two rows with one id. One with one place stays a stop."""
    if not any(column.side for column in sheet.columns if column.role):
        return sheet
    ends = {side: _end(sheet, side) for side in (*SIDES, "")}
    has = {side: _has_place(end) for side, end in ends.items()}
    paired = has["pickup"] & has["delivery"]
    paired[marked_depots(ends[""], read_kinds(sheet))] = False
    rows = {"pickup": has["pickup"], "delivery": paired | (has["delivery"] & ~has["pickup"])}
    rows[""] = ~(rows["pickup"] | rows["delivery"])
    names = stop_names(ends[""])
    if not ends[""].having("id", "name"):
        own = [max(texts) for texts in zip(*(ends[s].texts("name") for s in SIDES), strict=True)]
        names = distinct([n if paired[k] else own[k] or n for k, n in enumerate(names)])
    for row in np.flatnonzero(~paired & ~rows[""] & _has_load(sheet))[:1]:
        note(f"{sheet.place(row)} has one place, so its load goes from or to the depot")
    parts = []
    for side, end in ends.items():
        kinds = np.where(
            paired | (_has_load(sheet) & (side == "pickup")), side, sheet.texts("kind")
        )
        _set(end, "id", names)
        _set(end, "kind", kinds.tolist())
        _set(end, "shipment", np.where(paired, names, "").tolist())
        parts.append(end.taken(np.flatnonzero(rows[side]).tolist()))
    whole = stacked(parts)
    return whole.taken(sorted(range(len(whole)), key=lambda row: whole.lines[row][1].number))


def _set(sheet: Sheet, role: str, texts: list[str]) -> None:
    column = made_column(role, texts)
    for old in sheet.having(role):
        column.origins += old.origins
        sheet.columns.remove(old)
    sheet.columns.append(column)


def _end(sheet: Sheet, side: str) -> Sheet:
    """The columns of one side, and the common ones for which it has none of its own."""
    own = [column for column in sheet.columns if column.role and column.side == side != ""]
    taken = {role for column in own for role in (column.role, column.role.partition("_")[0])}
    if any(column.role == "window" for column in own):
        taken |= {"window_start", "window_end"}
    common = [c for c in sheet.columns if not c.role or not (c.side or c.role in taken)]
    places = [replace(column, role="place", origins=[]) for column in own if column.role == "name"]
    own = [replace(c, origins=[each._replace(side=side) for each in c.origins]) for c in own]
    columns = [replace(column, side="") for column in (*own, *places, *common)]
    return Sheet(sheet.lines, columns, sheet.decimal)


def _has_place(end: Sheet) -> Flags:
    columns = end.having(*AXES) or end.having("place")
    return reduce(np.logical_or, (each.filled for each in columns), np.zeros(len(end), np.bool_))


def _has_load(sheet: Sheet) -> Flags:
    loads = [each.filled & (np.array(each.texts) != "0") for each in sheet.having("demand")]
    return reduce(np.logical_or, loads, np.zeros(len(sheet), np.bool_))


def find_partners(sheet: Sheet, kinds: list[str]) -> Ints | None:
    """For each row, the other end of its shipment. Settles the `kinds` and ids of both ends."""
    column = _pairing_column(sheet, kinds)
    if column is None:
        return None
    partner = np.full(len(sheet), NO_NODE)
    for name, rows in _groups(column, kinds).items():
        if len(rows) == 1 and column.role != "shipment":
            continue
        if len(rows) == 2 and not {kinds[row] for row in rows} & {*SIDES}:
            _take_in_order(sheet, kinds, rows, is_first=bool((partner == NO_NODE).all()))
        if sorted(kinds[row] for row in rows) != ["delivery", "pickup"]:
            raise sheet.error(
                rows[-1],
                f"the shipment {quoted(name)} needs one pickup and one delivery, but has "
                f"{', '.join(kinds[row] or 'stop' for row in rows[:5])}",
            )
        partner[rows] = rows[::-1]
    _name_ends(sheet, column, kinds, partner)
    return partner


def _groups(column: Column, kinds: list[str]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for row in np.flatnonzero(column.filled).tolist():
        if kinds[row] not in ("depot", "base"):
            groups[column.texts[row]].append(row)
    return groups


def _pairing_column(sheet: Sheet, kinds: list[str]) -> Column | None:
    has_sides = all(side in kinds for side in SIDES)
    if column := sheet.get("shipment"):
        sizes = {len(rows) for rows in _groups(column, kinds).values()}
        is_plain = column.doubt == GIVEN or "request" not in column.heading.words
        if 2 in sizes and (has_sides or (is_plain and sizes == {2})):
            return column
        column.role = "id" if sizes == {1} and not sheet.having("id", "name") else ""
    for column in sheet.having("id") + sheet.having("") + sheet.having("name") if has_sides else []:
        groups = [rows for rows in _groups(column, kinds).values() if len(rows) > 1]
        pairs = [
            rows for rows in groups if sorted(kinds[k] for k in rows) == ["delivery", "pickup"]
        ]
        if column.ignored or not pairs or all(_at_one_place(sheet, *rows) for rows in pairs):
            continue
        if column.role == "id":
            return column
        if len(pairs) == len(groups):
            named = column.role or is_numbering(column) or _PAIRING_WORDS & {*column.heading.words}
            if named and len(pairs) == kinds.count("pickup"):
                return column
            note(
                f"the column {column.title} seems to pair pickups with deliveries, but is not "
                f"used so; if it does, give --column {flag('shipment', column)}"
            )
    return None


def _at_one_place(sheet: Sheet, one: int, other: int) -> bool:
    axes = sheet.having(*AXES)
    return bool(axes) and all(axis.cells[one] == axis.cells[other] for axis in axes)


def _take_in_order(sheet: Sheet, kinds: list[str], rows: list[int], is_first: bool) -> None:
    """Without kinds, the load shows which end is which, or else the order of the rows."""
    loads = [sheet.texts("demand")[row] for row in rows]
    collected = [sheet.texts("pickup")[row] not in ("", "0") for row in rows]
    if loads[0].startswith("-") or collected == [False, True]:
        rows = rows[::-1]
    elif is_first and not loads[1].startswith("-") and not any(collected):
        note("there is no kind column, so the first row of each shipment is taken for its pickup")
    kinds[rows[0]], kinds[rows[1]] = SIDES


def _name_ends(sheet: Sheet, column: Column, kinds: list[str], partner: Ints) -> None:
    """Ends that share their id, or have none, are called `7 pickup` and `7 delivery`."""
    if not column.role:
        column.role = "shipment"
    role = "id" if "id" in sheet else "name"
    old = sheet.texts(role)
    names = list(old)
    for row in np.flatnonzero(partner != NO_NODE).tolist():
        if old[row] == old[partner[row]]:
            names[row] = f"{old[row] or column.texts[row]} {kinds[row]}"
    if names != old:
        _set(sheet, role, names)
