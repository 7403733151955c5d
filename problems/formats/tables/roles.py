"""Finding a table's header and body, and giving each column its role."""

import math
import re
from collections.abc import Iterator, Sequence

from problems.errors import InputError, note, quoted
from problems.formats.cells import Row, Table, canonical, text_of
from problems.formats.numerals import Cell, evident_mark, is_number, to_numbers
from problems.formats.tables.headings import (
    AXES,
    FLEET,
    GIVEN,
    LIKELY,
    LOAD_ROLES,
    NAMED,
    STOPS,
    Heading,
    Meaning,
    Vocabulary,
    heading_of,
    load_of,
    meaning_of,
)
from problems.formats.tables.sheet import Column, Origin, Sheet
from problems.formats.tables.values import fits, is_clock_time
from problems.limits import MAX_NODES
from problems.measures import unit_named
from problems.read_options import ReadOptions

PLACE_ROLES = (*AXES, "coordinates")
# What each end of a shipment has for itself, where one row holds both.
_SIDED_ROLES = (*PLACE_ROLES, "name", "date", "window", "window_start", "window_end", "service")
_PLACE_WORDS = ("", "name", "id", "place", "location", "stop", "node", "address")
_FORMATS = re.compile(r"[-°#]?|°? ?[NE]|deg(rees?)?|dd|wgs ?84|text|h+:mm.*|pcs|units?", re.I)
_DIGIT = re.compile(r"\d")
_WIDEST_HEADER = 1000


class Roles:
    """Tells roles by a `vocabulary`, and by what the user says with `--column`."""

    def __init__(self, vocabulary: Vocabulary, options: ReadOptions) -> None:
        self.vocabulary, self.options = vocabulary, options
        self.given = {_key(heading): _role_named(role) for role, heading in options.column}

    def find_header(self, table: Table, *, with_places: bool) -> Row | None:
        """Of the first rows, the one that names the most roles."""
        best = max(table.head, key=lambda row: self._merit(table, row, with_places), default=None)
        return best if best and self._merit(table, best, with_places) else None

    def merit(self, table: Table, *, with_places: bool) -> int:
        return max((self._merit(table, row, with_places) for row in table.head), default=0)

    def named_in(self, row: Row) -> set[str]:
        meanings = (self._meaning(heading) for heading in _worded(row).values())
        return {meaning.role for meaning in meanings if meaning}

    def _merit(self, table: Table, row: Row, with_places: bool) -> int:
        worded = _worded(row)
        meanings = {k: m for k, heading in worded.items() if (m := self._meaning(heading))}
        below = [each for each in table.head if each.number > row.number]
        roles = {
            meaning.role
            for k, meaning in meanings.items()
            if meaning.doubt < LIKELY or fits(meaning.role, [each.cell(k) for each in below])
        }
        placed = {"x", "y"} <= roles or {"lat", "lon"} <= roles or "coordinates" in roles
        if self.vocabulary is STOPS and not with_places:
            roles |= {"name" for each in worded.values() if "".join(each.words) in _PLACE_WORDS[1:]}
            roles |= {each.side for each in worded.values() if _is_place(each)}
        return len(roles) if placed or not with_places else 0

    def _meaning(self, heading: Heading, position: int | None = None) -> Meaning | None:
        role = self.given.get(_key(heading.text)) or self.given.get(str(position))
        if role is None or _plain_role(role) not in (*self.vocabulary.roles, "ignore"):
            return meaning_of(heading, self.vocabulary)
        role = _plain_role(role)
        return Meaning(role, GIVEN, load_of(heading) if role in LOAD_ROLES else "")

    def sheet(self, table: Table, header: Row) -> Sheet:
        rows = [r for r in table.rows() if r.number > header.number and r.cells != header.cells]
        headings = [heading_of(text_of(cell)) for cell in header.cells]
        if rows and _holds_units(rows[0]):
            units = [heading_of(f"({text_of(cell)})").unit for cell in rows.pop(0).cells]
            for k, unit in enumerate(units[: len(headings)]):
                headings[k] = headings[k]._replace(unit=headings[k].unit or unit)
        meanings = [self._meaning(heading, k) for k, heading in enumerate(headings, 1)]
        axes = [k for k, meaning in enumerate(meanings) if meaning and meaning.role in PLACE_ROLES]
        rows = _body(table, header, rows, axes)
        if len(rows) > MAX_NODES:
            raise InputError(f"a table needs 1 to {MAX_NODES:,} stops, not {len(rows):,}")
        columns = [
            Column(heading, [row.cell(k) for row in rows], [Origin(table.name, k, heading.text)])
            for k, heading in enumerate(headings)
        ]
        for column, meaning in zip(columns, meanings, strict=True):
            _assign(column, meaning)
        if self.vocabulary is STOPS:
            self._assign_sides(columns)
        _settle_rivals(columns, table, header)
        return Sheet([(table, row) for row in rows], columns, self.options.decimal)

    def unheaded_sheet(self, table: Table, rows: list[Row], roles: list[str]) -> Sheet:
        """`--column` calls the columns by their numbers, and goes before the `roles`."""
        columns = []
        for k in range(max(len(row.cells) for row in rows)):
            cells = [row.cell(k) for row in rows]
            columns.append(column := Column(heading_of(""), cells, [Origin(table.name, k, "")]))
            usual = Meaning(roles[k], NAMED) if roles else None
            _assign(column, self._meaning(column.heading, k + 1) or usual)
        return Sheet([(table, row) for row in rows], columns, self.options.decimal)

    def _assign_sides(self, columns: list[Column]) -> None:
        """Only a row with two places has sides; in others, `delivery_lat` is just a latitude."""
        sides = [self._side(column) for column in columns]
        pairs = list(zip(columns, sides, strict=True))
        placed = {side for column, side in pairs if column.role in PLACE_ROLES}
        named = [(c, c.heading.side) for c in columns if _names_places(c, bool(placed))]
        named += [(c, side) for c, side in pairs if c.role == "name" and side]
        if len(placed) < 2 and (placed or len({side for _, side in named}) < 2):
            return
        for column, _ in named:
            column.role = "name"
        for column, side in pairs:
            if column.role in _SIDED_ROLES and column.heading.without_side().words != ():
                column.side = side
        for column, side in named:
            column.side = side

    def _side(self, column: Column) -> str:
        heading, given = column.heading, self.given.get(_key(column.heading.text), "")
        if column.doubt == GIVEN and given != column.role:
            return given.partition("_")[0]
        # The `start` of `window_start` is no side, but that of `pickup_window_start` is.
        is_whole = "".join(heading.stem) in STOPS.meanings and "delivery" not in heading.words
        return "" if is_whole and column.role else heading.side


