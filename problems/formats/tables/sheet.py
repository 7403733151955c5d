"""Rows under a header, as columns that have roles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from problems.distances import Floats
from problems.errors import InputError, quoted
from problems.formats.cells import Row, Table, text_of
from problems.formats.numerals import Cell, evident_mark, is_number, to_numbers
from problems.formats.tables.headings import AXES, LIKELY, LOAD_ROLES, Heading
from problems.formats.tables.values import NO, NOTHING, YES, without_currency
from problems.measures import factor, split_quantity
from problems.vrp.columns import Flags


class Origin(NamedTuple):
    """Where a column stands in the input."""

    table: str
    position: int
    heading: str
    side: str = ""


@dataclass(eq=False)
class Column:
    """One without a `role` is not used; `ignored` says that the user wants it so.

    A column that joins several of the input has all their `origins`.
    """

    heading: Heading
    cells: list[Cell]
    origins: list[Origin] = field(default_factory=list)
    role: str = ""
    doubt: int = LIKELY
    load: str = ""
    side: str = ""
    ignored: bool = False

    @cached_property
    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.cells]

    @cached_property
    def filled(self) -> Flags:
        return np.array([text.lower() not in NOTHING for text in self.texts], np.bool_)

    @cached_property
    def unit(self) -> str:
        """That of the heading, or else of the first cell that has one."""
        units = (split_quantity(text)[1] for text in self.texts if not text[-1:].isdigit())
        return self.heading.unit or next(filter(None, units), "")

    @property
    def title(self) -> str:
        return quoted(self.heading.text)

    @property
    def what(self) -> str:
        return f"the {self.role.replace('_', ' ')}"


@dataclass
class Sheet:
    """`lines` say where each row stands in the input. `decimal` is the mark that the user gave."""

    lines: list[tuple[Table, Row]]
    columns: list[Column]
    decimal: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return self.get(role) is not None

    def __getitem__(self, role: str) -> Column:
        return self.having(role)[0]

    def get(self, role: str) -> Column | None:
        return next(iter(self.having(role)), None)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def texts(self, role: str) -> list[str]:
        return self[role].texts if role in self else [""] * len(self)

    def drop(self, *roles: str, ignored: bool = False) -> None:
        for column in self.having(*roles):
            column.role, column.ignored = "", ignored

    def taken(self, rows: Sequence[int]) -> "Sheet":
        columns = [replace(each, cells=[each.cells[k] for k in rows]) for each in self.columns]
        return Sheet([self.lines[k] for k in rows], columns, self.decimal)

    def place(self, row: int | np.intp) -> str:
        table, line = self.lines[row]
        return table.place(line)

    def error(self, row: int | np.intp, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def filled_texts(self, role: str) -> list[str]:
        texts = self.texts(role)
        if "" in texts:
            raise self.error(texts.index(""), f"the {role} is missing")
        return texts

    def numbers(self, column: Column, default: float | Floats = math.nan) -> Floats:
        """In the column's unit. An empty cell takes the `default`, unless that is NaN."""
        cells = column.cells
        numbers = to_numbers(cells, mark := self._mark(cells))
        others = np.flatnonzero(~np.isfinite(numbers))
        if len(others):
            split = [_without_unit(cell) for cell in cells]
            mark = self._mark(bare := [number for number, _ in split])
            numbers = to_numbers(bare, mark)
            numbers *= [factor(unit, column.unit) or math.nan for _, unit in split]
            numbers = np.where(np.isfinite(numbers), numbers, math.nan)
            numbers = np.where(column.filled, numbers, default)
        for row in np.flatnonzero(np.isnan(numbers))[:1]:
            raise self.error(row, self.lines[row][0].complaint(column.what, cells[row], mark))
        return numbers

    def amounts(self, column: Column, default: float | Floats = math.nan) -> Floats:
        amounts = self.numbers(column, default)
        for row in np.flatnonzero(amounts < 0)[:1]:
            raise self.error(row, f"{column.what} {amounts[row]:g} is negative")
        return amounts

    def flags(self, column: Column) -> Flags:
        for row, text in enumerate(column.texts):
            if text.lower() not in YES + NO:
                raise self.error(row, f"{column.title} must be yes or no, not {quoted(text)}")
        return np.array([text.lower() in YES for text in column.texts], np.bool_)

    def _mark(self, cells: list[Cell]) -> str:
        def rows() -> Iterator[Row]:
            pairs = zip(self.lines, cells, strict=True)
            return (Row(line.number, [cell]) for (_, line), cell in pairs)

        return self.decimal or self.lines[0][0].decimal_mark(rows, self._common_mark)

    @cached_property
    def _common_mark(self) -> str | None:
        numeric = self.having(*AXES, *LOAD_ROLES, "service", "fixed_cost", "cost_per_km")
        marks = {evident_mark(column.cells) for column in numeric} - {None}
        return marks.pop() if len(marks) == 1 else None


def _without_unit(cell: Cell) -> tuple[Cell, str]:
    return split_quantity(text_of(without_currency(cell))) if isinstance(cell, str) else (cell, "")


def stacked(sheets: Sequence[Sheet]) -> Sheet:
    """The rows of all sheets. Columns join by role and kind of load, and the others by heading."""
    if len(sheets) == 1:
        return sheets[0]
    lines = [line for sheet in sheets for line in sheet.lines]
    joined: dict[tuple[str, str, int], Column] = {}
    start = 0
    for sheet in sheets:
        keys: list[tuple[str, str]] = []
        for column in sheet.columns:
            keys.append(key := (column.role, column.load if column.role else column.heading.text))
            empty = replace(column, cells=[""] * len(lines), origins=[])
            whole = joined.setdefault((*key, keys.count(key)), empty)
            if column.heading.unit != whole.heading.unit:
                whole.cells = _with_unit(whole)
                whole.heading = whole.heading._replace(unit="")
            same = column.heading.unit == whole.heading.unit
            whole.cells[start : start + len(sheet)] = column.cells if same else _with_unit(column)
            whole.origins += [each for each in column.origins if each not in whole.origins]
            whole.doubt = min(whole.doubt, column.doubt)
        start += len(sheet)
    return Sheet(lines, list(joined.values()), sheets[0].decimal)


def _with_unit(column: Column) -> list[Cell]:
    unit = column.heading.unit
    return [f"{text_of(c)} {unit}" if unit and is_number(c) else c for c in column.cells]
