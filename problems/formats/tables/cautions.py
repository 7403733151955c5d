"""What a table says that no role takes, and that a plan may therefore contradict."""

import re

from problems.errors import note, quoted
from problems.formats.tables.headings import FLEET, GIVEN, meaning_of
from problems.formats.tables.roles import flag
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import NO, NOTHING, match_key, share
from problems.read_options import ReadOptions

_OPTIONS = {
    "shift": ("shift", "shift_start", "shift_end"),
    "max_duration": ("max_duration",),
    "max_length": ("max_distance",),
    "max_stops": ("max_stops",),
    "max_ride": ("max_ride",),
    "service": ("service",),
}
_LIMITS = {role: option for option, roles in _OPTIONS.items() for role in roles if "max" in role}
_IN_USE = r"(is )?(active|available|enabled|included?|in (use|service)|aktiv|verfugbar)"
_OUT_OF_USE = re.compile(
    r"cancell?ed|storniert|on hold|postponed|inactive|unavailable|out of service|sick|"
    r"(in )?(the )?(workshop|repair|maintenance)",
    re.I,
)
_TIME_IN_WORDS = re.compile(
    r"\b(before|after|by|until|between|vor|nach|bis|ab) \d\d?([:.]\d\d\b| ?([ap]m|uhr)\b)", re.I
)
_COMMON = re.compile(r"name|id|type|notes?|remarks?|comments?|address|phone|status|date|day")
_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\d 00:00:00")


def caution(column: Column, sheet: Sheet, fleet: Sheet | None) -> str:
    """How a note goes on after "the column is not used", if one is due."""
    if column.doubt == GIVEN:
        return (
            " in spite of --column: skills need a --fleet, a longest ride needs shipments, an "
            "optional stop needs a prize, a date needs clock times, and one column at most has "
            "each role"
        )
    own = _of_vehicles(column) if sheet is fleet else _of_stops(column, sheet, fleet)
    return own or _of_rows_out_of_use(column, sheet)


def is_of_days(column: Column) -> bool:
    words = " ".join(column.heading.words)
    return words.endswith(("date", "day", "datum")) and not re.search("due|cost|rate|max", words)


def _of_vehicles(column: Column) -> str:
    words = column.heading.words
    if "speed" in words:
        return "; --speed sets one speed for all vehicles"
    if {"return", "returns"} & {*words} and share(lambda c: str(c).lower() in NO, column.cells):
        return "; a route ends at its last stop if the column 'end' says 'open'"
    return ""


def _of_stops(column: Column, sheet: Sheet, fleet: Sheet | None) -> str:
    meaning = meaning_of(column.heading, FLEET)
    if meaning and meaning.role in _LIMITS:
        return f"; give it in the --fleet, or as --{_LIMITS[meaning.role].replace('_', '-')}"
    if is_of_days(column):
        ends = [each for each in sheet.having("") if is_of_days(each) and each.heading.side]
        days = {text for each in (ends if column in ends else [column]) for text in each.texts}
        if len(days - {""}) < 2 or "date" in sheet:
            return ""
        timed = sheet.having("window", "window_start", "window_end")
        advice = f"; if it dates the windows, give --column {flag('date', column)}"
        return ", so all days are planned as one" + advice * bool(timed)
    if {"window", "slot", "hours"} & {*column.heading.words} and any(
        map(_MIDNIGHT.fullmatch, column.texts)
    ):
        return ": it has dates, which is what Excel makes of 8-10; write 8:00-10:00"
    if fleet and (partner := _partner_in(fleet, column)):
        return (
            f"; if it says which vehicles may serve a stop, copy {partner.title} of the fleet to "
            f"a column 'skills' there, and give --column {flag('skills', column)}"
        )
    found = [row for row, text in enumerate(column.texts) if _TIME_IN_WORDS.search(text)]
    if found and share(lambda cell: bool(_TIME_IN_WORDS.fullmatch(str(cell))), column.cells) < 0.5:
        shown = quoted(column.texts[found[0]])
        return f", so {shown} on {sheet.place(found[0])} is no rule; put it in a column 'window'"
    return ""


def _partner_in(fleet: Sheet, column: Column) -> Column | None:
    """The vehicles' ids if the stops name them, or a column such as `Zone` that both have."""
    values = {match_key(text) for text in {*column.texts}} - {*NOTHING}
    for each in fleet.having("id", ""):
        shared = values & {*map(match_key, each.texts)}
        if each.role == "id" and shared == values and not all(map(str.isdecimal, values)):
            return each
        is_common = _COMMON.fullmatch(" ".join(each.heading.words))
        if shared and each.heading.words == column.heading.words and not is_common:
            return each
    return None


def _of_rows_out_of_use(column: Column, sheet: Sheet) -> str:
    says_use = re.fullmatch(_IN_USE, " ".join(column.heading.words))
    for row, text in enumerate(column.texts):
        if text and (_OUT_OF_USE.fullmatch(text) or (says_use and text.lower() in NO)):
            planned = f"{sheet.place(row)} is planned in spite of {quoted(text)}"
            return f", so {planned}; delete the row to leave it out"
    return ""


def note_overridden(stops: Sheet, fleet: Sheet | None, options: ReadOptions) -> None:
    for option, roles in _OPTIONS.items():
        columns = stops.having(*roles) + (fleet.having(*roles) if fleet else [])
        for column in columns if getattr(options, option) is not None else []:
            note(f"--{option.replace('_', '-')} takes the place of the column {column.title}")
