"""Gathering the tables of one input: its stops, and a fleet and roads from wherever they are."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from problems.errors import InputError, note, quoted
from problems.formats.cells import Table, best_split, is_workbook
from problems.formats.files import decode, naming, read_bytes
from problems.formats.tables.depots import depots_beside
from problems.formats.tables.frames import frame_table, is_frame
from problems.formats.tables.headings import AXES, FLEET
from problems.formats.tables.legs import Roads
from problems.formats.tables.names import choose_names, made_column, stop_names
from problems.formats.tables.pairs import unfolded
from problems.formats.tables.places import settle_axes
from problems.formats.tables.roles import Roles
from problems.formats.tables.shapes import find_roads, header_merit, places_of, read_shape
from problems.formats.tables.sheet import Sheet, stacked
from problems.formats.tables.stops import read_stops
from problems.formats.tables.structured import matrix_legs, read_structured, without_brackets
from problems.formats.tables.values import match_key
from problems.formats.tables.vehicles import fleet_sheet
from problems.formats.tables.workbooks import has_matrices, named_table, read_book
from problems.read_options import ReadOptions
from problems.stated import Draft

Read = TypeVar("Read")


def read_text(text: str, name: str, options: ReadOptions) -> Draft:
    merit = partial(header_merit, options=options, with_places=not has_matrices(options))
    found = read_structured(text, name) or best_split(without_brackets(text), merit, name)
    return _read(found, {}, options)


def read_workbook(data: bytes, options: ReadOptions) -> Draft:
    book = read_book(data, options)
    draft = _read(book.stops, book.others, options)
    unread = tuple((name, "", "") for name in book.unread)
    draft.source = replace(draft.source, columns=draft.source.columns + unread)
    return draft


def read_frame(frame: Any, options: ReadOptions) -> Draft:
    return _read(frame_table(frame, "frame"), {}, options)


def _read(main: Table | Roads, others: dict[str, Table], options: ReadOptions) -> Draft:
    with_places = not (has_matrices(options) or others.keys() & {"distances", "durations"})
    found = read_shape(main, options, with_places) if isinstance(main, Table) else main
    roads = found if isinstance(found, Roads) else Roads()
    if isinstance(found, Roads) and options.distances is not None:
        raise InputError("this is a matrix itself; --distances goes with a table of stops")
    sheets = [found if isinstance(found, Sheet) else found.sheet or places_of(found.main)]
    for part in ("depots", "shipments"):
        if part in others and isinstance(sheet := read_shape(others[part], options, False), Sheet):
            sheets.insert(0 if part == "depots" else len(sheets), sheet)
            if part == "depots":
                sheet.drop("kind", "depot")
                sheet.columns.append(made_column("kind", ["depot"] * len(sheet)))
    for what in ("distances", "durations"):
        given = getattr(options, what)
        if given is not None or what in others:
            roads = _with_matrix(roads, others[what] if given is None else given, what, options)
    fleet = others.get("fleet") if options.fleet is None else options.fleet
    if fleet is not None and "fleet" not in options.ignore:
        merit = partial(Roles(FLEET, options).merit, with_places=False)
        vehicles = _from(fleet, "fleet", options, merit, lambda table: _fleet(table, options))
        return read_stops(_joined(sheets), vehicles, roads, options)
    return read_stops(_joined(sheets), None, roads, options)


def _fleet(found: Table | Roads, options: ReadOptions) -> Sheet:
    if isinstance(found, Roads):
        raise InputError("this is a matrix, not a fleet")
    sheet = fleet_sheet(found, options)
    if found.delimiter or found.noun:  # Later errors come under the name of the stops' file.
        table = replace(found, noun=f"the fleet's {found.noun or 'line'}")
        sheet.lines = [(table, row) for _, row in sheet.lines]
    return sheet


def _with_matrix(roads: Roads, given: Any, what: str, options: ReadOptions) -> Roads:
    """A file that holds both distances and durations gives the other too, where that is lacking."""

    def matrices(found: Table | Roads) -> Roads:
        if isinstance(found, Table) and not (found := find_roads(found, options)):  # type: ignore[assignment]
            raise InputError(
                f"expected a square table of {what}, or the columns from, to, distance"
            )
        assert isinstance(found, Roads)
        return found

    if isinstance(given, Table | str | os.PathLike) or is_frame(given):
        merit = partial(header_merit, options=options, with_places=True)
        read = _from(given, what, options, merit, matrices)
    else:
        read = Roads(matrix_legs(given, what))
    if read.distances and read.durations:
        both = Roads(roads.distances or read.distances, roads.durations or read.durations)
        return replace(both, **{what: getattr(read, what)})
    return replace(roads, **{what: read.main})  # type: ignore[arg-type]


def _from(
    given: Any,
    what: str,
    options: ReadOptions,
    merit: Callable[[Table], int],
    reader: Callable[[Table | Roads], Read],
) -> Read:
    """Reads a table that is a sheet, a frame, or a file of its own."""
    if isinstance(given, Table):
        return reader(given)
    if is_frame(given):
        return reader(frame_table(given, what))
    with naming(given):
        data, name = read_bytes(given), Path(given).stem
        if is_workbook(data):
            return reader(named_table(data, what, options))
        text, _ = decode(data, options.encoding)
        return reader(
            read_structured(text, name) or best_split(without_brackets(text), merit, name)
        )


def _joined(sheets: list[Sheet]) -> Sheet:
    """One row for each stop, depot and end of a shipment, each with its coordinates."""
    for sheet in sheets:
        settle_axes(sheet)
    if (depots := depots_beside(sheets[0])) is not None:
        sheets = [depots, *sheets]
    sheets = [sheet for sheet in sheets if len(sheet)] or sheets[:1]
    for sheet in sheets:
        if len(sheets) > 1 or any(column.side for column in sheet.columns):
            choose_names(sheet)
    sheets = [unfolded(sheet) if len(sheet) else sheet for sheet in sheets]
    if len(sheets) > 1:
        _give_ids(sheets)
    return _located(stacked(sheets))


def _give_ids(sheets: list[Sheet]) -> None:
    """Where two sheets count from 1, the ids of the smaller get its name before them."""
    taken: set[str] = set()
    for sheet in sorted(sheets, key=lambda sheet: ("shipment" in sheet, -len(sheet))):
        ids = sheet.texts("id") if "id" in sheet else stop_names(sheet)
        if clashes := taken.intersection(ids):
            title = sheet.lines[0][0].name
            note(f"two sheets have {quoted(min(clashes))}, so ids in {title!r} start with its name")
            ids = [f"{title} {name}" for name in ids]
        taken.update(ids)
        old = sheet.get("id")
        sheet.columns = [column for column in sheet.columns if column is not old]
        sheet.columns.append(replace(made_column("id", ids), origins=old.origins if old else []))


def _located(sheet: Sheet) -> Sheet:
    """A shipment may name other rows as its places. A row that is only that is no stop."""
    axes, places = sheet.having(*AXES), sheet.texts("place")
    known = {
        match_key(name): row
        for role in ("name", "id")
        for row, name in enumerate(sheet.texts(role) if any(places) else ())
        if not places[row]
    }
    named = set()
    for row, place in enumerate(places):
        if place and not any(axis.cells[row] != "" for axis in axes):
            if match_key(place) in known:
                named.add(other := known[match_key(place)])
                for axis in axes:
                    axis.cells[row] = axis.cells[other]
            elif axes:
                raise sheet.error(row, f"no row says where {quoted(place)} is")
    if not named:
        return sheet
    rules = [c for c in sheet.columns if c.role not in ("", "id", "name", "place", *AXES)]
    idle = {row for row in named - {0} if all(c.texts[row] in ("", "0") for c in rules)}
    idle -= {row for row in idle if "depot" in sheet.texts("name")[row].lower()}
    if idle:
        note(f"{len(idle)} rows only say where shipments start or end, so they are no stops")
    return sheet.taken([row for row in range(len(sheet)) if row not in idle])
