"""The cells of a CSV, TSV or xlsx file, whatever its delimiter."""

import csv
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple

from problems.errors import InputError, note, quoted
from problems.formats.files import require_small
from problems.formats.numerals import Cell, evident_mark, is_ambiguous, is_number, to_number
from problems.limits import MAX_NODES, MAX_TABLE_CELLS

# In order of preference: a decimal comma splits a semicolon file into numbers too.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[^\w\n]*(?=\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_INVISIBLE = " \t\n\xa0\u200b\u200e\u200f\u202f\ufeff"
_REMARK = re.compile(r"#|(grand )?(total|sum)s?\b|(source|notes?|generated|exported)\b", re.I)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b[^<>]*\bhidden="(?:1|true)"[^<>]*>')
# A formula that gave an empty text has the type "str".
_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_HEAD_ROWS = 50
_LONGEST_LINE = 2**20
_MOST_LINES = 2 * MAX_NODES + _HEAD_ROWS  # some exports leave every other line empty
_TOO_LARGE = f"the table is past the limits of {MAX_NODES:,} stops and {MAX_TABLE_CELLS:,} cells"


class Row(NamedTuple):
    """Text is trimmed, and empty cells at the end are left out; `width` counts them too."""

    number: int
    cells: list[Cell]
    width: int = 0

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """`rows` gives the rows that are not empty, anew each time. A sheet has no `delimiter`.

    `name` is that of the sheet or the file. Messages call a row by `noun` where that is set.
    """

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    name: str = ""
    noun: str = ""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, as far as they can be read."""
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(self.rows(), _HEAD_ROWS))
        return rows

    def is_remark(self, row: Row) -> bool:
        """Whether a row that holds no data starts as a footer does. It is noted if so."""
        first = text_of(next(cell for cell in row.cells if cell != ""))
        if remark := _REMARK.match(first):
            note(f"{self.place(row)} is taken for a remark and left out: {quoted(first)}")
        return remark is not None

    def place(self, row: Row) -> str:
        if self.noun or self.delimiter:
            return f"{self.noun or 'line'} {row.number}"
        return f"row {row.number} of {self.name!r}"

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def complaint(self, what: str, cell: Cell, mark: str) -> str:
        """Why `cell` is not a number with this decimal mark."""
        if cell == "":
            return f"{what} is missing" + (
                "" if self.delimiter or self.noun else ", or a formula never computed"
            )
        if is_number(cell) and math.isnan(to_number(cell, mark)):
            return f"{what} is {quoted(cell)}, but the decimal mark here is {mark!r}"
        return f"{what} is {quoted(cell)}, not a number"

    def decimal_mark(self, rows: Callable[[], Iterable[Row]], fallback: str | None = None) -> str:
        """The mark of the numbers in `rows`, or `fallback` if none of them shows it."""
        usual, doubtful = (",", ".") if self.delimiter == ";" else (".", ",")
        doubt = None
        for row in rows():
            for cell in row.cells:
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    if mark := evident_mark([cell]):
                        return mark
                    if doubt is None and doubtful in cell and is_ambiguous(cell):
                        cause = f"{quoted(cell)} may hold decimals or thousands"
                        doubt = self.error(row, f"{cause}; give --decimal . or --decimal ,")
        if doubt and not fallback:
            raise doubt
        return fallback or usual

    @property
    def is_long_and_narrow(self) -> bool:
        """Such a table is no matrix, which its first rows show without a pass over all."""
        return len(self.head) == _HEAD_ROWS and all(len(row.cells) <= 3 for row in self.head)


def canonical(text: str) -> str:
    """macOS stores an accent apart from its letter; both spellings must name the same thing."""
    return unicodedata.normalize("NFC", text)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def text_table(text: str, is_header: Callable[[Row], bool]) -> Table:
    """Splits by the delimiter that reveals a header, or failing that the most numbers."""
    return best_split(text, lambda table: any(map(is_header, table.head)))


def best_split(text: str, header_merit: Callable[[Table], int], name: str = "") -> Table:
    _require_few_lines(text)
    delimiters: tuple[str, ...] = _DELIMITERS
    if (declared := _DECLARED_DELIMITER.match(text)) and declared.group(1) != '"':
        text, delimiters = text[declared.end() :], (declared.group(1),)
    tables = [Table(partial(_text_rows, text, mark), mark, name) for mark in delimiters]

    def merit(table: Table) -> tuple[int, bool, int]:
        counts = [sum(map(is_number, row.cells[:20])) for row in table.head]
        tabular = sum(count for count in counts if count > 1)
        # Blanks also occur in names, so they separate cells only if nothing else does.
        regular = 2 * sum(count > 1 for count in counts) > len(counts) and table.delimiter != " "
        header = header_merit(table)
        return min(header, 1) if table.delimiter == " " else header, regular, tabular

    best = max(tables, key=merit)
    return best if any(merit(best)) else max(tables, key=lambda t: text.count(str(t.delimiter)))


def _require_few_lines(text: str) -> None:
    """Much quicker than finding out by splitting every line."""
    lines = text.count("\n")
    beyond = islice(re.finditer(r"\d.*", text), MAX_NODES + _HEAD_ROWS, None)
    if lines > _MOST_LINES or (lines > MAX_NODES and next(beyond, None)):
        raise InputError(_TOO_LARGE)


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    def tidy(line: str) -> str:
        if len(line) > _LONGEST_LINE:
            raise InputError(
                f"line {reader.line_num + 1}: past the limit of {_LONGEST_LINE:,} characters"
            )
        line = canonical(line)
        if delimiter == " ":
            return line.replace("\t", " ").strip() + "\n"
        return padded.sub(lambda cell: cell.group().rstrip(" "), line) if '" ' in line else line

    # The csv module takes no blanks after a closing quote.
    mark = re.escape(delimiter)
    padded = re.compile(rf'(?:^|(?<={mark})) *"(?:[^"]|"")*+" *(?={mark}|$)')
    lines = (tidy(line.group()) for line in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)

    def numbered() -> Iterator[Row]:
        number = 1
        try:
            for cells in reader:
                yield Row(number, [cell.strip(_INVISIBLE) for cell in cells], len(cells))
                number = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {number}: a quote is unclosed or misplaced ({error})") from None

    return _filled(numbered())


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    count = 0
    for row in rows:
        count += len(row.cells)
        if count > MAX_TABLE_CELLS or row.number > _MOST_LINES:
            raise InputError(_TOO_LARGE)
        while row.cells and row.cells[-1] == "":
            row.cells.pop()
        if row.cells:
            yield row


def listed_table(rows: Iterable[Iterable[object]], noun: str, name: str = "") -> Table:
    """Of Python's values. The first row is the header, and the others count from 1."""
    cells = ([_sheet_cell(value) for value in row] for row in rows)
    listed = list(_filled(Row(number, row, len(row)) for number, row in enumerate(cells)))
    return Table(partial(iter, listed), name=name, noun=noun)


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("old .xls and password-protected workbooks cannot be read; save as .xlsx")
    return data.startswith(b"PK\x03\x04")


