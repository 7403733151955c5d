"""A square table of distances, from the row's place to the column's, with or without labels."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from problems.distances import Floats
from problems.errors import note, quoted
from problems.formats.cells import Row, Table, text_of
from problems.formats.numerals import Cell, is_number, to_number, to_numbers
from problems.formats.tables.headings import heading_of
from problems.formats.tables.legs import Legs
from problems.limits import MAX_DISTANCE, MAX_MATRIX_NODES
from problems.measures import KILOMETRES, SECONDS, unit_named

# What people put on the diagonal instead of 0, and elsewhere for a missing road.
_PLACEHOLDER = re.compile(r"|[-–—x*∞/\\]+|inf(inity)?|#?n/?a|nan|null|none", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?totals?|sum|all", re.IGNORECASE)  # as pivot tables add them
_FORMULA_ERROR = re.compile(r"#[A-Z/0]+[!?]|Err:\d+")
_SAMPLE = 30
# A square table up to this size could as well be a list of stops without a header.
_FEW_COLUMNS = 5


def is_placeholder(cell: Cell) -> bool:
    return isinstance(cell, str) and _PLACEHOLDER.fullmatch(cell) is not None


def _is_numeric(row: Row, margin: int) -> bool:
    """Whether the row holds numbers, after what may be its label."""
    cells = row.cells[margin : margin + _SAMPLE]
    return any(map(is_number, cells)) and all(
        is_number(c) or is_placeholder(c) or _FORMULA_ERROR.fullmatch(str(c)) for c in cells[1:]
    )


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are 0, 1, 2... or 1, 2, 3..."""
    first = int(bool(cells) and text_of(cells[0]) == "1")
    return all(text_of(cell) == str(number) for number, cell in enumerate(cells, first))


class Block:
    """A table from its first row of numbers on, without the empty columns to its left.

    `above` is the row before that, and `firsts` is the first column.
    """

    def __init__(self, table: Table, start: int) -> None:
        self.table = table
        self._number = table.head[start].number
        self._margin = min(_indent(row) for row in table.head[start:])
        self._end = math.inf
        self.top = next(self.rows())
        self.above = table.head[start - 1].cells[self._margin :] if start else []
        self.firsts: list[Cell] = []
        self.width = 0
        for row in self.rows():
            if self._is_footer(row):
                self._end = row.number
                break
            self.firsts.append(row.cell(0))
            self.width = max(self.width, len(row.cells))
            if self.width > MAX_MATRIX_NODES + 1:
                raise table.error(row, f"a matrix has at most {MAX_MATRIX_NODES:,} columns")

    def rows(self) -> Iterator[Row]:
        for row in self.table.rows():
            if self._number <= row.number < self._end:
                if self._margin and _indent(row) < self._margin:
                    raise self.table.error(row, "there is a cell to the left of the table")
                yield Row(row.number, row.cells[self._margin :], row.width - self._margin)

    def _is_footer(self, row: Row) -> bool:
        """A remark or a row of totals, after as many rows as the columns have labels."""
        labels = [cell for cell in self.above[1:] if cell != ""]
        is_complete = 1 < len(labels) == len(self.firsts) == self.width - 1
        return is_complete and row.cell(0) != "" and self.table.is_remark(row)

    @property
    def has_names(self) -> bool:
        """Whether the first column holds text."""
        return any(cell != "" and not is_number(cell) for cell in self.firsts[1:_SAMPLE]) or (
            len(self.firsts) == 1 and not is_number(self.firsts[0])
        )


def _indent(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell != "")


def find_block(table: Table) -> Block | None:
    head = table.head
    margin = min((_indent(row) for row in head if len(row.cells) > _indent(row) + 1), default=0)
    start = next((place for place, row in enumerate(head) if _is_numeric(row, margin)), None)
    if start is None:
        return None
    if start > 1:  # the first row of a lower triangle may hold nothing but its label
        label, *rest = head[start - 1].cells[_indent(head[start - 1]) :]
        start -= label in head[start - 2].cells[1:] and all(map(is_placeholder, rest))
    return Block(table, start)