def _worded(row: Row) -> dict[int, Heading]:
    cells = enumerate(row.cells[:_WIDEST_HEADER])
    return {k: heading_of(c) for k, c in cells if isinstance(c, str) and not c[:1].isdigit()}


def _is_place(heading: Heading) -> bool:
    return bool(heading.side) and "".join(heading.without_side().words) in _PLACE_WORDS


def _names_places(column: Column, has_coordinates: bool) -> bool:
    """Without coordinates, numbers under `from` and `to` are places rather than times."""
    if column.ignored or not _is_place(column.heading):
        return False
    is_time = has_coordinates or column.doubt == GIVEN or any(map(is_clock_time, column.cells[:50]))
    return not column.role or (column.role.startswith("window") and not is_time)


def _key(heading: str) -> str:
    return " ".join(canonical(heading).casefold().split())


def _plain_role(role: str) -> str:
    return re.sub("^(pickup|delivery)_", "", role)


def _role_named(text: str) -> str:
    """A role also goes by the headings that have it, such as `latitude`."""
    role = "_".join(text.lower().replace("-", " ").split())
    roles = dict.fromkeys((*STOPS.roles, *FLEET.roles, "ignore"))
    if role in roles or _plain_role(role) in _SIDED_ROLES:
        return role
    if meaning := meaning_of(heading_of(text), STOPS) or meaning_of(heading_of(text), FLEET):
        return meaning.role
    raise InputError(f"--column knows no role {quoted(text)}; there are: {', '.join(roles)}")


def require_given(columns: Sequence[Column], options: ReadOptions) -> None:
    """Each `--column` must have found its column, in one of the tables."""
    origins = [(each, column) for column in columns for each in column.origins]
    for role, heading in options.column:
        found = [c for o, c in origins if _key(heading) in (_key(o.heading), str(o.position + 1))]
        if not found:
            known = ", ".join(repr(each.heading) for each, _ in origins[:30])
            raise InputError(f"--column: there is no column {quoted(heading)}; there are {known}")
        if all(column.doubt != GIVEN for column in found):
            raise InputError(f"--column: the table with {quoted(heading)} has no role {role}")


