"""Columns that are not used, but look as if they stated a rule."""

import re
from collections.abc import Iterator

from problems.errors import note
from problems.formats.numerals import Cell, is_number
from problems.formats.tables.cautions import caution, is_of_days
from problems.formats.tables.dates import DATE_ROLES
from problems.formats.tables.headings import FLEET, LOAD_ROLES, STOPS, Vocabulary, meaning_of
from problems.formats.tables.names import is_key, is_numbering
from problems.formats.tables.roles import PLACE_ROLES, flag
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import (
    is_amount,
    is_clock_time,
    is_span,
    is_window,
    kind_named,
    share,
)
from problems.measures import CUBIC_METRES, KILOGRAMS, SECONDS, split_quantity
from problems.time_text import clock_seconds, window_ends

# Rules that no problem here has, by the words of a heading: each with its name for --ignore.
_UNSUPPORTED = {
    r"\b(breaks?|lunch|pause)\b": ("breaks", "breaks"),
    r"\b(reloads?|max trips)\b": ("reloads", "reloads"),
    r"\b(window|tw)\b.* [2-9]\b|\bsecond (time )?window|^(open|close) 2$": (
        "several-windows",
        "several windows for a stop",
    ),
}
UNSUPPORTED_RULES = tuple(name for name, _ in _UNSUPPORTED.values())
_NO_RULES = (*PLACE_ROLES, *DATE_ROLES, "id", "name", "kind", "start", "end")
_OF_STOPS = {
    "window_end": r"deadline|\bdue\b|latest|\bclos|\buntil\b",
    "window_start": r"earliest|\bready\b",
    "service": r"service|duration|unload|loading|dwell",
    "window": r"window|\bhours\b|\bslot|appointment|\btw\b|zeit|\btimes?\b",
    "skills": r"skill|requir|refrigerat|chilled|frozen|tail ?lift|\b(vehicle|driver|truck|van)\b",
    "prize": r"priorit|profit|reward|penalt|urgen",
    "shipment": r"shipment|\bpair|preced|sibling",
    "depot": r"depot|warehouse",
    "max_ride": r"\bride\b",
}
_OF_VEHICLES = {
    "fixed_cost": r"cost|price|\brate\b",
    "max_duration": r"duration|hours|\btime\b",
    "shift": r"shift",
    "max_stops": r"\b(stops|drops|visits)\b",
    "capacity": r"\bmax|limit",
    "start": r"depot|\b(lat|lon|lng|latitude|longitude)\b",
}
_FOR_VEHICLES = {
    "window": "shift",
    "window_end": "shift_end",
    "service": "max_duration",
    "demand": "capacity",
}
_NEEDS = {
    "demand": ", and a capacity for it",
    "pickup": ", and a capacity for it",
    "capacity": ", and --column demand=HEADING for its load",
    "skills": ", and a --fleet with skills",
    "optional": ", and a column of prizes",
    "required": ", and a column of prizes",
}
_WORDS = {
    "optional": "a choice of stops",
    "required": "a choice of stops",
    "vehicles": "a number of vehicles",
    "demand": "a load",
    "pickup": "goods to take back",
    "kind": "pickups and deliveries",
    "depot": "a depot",
    "start": "a depot, which must be a row of the stops",
    "skills": "a need for a certain vehicle",
    "prize": "a priority",
    "service": "a service time",
    "window_start": "an earliest time",
    "window_end": "a latest time",
}


