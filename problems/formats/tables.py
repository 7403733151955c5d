"""Telling what a table holds: stops under a header, a matrix, or bare coordinates."""

from problems.errors import InputError, note, quoted
from problems.formats.cells import Row, Table, text_of
from problems.formats.matrices import (
    Block,
    counts_up,
    find_block,
    is_placeholder,
    read_distance_table,
)
from problems.formats.numerals import is_number
from problems.formats.stops import Stops, is_header, read_stops
from problems.stated import Draft

_EXPECTED = "expected the columns x and y, or lat and lon, or a square table of distances"


def _find_header(table: Table) -> Row | None:
    """Places called x and y label a matrix's rows too, which tells that from a list of stops."""
    header = next(filter(is_header, table.head), None)
    firsts = [row.cell(0) for row in table.head if header and row.number > header.number]
    return None if header and firsts == header.cells[1:] else header


def read_table(table: Table, decimal: str | None) -> Draft:
    if header := _find_header(table):
        return read_stops(table, header, decimal)
    block = find_block(table)
    if block and (matrix := read_distance_table(block, decimal)):
        return matrix
    _refuse_stray_text(table)
    if block:
        return _read_bare(block, decimal)
    first = next(table.rows(), None)
    if first is None:
        raise InputError("the table is empty")
    for _ in table.rows():  # a fault further down may be why the header was not seen
        pass
    raise table.error(first, f"{_EXPECTED}, or a TSPLIB file; found {_shown(first.cells)}")


def _refuse_stray_text(table: Table) -> None:
    """One word among a row's numbers is the likeliest reason why a matrix was not recognised."""
    for row in table.head:
        words = [cell for cell in row.cells[1:] if not (is_number(cell) or is_placeholder(cell))]
        if len(words) == 1 and sum(map(is_number, row.cells)) > 3:
            raise table.error(row, f"{quoted(words[0])} is not a number; {_EXPECTED}")


def _read_bare(block: Block, decimal: str | None) -> Draft:
    table = block.table
    if len(block.above) >= block.width > 1:
        raise table.error(block.top, f"{_EXPECTED}; the headings above are {_shown(block.above)}")
    if block.width == 2:
        columns = {"x": 0, "y": 1}
    elif block.width == 3 and (block.has_names or counts_up(block.firsts)):
        columns = {"name": 0, "x": 1, "y": 2}
        if not block.has_names:
            note("the table has no header; its columns are read as id, x, y")
    else:
        shape = f"{len(block.firsts)} rows of up to {block.width} cells"
        raise table.error(block.top, f"{_EXPECTED}; found {shape} with no such header")
    return Stops(table, columns, list(block.rows()), decimal).draft()


def _shown(cells: list[str | float]) -> str:
    return quoted(", ".join(text_of(cell) for cell in cells[:20]))
