"""The sheets of a workbook that belong together: stops, depots, shipments, a fleet and roads."""

import re
from dataclasses import dataclass, field

from problems.errors import note
from problems.formats.cells import Table, open_workbook
from problems.formats.tables.headings import FLEET, heading_of
from problems.formats.tables.roles import Roles
from problems.formats.tables.shapes import stops_header
from problems.read_options import ReadOptions

_TITLES = {
    "fleet": r"fleet|vehicles?|vehicle types|vans|trucks|fahrzeuge|fuhrpark|flotte|vehicul[eo]s",
    "depots": r"depots?|warehouses?|hubs?|lager|entrepots?|depositos?",
    "shipments": r"shipments?|rides|trips|requests|sendungen",
    "durations": r".*\b(durations?|times|minutes|seconds|fahrzeiten|time matrix)\b.*",
    "distances": r".*\b(distances?|km|miles|roads|matrix|entfernungen|distanzen)\b.*",
}
_ONLY_OF_VEHICLES = {"capacity", "shift", "fixed_cost", "cost_per_km", "cost_per_hour"}


@dataclass
class Book:
    """`others` go by what they hold, and `unread` are the names of the remaining sheets."""

    stops: Table
    others: dict[str, Table] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)


def read_book(data: bytes, options: ReadOptions) -> Book:
    with open_workbook(data) as book:
        named = book.named(options.sheet) if options.sheet is not None else None
        others: dict[str, Table] = {}
        for table in book.visible:
            if table is not named and (part := _part(table, options)):
                others.setdefault(part, table)
        placed = not (others.keys() & {"distances", "durations"} or has_matrices(options))
        rest = [table for table in book.visible if table not in others.values()]

        def lists_stops(table: Table) -> bool:
            return stops_header(table, options, with_places=placed) is not None

        if named is None and not any(map(lists_stops, rest)):
            firsts = [part for part in ("shipments", "distances", "durations") if part in others]
            named = others.pop(firsts[0]) if firsts else None
        stops = named or book.choose(rest or book.visible, lists_stops)
        if stops_header(stops, options, with_places=False) is None:
            others = {part: each for part, each in others.items() if part == "fleet"}
        others = {p: t for p, t in others.items() if t is not stops and not _replaced(p, options)}
        read = [stops, *others.values()]
        unread = [table for table in book.visible if table not in read]
        for table in unread:
            _note_unread(table, options)
        return Book(
            book.load(stops),
            {part: book.load(table) for part, table in others.items()},
            [table.name for table in unread],
        )


def _note_unread(table: Table, options: ReadOptions) -> None:
    part = _part(table, options)
    if heading_of(table.name).words in (("drivers",), ("technicians",), ("fahrer",)):
        part = "fleet"
    if part and not _replaced(part, options) and options.sheet is None:
        note(
            f"the sheet {table.name!r} is not used; only one sheet gives the {part}, best called "
            f"{part.title()!r}"
        )


def named_table(data: bytes, part: str, options: ReadOptions) -> Table:
    """The sheet of a workbook that `--fleet`, `--distances` or `--durations` names."""
    with open_workbook(data) as book:
        return book.load(book.choose(book.visible, lambda table: _part(table, options) == part))


def has_matrices(options: ReadOptions) -> bool:
    return options.distances is not None or options.durations is not None


def _replaced(part: str, options: ReadOptions) -> bool:
    if part in ("distances", "durations") and options.osrm is not None:
        return True
    return getattr(options, part, None) is not None


def _part(table: Table, options: ReadOptions) -> str | None:
    title = " ".join(heading_of(table.name).words)
    part = next((part for part, words in _TITLES.items() if re.fullmatch(words, title)), None)
    has_places = stops_header(table, options, with_places=True) is not None
    if part in ("distances", "durations"):
        return part if not has_places and len(table.head) > 2 else None
    if part in ("depots", "shipments"):
        return part if stops_header(table, options, with_places=False) else None
    roles = Roles(FLEET, options)
    header = roles.find_header(table, with_places=False)
    if header is None or part == "fleet":
        return header and part
    words = {word for cell in header.cells for word in heading_of(str(cell)).words}
    own = roles.named_in(header) & _ONLY_OF_VEHICLES - ({"capacity"} - words)
    return "fleet" if own and not has_places and "demand" not in words else None