@dataclass(frozen=True)
class _Square:
    """Where the distances are in a block: perhaps below a header, and right of the labels."""

    block: Block
    header: bool
    labels: bool

    @property
    def size(self) -> int:
        return len(self.block.firsts) - self.header

    def rows(self) -> Iterator[Row]:
        for row in islice(self.block.rows(), self.header, None):
            yield Row(row.number, row.cells[self.labels :], row.width - self.labels)

    @property
    def column_names(self) -> list[str]:
        cells = self.block.top.cells if self.header else self.block.above
        fits = self.size <= len(cells) <= self.size + self.labels and "" not in cells[-self.size :]
        return [text_of(cell) for cell in cells[-self.size :]] if fits else []

    @property
    def row_names(self) -> list[str]:
        return [text_of(cell) for cell in self.block.firsts[self.header :] if self.labels]

    def has_diagonal(self) -> bool:
        """Whether the diagonal is all zeros or blanks, or one number that is above the rest."""
        rows = list(islice(self.rows(), _SAMPLE))
        diagonal = [row.cell(column) for column, row in enumerate(rows)]
        if all(is_placeholder(cell) or _rough(cell) == 0 for cell in diagonal):
            return True
        largest = max(_rough(cell) for row in rows for cell in ("0", *row.cells[:_SAMPLE]))
        return self.size > 2 and all(_rough(cell) == largest for cell in diagonal)


def _rough(cell: Cell) -> float:
    return float(np.fmin(to_number(cell, "."), to_number(cell, ",")))


def read_distance_table(block: Block, decimal: str | None) -> Legs | None:
    """None if the block is not a matrix."""
    square = _find_square(block)
    if square is None or square.size < 1:
        return None
    rows, columns = square.row_names, square.column_names
    if not (rows and set(rows) == set(columns)) and not square.has_diagonal():
        if square.size <= _FEW_COLUMNS or (square.labels and not (block.has_names or columns)):
            return None
        note("the table is square, so it is read as distances; its diagonal is ignored")
    elif square.size == 2 and not (rows or columns):
        note("the table is read as a matrix of distances; for two points, add the header x,y")
    names = rows or columns or [str(number) for number in range(1, square.size + 1)]
    weights = _weights(square, names, decimal)
    if _TOTAL.fullmatch(names[-1]) and np.allclose(
        weights[:-1, :-1].sum(1), weights[:-1, -1], 0.01
    ):
        note(f"the row and the column {quoted(names[-1])} are taken for totals and left out")
        weights, names = weights[:-1, :-1], names[:-1]
    return Legs(weights, tuple(names) if rows or columns else (), _stated_unit(square))


def _stated_unit(square: _Square) -> str:
    """In the corner, in a title above the matrix, or at the end of its sheet's or file's name."""
    block = square.block
    labels = {*square.row_names, *square.column_names}
    above = [row for row in block.table.head if row.number < block.top.number + square.header]
    texts = [cell for row in above for cell in row.cells[:3] if isinstance(cell, str)]
    headings = [heading_of(text) for text in texts if text not in labels]
    words = [word for each in headings for word in each.words if len(word) > 1]
    named = heading_of(block.table.name).unit if len(heading_of(block.table.name).words) > 1 else ""
    units = [*(each.unit for each in headings), *map(unit_named, words), named]
    return next((unit for unit in units if unit in KILOMETRES | SECONDS), "")


def _find_square(block: Block) -> _Square | None:
    spare = block.width - len(block.firsts)
    if spare == 1 or (spare == 0 and block.has_names and len(block.top.cells) == 1):
        return _Square(block, header=False, labels=True)
    if spare == -1 and block.width > 2 and counts_up(block.top.cells):
        return _Square(block, header=True, labels=False)
    if spare == 0 and not (block.has_names and block.width <= _FEW_COLUMNS):
        numbered = _has_numbers_for_labels(block)
        return _Square(block, header=numbered, labels=numbered)
    return None