def workbook_table(data: bytes, sheet: str | None, is_useful: Callable[[Table], bool]) -> Table:
    """The named sheet, or else the first visible one that is useful."""
    with open_workbook(data) as book:
        return book.load(book.named(sheet) if sheet else book.choose(book.visible, is_useful))


class Workbook:
    """Its tables can be read only while it is open, until they are loaded."""

    def __init__(self, sheets: list[Any], archive: zipfile.ZipFile) -> None:
        self._sheets, self._archive = {sheet.title: sheet for sheet in sheets}, archive
        self.tables = [Table(partial(_sheet_rows, sheet), name=sheet.title) for sheet in sheets]

    @property
    def visible(self) -> list[Table]:
        shown = [each for each in self.tables if self._sheets[each.name].sheet_state == "visible"]
        return [table for table in shown or self.tables if table.head]

    def named(self, name: str) -> Table:
        for table in self.tables:
            if table.name.casefold() == name.casefold():
                return table
        titles = ", ".join(repr(table.name) for table in self.tables)
        raise InputError(f"there is no sheet {quoted(name)}; there are {titles}")

    def choose(self, tables: list[Table], is_useful: Callable[[Table], bool]) -> Table:
        """The first that is useful, or else the one with the most numbers in its first rows."""
        useful = list(filter(is_useful, tables))
        if not tables:
            raise InputError("the workbook is empty")
        chosen = useful[0] if useful else max(tables, key=_count_numbers)
        if len(useful or tables) > 1:
            note(f"the sheet {chosen.name!r} is read; --sheet names another")
        return chosen

    def load(self, table: Table) -> Table:
        rows = list(table.rows())
        # openpyxl tells of hidden rows only when it builds every cell, which is far slower.
        source = self._archive.read(self._sheets[table.name]._worksheet_path)
        tags = _HIDDEN_ROW.findall(source) if b"hidden=" in source else []
        numbers = {int(found[1]) for tag in tags if (found := re.search(rb'\br="(\d+)"', tag))}
        if hidden := [str(row.number) for row in rows if row.number in numbers]:
            shown = ", ".join(hidden[:10]) + "..." * (len(hidden) > 10)
            note(
                f"row{'s' * (len(hidden) > 1)} {shown} of {table.name!r}: hidden, but read like "
                "the others; delete a row to leave it out"
            )
        if formula := _UNCOMPUTED.search(source) if b"</f>" in source else None:
            note(
                f"{formula[1].decode()} of {table.name!r} has a formula that was never computed, "
                "so it counts as empty; open the workbook in a spreadsheet program and save it"
            )
        return Table(partial(iter, rows), name=table.name)


@contextmanager
def open_workbook(data: bytes) -> Iterator[Workbook]:
    import openpyxl  # slow to import, and most runs do not need it

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            require_small(sum(part.file_size for part in archive.infolist()), "the unpacked file")
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            with closing(book):
                yield Workbook(book.worksheets, archive)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise InputError(f"this is not a readable .xlsx workbook: {quoted(str(error))}") from None


def _count_numbers(table: Table) -> int:
    return sum(is_number(cell) for row in table.head for cell in row.cells)


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a wrong extent, which would cut rows off
    values = enumerate(sheet.iter_rows(values_only=True), 1)
    return _filled(Row(number, [_sheet_cell(value) for value in row]) for number, row in values)


def _sheet_cell(value: object) -> Cell:
    if type(value) is float or (type(value) is int and abs(value) < 2**53):
        return float(value)
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple):
        return f"({'; '.join(map(str, value))})" if value else ""
    return "" if value is None else canonical(str(value)).strip(_INVISIBLE)
