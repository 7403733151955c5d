"""Telling what a table holds: stops under a header, a matrix, pairs of places, or bare points."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from problems.errors import InputError, note, quoted
from problems.formats.cells import Row, Table, listed_table, text_of
from problems.formats.numerals import Cell, is_number, to_number
from problems.formats.tables.headings import LEGS, STOPS
from problems.formats.tables.legs import Legs, Roads, pairs_header, read_pairs
from problems.formats.tables.matrices import (
    Block,
    counts_up,
    find_block,
    is_placeholder,
    read_distance_table,
)
from problems.formats.tables.names import is_numbering, made_column
from problems.formats.tables.roles import Roles, flag
from problems.formats.tables.sheet import Sheet
from problems.formats.tables.values import is_span, match_key
from problems.measures import KILOMETRES, SECONDS, split_quantity
from problems.read_options import ReadOptions
from problems.time_text import span_seconds

_EXPECTED = "expected the columns x and y, or lat and lon, or a square table of distances"
_HINT = "--column lat=HEADING names a column, and --distances gives a matrix for the stops"


def header_merit(table: Table, options: ReadOptions, with_places: bool) -> int:
    pairs = Roles(LEGS, options).merit(table, with_places=False)
    return Roles(STOPS, options).merit(table, with_places=with_places) or pairs * (pairs > 2)


def stops_header(table: Table, options: ReadOptions, with_places: bool) -> Row | None:
    """Places called x and y label a matrix's rows too, which tells that from a list of stops."""
    roles = Roles(STOPS, options)
    header = roles.find_header(table, with_places=True)
    if header is None and not with_places:
        header = roles.find_header(table, with_places=False)
    firsts = [row.cell(0) for row in table.head if header and row.number > header.number]
    return None if header and firsts == header.cells[1:] else header


def read_shape(table: Table, options: ReadOptions, with_places: bool) -> Sheet | Roads:
    """The stops of a table `with_places` must have coordinates, unless it is a matrix."""
    if header := stops_header(table, options, with_places):
        return _beside_matrix(table, options) or Roles(STOPS, options).sheet(table, header)
    if roads := find_roads(table, options):
        return roads
    _refuse_stray_text(table)
    block = find_block(table)
    if not with_places and table.head and not any(map(is_number, table.head[0].cells)):
        return Roles(STOPS, options).sheet(table, max(table.head[:5], key=lambda r: len(r.cells)))
    if block:
        return _read_bare(block, options)
    first = next(table.rows(), None)
    if first is None:
        raise InputError("the table is empty")
    for _ in table.rows():  # a fault further down may be why the header was not seen
        pass
    found = f"found {_shown(first.cells)}"
    raise table.error(first, f"{_EXPECTED}, or a TSPLIB file; {found}. {_HINT}")


def find_roads(table: Table, options: ReadOptions) -> Roads | None:
    if header := pairs_header(table, options):
        return read_pairs(table, header, options)
    if legs := _matrix(table, options):
        return Roads(legs)
    return _beside_matrix(table, options)


def _matrix(table: Table, options: ReadOptions) -> Legs | None:
    if table.is_long_and_narrow:
        return None
    unit = _unit_of_cells(table)
    if unit:
        table = replace(table, rows=partial(_in_unit, table, unit, options.decimal))
    block = find_block(table)
    legs = block and read_distance_table(block, options.decimal)
    return replace(legs, unit=unit or legs.unit) if legs else None


def _unit_of_cells(table: Table) -> str:
    """Of cells like `3 km` and `0:30`: the one that all have, or else km or seconds."""
    cells = [c for row in table.head[1:] for c in row.cells[1:30] if isinstance(c, str)]
    worded = [cell for cell in cells if cell[:1].isdigit() and not is_number(cell)]
    units = {split_quantity(cell)[1] for cell in worded}
    if not worded or 4 * len(worded) < len([cell for cell in cells if cell]):
        return ""
    if units <= KILOMETRES.keys() or (len(units) == 1 and units <= SECONDS.keys()):
        return units.pop() if len(units) == 1 else "km"
    return "s" if all(map(is_span, worded)) else ""


def _in_unit(table: Table, unit: str, decimal: str | None) -> Iterator[Row]:
    def converted(cell: Cell) -> Cell:
        if not isinstance(cell, str) or is_number(cell):
            return cell
        number, own = split_quantity(cell)
        if own == unit:
            return number
        if unit in SECONDS:
            seconds = span_seconds(cell.lower())
            return cell if seconds is None else seconds / SECONDS[unit]
        if own not in KILOMETRES:
            return cell
        mark = decimal or ("," if re.search(r",\d\d?$", number) else ".")
        return to_number(number, mark) * KILOMETRES[own] / KILOMETRES[unit]

    return (row._replace(cells=[*map(converted, row.cells)]) for row in table.rows())