def _assign(column: Column, meaning: Meaning | None) -> None:
    if meaning and meaning.role == "ignore":
        column.ignored, column.doubt = True, GIVEN
    elif meaning and (meaning.doubt < LIKELY or fits(meaning.role, column.cells)):
        column.role, column.doubt, column.load = meaning


def _settle_rivals(columns: list[Column], table: Table, header: Row) -> None:
    """Of the columns with one role, the surest keeps it. Loads are settled by the capacities."""
    kept: dict[tuple[str, str, str], Column] = {}
    for column in sorted(columns, key=lambda column: column.doubt):
        load = column.load if column.role in LOAD_ROLES else ""
        rival = kept.setdefault((column.role, column.side, load), column)
        if rival is column or not column.role:
            continue
        lenient = column.role in ("id", "name", "kind", "shipment", "start", "end")
        lenient |= column.doubt == LIKELY and not column.role.startswith((*AXES, "window"))
        if rival.doubt == column.doubt and not lenient and rival.heading.text.strip():
            ends = f", or make it {flag(f'delivery_{column.role}', column)} for shipments"
            raise table.error(
                header,
                f"the columns {rival.title} and {column.title} both give {column.what}; "
                f"drop one with --column {flag('ignore', column)}{ends * (column.role in AXES)}",
            )
        column.role = ""


def flag(role: str, column: Column) -> str:
    """What to type after `--column`."""
    text = f"{role}={column.heading.text or column.origins[0].position + 1}"
    return text if re.fullmatch(r"[\w=.-]+", text) else "'" + text.replace("'", "'\\''") + "'"


def _holds_units(row: Row) -> bool:
    texts = [text_of(cell).strip("()[]") for cell in row.cells]
    known = [text for text in texts if unit_named(text) or _FORMATS.fullmatch(text)]
    stated = [text for text in known if text not in ("", "-")]
    has_digits = any(_DIGIT.search(text) for text in texts if text not in known)
    if {*texts} <= {"", "-"}:
        return True
    return len(stated) > (texts[0] != "") and not has_digits and 2 * len(known) >= len(texts)


def _body(table: Table, header: Row, rows: list[Row], axes: list[int]) -> list[Row]:
    """Without remarks, totals and what trails the table. `axes` are the columns of the places."""
    rows = list(_without_remarks(table, header, rows, axes))
    while len(rows) > 1 and axes and _trails(rows, axes):
        shown = quoted(", ".join(filter(None, map(text_of, rows[-1].cells))))
        note(f"{table.place(rows.pop())} has no place, so it is left out as a footer: {shown}")
    if len(rows) > 2 and axes and _sums_up(rows, axes[0]) and table.is_remark(rows[-1]):
        rows.pop()
    return rows


def _without_remarks(table: Table, header: Row, rows: list[Row], axes: list[int]) -> Iterator[Row]:
    for row in rows:
        if axes:
            doubtful = not any(_DIGIT.search(str(row.cell(axis))) for axis in axes)
        else:
            doubtful = row is rows[-1] or str(row.cell(0)).startswith("#")
            doubtful &= not re.match(r"#\d", str(row.cell(0)))
        if doubtful and table.is_remark(row):
            continue
        if len(row.cells) > header.width and table.delimiter:
            raise table.error(
                row,
                f"there are {len(row.cells)} cells under {header.width} headings; "
                f"a value that contains {table.delimiter!r} needs quotes",
            )
        yield row


def _trails(rows: list[Row], axes: list[int]) -> bool:
    """Sums without a name are no stop, and nor is a line or two that stand apart from the rest."""
    *_, before, last = rows
    filled: list[Cell] = [cell for cell in last.cells if cell != ""]
    if any(_DIGIT.search(str(last.cell(axis))) for axis in axes):
        return False
    if last.cell(0) == "" and all(map(is_number, filled)):
        return True
    spacing = rows[1].number - rows[0].number if len(rows) > 2 else 1
    apart = last.number - before.number > spacing or len([c for c in before.cells if c != ""]) == 1
    return apart and len(filled) <= 2


def _sums_up(rows: list[Row], column: int) -> bool:
    """Whether the last row totals the others. Its name alone cannot tell: Total sells fuel."""
    cells = [row.cell(column) for row in rows]
    numbers = to_numbers(cells, evident_mark(cells) or ".").tolist()
    return math.isclose(sum(numbers[:-1]), numbers[-1], rel_tol=1e-4)
