"""A table with one row a stop. Its columns decide the problem."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from problems.distances import Floats, Points
from problems.draft import PICKUP_BY_KIND
from problems.errors import InputError, note, quoted
from problems.formats.cells import Row, Table, text_of
from problems.formats.numbering import ids_from_text
from problems.formats.numerals import Cell, evident_mark, to_degrees, to_numbers
from problems.limits import MAX_NODES
from problems.problem import NodeId
from problems.source import Source
from problems.stated import Draft

_SPELLINGS = {
    "x": "x xcoord xcoordinate coordx easting",
    "y": "y ycoord ycoordinate coordy northing",
    "z": "z zcoord zcoordinate coordz",
    "lat": "lat latitude latitud latitudine breitengrad",
    "lon": "lon lng long longitude longitud longitudine langengrad",
    "id": "id nodeid stopid customerid",
    "name": "name stopname customername",
    "demand": "demand demands",
    "capacity": "capacity vehiclecapacity",
    "service": "servicetime",
    "kind": "kind",
    "type": "type",
    "depot": "depot isdepot",
    "cluster": "cluster",
    "window": "timewindow twstart twend twearly twlate readytime duetime earliest latest",
}
_COLUMNS = {word: column for column, words in _SPELLINGS.items() for word in words.split()}
# Where there is neither an id nor a name, a column with one of these headings may serve.
_NAMING_WORDS = ("label", "stop", "node", "customer", "city", "location", "place")
_PLAIN_KINDS = ("", "customer", "client", "stop")
_KINDS = ("depot", *PICKUP_BY_KIND, *_PLAIN_KINDS)
_YES, _NO = ("1", "x", "y", "yes", "true", "depot"), ("", "0", "n", "no", "false")
_DIGIT = re.compile(r"\d")


def _word(cell: Cell) -> str:
    """`Latitude (°N)` gives `latitude`."""
    text = unicodedata.normalize("NFKD", text_of(cell)[:100]).casefold()
    return re.sub(r"[(\[].*|[^a-z0-9]", "", text)


def is_header(row: Row) -> bool:
    columns = {_COLUMNS.get(_word(cell)) for cell in row.cells[:1000]}
    return {"x", "y"} <= columns or {"lat", "lon"} <= columns


def read_stops(table: Table, header: Row, decimal: str | None) -> Draft:
    columns = _find_columns(table, header)
    rows = list(_body(table, header, columns))
    if len(rows) > 2 and _sums_up(rows, columns[_axes(columns)[0]]) and table.is_remark(rows[-1]):
        rows.pop()
    draft = Stops(table, columns, rows, decimal).draft()
    own = [k for k, cell in enumerate(header.cells) if cell != "" and k not in columns.values()]
    latlon = draft.distances.coordinates if "lat" in _axes(columns) else None  # type: ignore[union-attr]
    draft.source = Source(
        headings=tuple(_distinct([text_of(header.cells[k]) for k in own])),
        texts=tuple(tuple(text_of(row.cell(k)) for row in rows) for k in own),
        latlon=latlon,
        distance_unit="" if latlon is None else "km",
    )
    return draft


def _sums_up(rows: list[Row], column: int) -> bool:
    """Whether the last row totals the others. Its name alone cannot tell: Total sells fuel."""
    cells = [row.cell(column) for row in rows]
    numbers = to_numbers(cells, evident_mark(cells) or ".").tolist()
    return math.isclose(sum(numbers[:-1]), numbers[-1], rel_tol=1e-4)


def _find_columns(table: Table, header: Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    words = [_word(cell) for cell in header.cells]
    # A heading spelled just as the column is called goes before another spelling.
    for index, word in sorted(enumerate(words), key=lambda item: item[1] not in _SPELLINGS):
        column = _COLUMNS.get(word)
        if column is None or columns.setdefault(column, index) == index or column == "window":
            continue
        if column not in ("id", "name", "type"):
            both = " and ".join(quoted(header.cells[k]) for k in (columns[column], index))
            raise table.error(header, f"the columns {both} both give the {column}; remove one")
    if not columns.keys() & {"id", "name"}:
        for word in [word for word in _NAMING_WORDS if word in words][:1]:
            columns["name"] = words.index(word)
    if "window" in columns:
        heading = quoted(header.cells[columns["window"]])
        note(f"time windows are not supported, so the column {heading} is ignored")
    if {"x", "y", "lat", "lon"} <= columns.keys():
        note("there are both x, y and lat, lon columns; lat and lon are used")
    return columns


def _axes(columns: dict[str, int]) -> list[str]:
    if {"lat", "lon"} <= columns.keys():
        return ["lat", "lon"]
    return [axis for axis in "xyz" if axis in columns]


def _body(table: Table, header: Row, columns: dict[str, int]) -> Iterator[Row]:
    width, axes = header.width, [columns[axis] for axis in _axes(columns)]
    for row in table.rows():
        if row.number <= header.number or row.cells == header.cells:
            continue
        if not any(_DIGIT.search(str(row.cell(axis))) for axis in axes) and table.is_remark(row):
            continue
        if len(row.cells) > width and table.delimiter:
            raise table.error(
                row,
                f"there are {len(row.cells)} cells under {width} headings; "
                f"a value that contains {table.delimiter!r} needs quotes",
            )
        yield row


@dataclass
class Stops:
    """The rows under a header; `columns` gives the place of each column that is understood."""

    table: Table
    columns: dict[str, int]
    rows: list[Row]
    decimal: str | None

    def draft(self) -> Draft:
        if not 1 <= len(self.rows) <= MAX_NODES:
            raise InputError(f"a table needs 1 to {MAX_NODES:,} stops, not {len(self.rows):,}")
        draft = Draft(distances=self._points(), ids=self._ids(), depot=self._depot())
        if {"id", "name"} <= self.columns.keys():
            draft.labels = tuple(self._texts("name"))
        depot = draft.depot or 0
        draft.demands = self._amounts("demand", depot)
        draft.service_times = self._amounts("service", depot)
        draft.capacity = self._capacity()
        if "cluster" in self.columns:
            draft.clusters = ids_from_text(self._filled_texts("cluster"))
        self._read_kinds(draft, depot)
        return draft

    def _cells(self, column: str) -> list[Cell]:
        index = self.columns[column]
        return [row.cell(index) for row in self.rows]

    def _texts(self, column: str) -> list[str]:
        return [text_of(cell) for cell in self._cells(column)]

    def _filled_texts(self, column: str) -> list[str]:
        texts = self._texts(column)
        if "" in texts:
            raise self._error(texts.index(""), f"the {column} is missing")
        return texts

    def _error(self, stop: int | np.intp, cause: str) -> InputError:
        return self.table.error(self.rows[stop], cause)

    @cached_property
    def _table_mark(self) -> str | None:
        numeric = [*_axes(self.columns), "demand", "service", "capacity"]
        present = [column for column in numeric if column in self.columns]
        marks = {evident_mark(self._cells(column)) for column in present} - {None}
        return marks.pop() if len(marks) == 1 else None

    def _numbers(self, column: str, cells: list[Cell]) -> Floats:
        def rows() -> Iterator[Row]:
            return (Row(row.number, [cell]) for row, cell in zip(self.rows, cells, strict=True))

        mark = self.decimal or self.table.decimal_mark(rows, self._table_mark)
        numbers = to_numbers(cells, mark)
        for stop in np.flatnonzero(~np.isfinite(numbers))[:1]:
            raise self._error(stop, self.table.complaint(f"the {column}", cells[stop], mark))
        return numbers

    def _degrees(self, column: str, hemispheres: str, limit: int) -> Floats:
        cells = self._cells(column)
        # Degrees never reach the thousands, so a comma is always the decimal mark.
        plain = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
        degrees = to_numbers(plain, ".")
        for stop in np.flatnonzero(~(np.abs(degrees) <= limit)):
            degrees[stop] = to_degrees(cells[stop], hemispheres)
            if np.isnan(degrees[stop]):
                raise self._error(stop, self.table.complaint(f"the {column}", cells[stop], "."))
            if abs(degrees[stop]) > limit:
                hint = "are lat and lon swapped?" if abs(degrees[stop]) <= 180 else "use x and y"
                raise self._error(stop, f"the {column} {degrees[stop]:g} is past {limit}; {hint}")
        return degrees

    def _points(self) -> Points:
        axes = _axes(self.columns)
        if axes == ["lat", "lon"]:
            degrees = [self._degrees("lat", "NS", 90), self._degrees("lon", "EW", 360)]
            return Points(np.column_stack(degrees), "great_circle")
        return Points(np.column_stack([self._numbers(axis, self._cells(axis)) for axis in axes]))

    def _amounts(self, column: str, depot: int) -> Floats | None:
        if column not in self.columns or not any(self._texts(column)):
            return None
        cells = self._cells(column)
        cells[depot] = "0" if cells[depot] in ("", "-") else cells[depot]
        amounts = self._numbers(column, cells)
        for stop in np.flatnonzero(amounts < 0)[:1]:
            raise self._error(stop, f"the {column} {amounts[stop]:g} is negative")
        return amounts

    def _capacity(self) -> float | None:
        cells = self._cells("capacity") if "capacity" in self.columns else []
        first = next((cell for cell in cells if cell != ""), None)
        if first is None:
            return None
        capacities = self._numbers("capacity", [first if cell == "" else cell for cell in cells])
        if np.ptp(capacities) > 0:
            note("the capacity column is ignored: all vehicles must have the same capacity")
            return None
        return float(capacities[0])

    def _ids(self) -> tuple[NodeId, ...]:
        if "id" in self.columns:
            seen: dict[str, int] = {}
            for stop, text in enumerate(self._filled_texts("id")):
                if seen.setdefault(text, stop) != stop:
                    earlier = self.table.place(self.rows[seen[text]])
                    raise self._error(stop, f"the id {quoted(text)} is used on {earlier} too")
            return ids_from_text(list(seen))
        names = self._texts("name") if "name" in self.columns else [""] * len(self.rows)
        return ids_from_text(_distinct([name or str(k) for k, name in enumerate(names, 1)]))

    @cached_property
    def _kinds(self) -> list[str]:
        """A `type` column counts only if it holds nothing but kinds: the heading is too common."""
        for column in ("kind", "type"):
            if column in self.columns:
                words = [_word(cell) or text_of(cell) for cell in self._cells(column)]
                unknown = [stop for stop, word in enumerate(words) if word not in _KINDS]
                if not unknown:
                    return words
                if column == "kind":
                    word = quoted(self._cells(column)[unknown[0]])
                    cause = f"a kind is depot, pickup, delivery or customer, not {word}"
                    raise self._error(unknown[0], cause)
                return [word if word == "depot" else "" for word in words]
        return [""] * len(self.rows)

    def _depot(self) -> int | None:
        marked = {stop for stop, kind in enumerate(self._kinds) if kind == "depot"}
        if "depot" in self.columns:
            words = [text.lower() for text in self._texts("depot")]
            if all(word in _YES + _NO for word in words):
                marked |= {stop for stop, word in enumerate(words) if word in _YES}
            else:
                note("the depot column is ignored: it does not just say yes or no")
        for column in ("id", "name"):
            if column in self.columns and not marked:
                marked = {
                    k for k, name in enumerate(self._texts(column)) if name.lower() == "depot"
                }
        if len(marked) > 1:
            raise self._error(sorted(marked)[1], "a second depot; several depots are not supported")
        return marked.pop() if marked else None

    def _read_kinds(self, draft: Draft, depot: int) -> None:
        flags = {PICKUP_BY_KIND.get(kind) for k, kind in enumerate(self._kinds) if k != depot}
        if True in flags and None in flags:
            stop = next(
                k for k, kind in enumerate(self._kinds) if k != depot and kind in _PLAIN_KINDS
            )
            raise self._error(
                stop, "the kind must be pickup or delivery, as other rows are pickups"
            )
        if flags - {None}:
            draft.pickups = np.array([PICKUP_BY_KIND.get(kind, False) for kind in self._kinds])
            if len(flags - {None}) == 1 and draft.demands is not None:
                draft.kind = "cvrp"


def _distinct(names: list[str]) -> list[str]:
    """Two stops may share a name, but results must tell them apart."""
    taken, copies = set(names), Counter[str]()
    distinct = []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        distinct.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    if len(taken) < len(names):
        example = next(new for new, old in zip(distinct, names, strict=True) if new != old)
        note(f"stops that share a name are numbered, as in {quoted(example)}")
    return distinct