def _has_numbers_for_labels(block: Block) -> bool:
    """Labels that are numbers look like distances, but their corner differs from the diagonal."""
    corner, *across = block.top.cells
    if not across:
        return False
    second = next(islice(block.rows(), 1, None))
    if not is_number(corner) and (corner != second.cell(1) or counts_up(across)):
        return True
    is_whole = all(text_of(cell).isdecimal() for cell in across)
    could_be = corner == "" or (len(across) > 2 and counts_up(across))
    if could_be and is_whole and across == block.firsts[1:]:
        note("the first row and column are read as distances; if they are labels, name the corner")
    return False


def _column_order(square: _Square, names: list[str]) -> list[int]:
    """For each row, the column that has its label."""
    table, top = square.block.table, square.block.top
    name, count = Counter(names).most_common(1)[0]
    if count > 1 or "" in names:
        cause = f"the label {quoted(name)} is repeated" if count > 1 else "a row has no label"
        raise table.error(top, f"{cause} in the matrix that starts here")
    if square.header and not square.column_names:
        raise table.error(top, "a column has no label")
    columns = square.column_names or names
    for spell in (str, str.casefold):
        places = {spell(name): column for column, name in enumerate(columns)}
        if len(places) == len(names) and set(places) == set(map(spell, names)):
            return [places[spell(name)] for name in names]
    row, name = next(
        pair for pair in zip(square.rows(), names, strict=True) if pair[1] not in columns
    )
    if any(map(is_number, columns)) or not square.has_diagonal():
        raise table.error(row, f"no column has this row's label, {quoted(name)}")
    note(f"no column is labelled {quoted(name)}, so the columns are taken in the order of the rows")
    return list(range(len(names)))


def _weights(square: _Square, names: list[str], decimal: str | None) -> Floats:
    table, size, order = square.block.table, square.size, _column_order(square, names)
    mark = decimal or table.decimal_mark(square.rows)
    weights = np.full((size, size), np.inf)
    targets = [names[place] for place in np.argsort(order)]
    short = []
    for place, row in enumerate(square.rows()):
        cells = row.cells + [""] * (size - len(row.cells))
        cells[order[place]] = "0"
        filled = [column for column, cell in enumerate(cells) if cell != ""]
        numbers = to_numbers([cells[column] for column in filled], mark)
        for index in np.flatnonzero(~((numbers >= 0) & (numbers <= MAX_DISTANCE))):
            cell = cells[filled[index]]
            if is_placeholder(cell):
                numbers[index] = np.inf
                continue
            what = f"the distance from {quoted(names[place])} to {quoted(targets[filled[index]])}"
            if np.isnan(numbers[index]):
                raise table.error(row, table.complaint(what, cell, mark))
            raise table.error(row, f"{what} is not between 0 and {MAX_DISTANCE:.0e}")
        weights[place, filled] = numbers
        if table.delimiter and row.width < size - (order[place] == size - 1):
            short.append(row)
    weights = weights[:, order]
    if (whole := from_triangle(weights)) is not None:
        return whole
    for row in short[:1]:
        raise table.error(row, f"this row has {row.width} of {size} distances; is it cut off?")
    return weights


def from_triangle(weights: Floats) -> Floats | None:
    """The symmetric matrix for which a triangle stands; its other half is empty or all zeros."""
    lower = np.tri(len(weights), k=-1, dtype=np.bool_)
    for half in (lower, lower.T):
        empty = np.isinf(weights).all(where=half)
        if empty or (len(weights) > 2 and not weights.any(where=half) and weights.any()):
            if not empty:
                note("one half of the matrix is all zeros, so the other holds both directions")
            return np.where(half, weights.T, weights)
    return None