def unsupported_rules(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """The name of each rule that a column states in vain, and the words that refuse it."""
    for column in _spare(sheet):
        for pattern, (name, words) in _UNSUPPORTED.items():
            timed = share(lambda cell: is_number(cell) or _is_time(cell), column.cells) >= 0.5
            if re.search(pattern, " ".join(column.heading.words)) and timed:
                column.ignored = True
                yield name, f"{words} (the column {column.title}) are not supported"


def note_unused_rules(sheet: Sheet, fleet: Sheet | None, depots: list[int]) -> None:
    """Of the stops, or of the `fleet` if that is the `sheet`."""
    vocabulary = FLEET if sheet is fleet else STOPS
    for column in _spare(sheet):
        if advice := caution(column, sheet, fleet):
            note(f"the column {column.title} is not used{advice}")
        elif is_of_days(column):
            continue
        elif role := _likely_role(column, vocabulary, depots):
            if role.endswith("_end") and _comes_before_a_time(column, sheet, vocabulary):
                role = role.replace("_end", "_start")
            what = _WORDS.get(role, f"a {role.replace('_', ' ')}")
            if role.startswith(("window", "service")) and column.heading.side and _has_sides(sheet):
                role = f"{column.heading.side}_{role}"
            note(
                f"the column {column.title} looks like {what}, but is not used; "
                f"to use it, give --column {flag(role, column)}{_NEEDS.get(role, '')}"
            )


def _has_sides(sheet: Sheet) -> bool:
    return any(origin.side for column in sheet.columns for origin in column.origins)


def _comes_before_a_time(column: Column, sheet: Sheet, vocabulary: Vocabulary) -> bool:
    following = sheet.columns[sheet.columns.index(column) + 1 :][:1]
    is_unnamed = _role_of_heading(column, vocabulary) != "window_end"
    return is_unnamed and any(share(is_clock_time, each.cells) >= 0.5 for each in following)


def _spare(sheet: Sheet) -> list[Column]:
    unused = [column for column in sheet.having("") if column.origins and not column.ignored]
    return [column for column in unused if column.filled.any()]


def _likely_role(column: Column, vocabulary: Vocabulary, depots: list[int]) -> str | None:
    by_values, by_heading = _role_of_values(column), _role_of_heading(column, vocabulary)
    if vocabulary is FLEET:
        return _FOR_VEHICLES.get(by_values or "", by_heading)
    if by_heading and by_values != "window" and (by_heading != "window" or not by_values):
        return by_heading
    return by_values or ("demand" if _is_like_a_demand(column, depots) else None)


def _role_of_heading(column: Column, vocabulary: Vocabulary) -> str | None:
    meaning, words = meaning_of(column.heading, vocabulary), " ".join(column.heading.words)
    if meaning and meaning.role in LOAD_ROLES:
        return meaning.role if share(is_amount, column.cells) >= 0.5 else None
    if words.endswith("hours") and share(is_number, column.cells) == 1:
        return "service" if vocabulary is STOPS else "max_duration"
    if meaning and meaning.role not in _NO_RULES:
        return None if meaning.role == "shipment" and is_key(column) else meaning.role
    patterns = _OF_STOPS if vocabulary is STOPS else _OF_VEHICLES
    return next((role for role, each in patterns.items() if re.search(each, words)), None)


def _role_of_values(column: Column) -> str | None:
    def is_load(cell: Cell) -> bool:
        return split_quantity(str(cell))[1] in KILOGRAMS | CUBIC_METRES

    def is_service(cell: Cell) -> bool:
        return is_span(cell) and (":" not in str(cell) or str(cell).startswith(("0:", "00:")))

    tests = {
        "window": _is_range_of_hours,
        "service": is_service,
        "window_end": is_clock_time,
        "demand": is_load,
        "kind": lambda cell: kind_named(cell) in ("pickup", "delivery") and len(str(cell)) > 2,
    }
    if column.heading.unit in SECONDS:
        return "service"
    return next((role for role, test in tests.items() if share(test, column.cells) >= 0.5), None)


def _is_range_of_hours(cell: Cell) -> bool:
    """Unlike a telephone number, and also where days come first, as in `Mo-Fr 8:00-18:00`."""
    if re.search(r"\d:\d\d ?([ap]m)? ?[-–] ?\d\d?:\d\d", str(cell)):
        return True
    ends = filter(None, window_ends(str(cell))) if is_window(cell) else ["none"]
    return all(is_clock_time(end) or (clock_seconds(end) or 0) in range(1, 86_401) for end in ends)


def _is_time(cell: Cell) -> bool:
    return is_window(cell) or is_clock_time(cell) or is_span(cell)


def _is_like_a_demand(column: Column, depots: list[int]) -> bool:
    """Small numbers that are 0 at the depots and nowhere else, under whatever heading."""
    if is_numbering(column) or share(is_number, column.cells) < 1 or len(column.texts) < 3:
        return False
    empty = [row for row, text in enumerate(column.texts) if text in ("", "0", "0.0", "0,0")]
    counts = column.texts == [str(row) for row in range(len(column.texts))]
    return bool(depots) and empty == depots and not counts and max(map(len, column.texts)) < 8