def _beside_matrix(table: Table, options: ReadOptions) -> Roads | None:
    """A labelled matrix may have more columns, such as a demand or an address."""
    found = _labels_of_matrix(table)
    if found is None:
        return None
    header, label = found
    names = {_key(row.cell(label)) for row in table.rows() if row.number > header.number} - {""}
    inner = [k for k, cell in enumerate(header.cells) if k != label and _key(cell) in names]
    outer = [k for k in range(len(header.cells)) if k != label and k not in inner]
    legs = _matrix(_columns(table, header, [label, *inner]), options) if outer or label else None
    if legs is None:
        return None
    rest = _columns(table, header, [label, *outer])
    sheet = Roles(STOPS, options).sheet(rest, rest.head[0])
    sheet = sheet.taken(range(min(len(sheet), len(legs.weights))))
    for k, column in zip(outer, sheet.columns[1:], strict=False):
        is_known = column.role or column.ignored or is_numbering(column)
        if k > inner[0] and not is_known and all(map(is_number, column.cells)):
            raise table.error(
                header,
                f"the square table has no row for the column {column.title}; is it cut off? "
                f"--column {flag('ignore', column)} drops the column",
            )
    sheet.drop("id")
    sheet.columns[0].role = "id"
    return Roads(legs, sheet=sheet)


def _labels_of_matrix(table: Table) -> tuple[Row, int] | None:
    """The row of headings, and the column whose first cells all stand among those."""
    for place, header in enumerate(table.head[:10]):
        below = [row for row in table.head[place + 1 :] if len(row.cells) > 1][:20]
        below = [row for row in below if not _key(row.cell(0)).startswith(("total", "sum"))]
        headings = Counter(filter(None, map(_key, header.cells)))
        cells = enumerate(below[0].cells if len(below) > 1 else [])
        for label in [k for k, cell in cells if k < 4 or not is_number(cell)][:10]:
            names = {_key(row.cell(label)) for row in below}
            if len(names) == len(below) and all(
                headings[name] > (name == _key(header.cell(label))) for name in names
            ):
                return header, label
    return None


def _key(cell: Cell) -> str:
    return match_key(text_of(cell))


def _columns(table: Table, header: Row, kept: list[int]) -> Table:
    def rows() -> Iterator[Row]:
        for row in table.rows():
            cells = [row.cell(k) for k in kept]
            while cells and cells[-1] == "":
                cells.pop()
            if cells and row.number >= header.number:
                yield Row(row.number, cells, len(kept))

    return replace(table, rows=rows)


def places_of(legs: Legs) -> Sheet:
    """The stops of a matrix that stands alone."""
    names = legs.names or [str(number) for number in range(1, len(legs.weights) + 1)]
    table = listed_table([], "place")
    lines = [(table, Row(number, [])) for number in range(1, len(names) + 1)]
    return Sheet(lines, [made_column("id", [*names])])


def _refuse_stray_text(table: Table) -> None:
    """One word among a row's numbers is the likeliest reason why a matrix was not recognised."""
    for row in table.head:
        words = [cell for cell in row.cells[1:] if not (is_number(cell) or is_placeholder(cell))]
        if len(words) == 1 and sum(map(is_number, row.cells)) > 3:
            raise table.error(row, f"{quoted(words[0])} is not a number; {_EXPECTED}")


def _read_bare(block: Block, options: ReadOptions) -> Sheet:
    table = block.table
    if len(block.above) >= block.width > 1:
        found = f"the headings above are {_shown(block.above)}"
        raise table.error(block.top, f"{_EXPECTED}; {found}. {_HINT}")
    if block.width == 2:
        roles = ["x", "y"]
    elif block.width == 3 and (block.has_names or counts_up(block.firsts)):
        roles = ["name", "x", "y"]
        if not block.has_names:
            note("the table has no header; its columns are read as id, x, y")
    elif options.column:
        roles = []
    else:
        shape = f"{len(block.firsts)} rows of up to {block.width} cells"
        raise table.error(block.top, f"{_EXPECTED}; found {shape} with no such header")
    return Roles(STOPS, options).unheaded_sheet(table, list(block.rows()), roles)


def _shown(cells: list[str | float]) -> str:
    return quoted(", ".join(text_of(cell) for cell in cells[:20]))
