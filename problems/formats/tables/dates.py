"""Dates as people write them, also in a column of their own beside the times."""

import re
from datetime import date

from problems.errors import quoted
from problems.formats.tables.roles import flag
from problems.formats.tables.sheet import Sheet
from problems.formats.tables.values import date_in, is_date, share

DATE_ROLES = ("date", "date_end")


def dates_beside(sheet: Sheet) -> tuple[list[str], list[str]]:
    """For each row, the dates of its window's start and end. Either stands in for the other."""
    for column in sheet.having(""):
        # Without a time, a due date is no window; beside one, it is that time's date.
        is_due = column.heading.words == ("due", "date") and not column.ignored
        if is_due and "date_end" not in sheet and share(is_date, column.cells) == 1:
            column.role = "date_end"
    starts, ends = (_dates_under(sheet, role) for role in DATE_ROLES)
    pairs = list(zip(starts, ends, strict=True))
    return [start or end for start, end in pairs], [end or start for start, end in pairs]


def _dates_under(sheet: Sheet, role: str) -> list[str]:
    if (column := sheet.get(role)) is None:
        return [""] * len(sheet)
    dates = {text: date_in(text) for text in {*column.texts}}
    for row, text in enumerate(column.texts):
        if column.filled[row] and not dates[text]:
            way_out = f"--column {flag('ignore', column)} drops the column"
            raise sheet.error(row, f"{quoted(text)} is no date like 2031-03-01; {way_out}")
    return [dates[text] for text in column.texts]


def read_dates(texts: set[str]) -> dict[str, date]:
    """With slashes, the month may come first; the order that keeps the dates closest is meant."""
    readings = [
        {text: day for text in texts if (day := _date(text, month_first))}
        for month_first in (False, True)
    ]

    def merit(reading: dict[str, date]) -> tuple[int, int]:
        days = [day.toordinal() for day in reading.values()] or [0]
        return len(reading), min(days) - max(days)

    return max(readings, key=merit)


def _date(text: str, month_first: bool) -> date | None:
    first, second, third = map(int, re.split("[-/.]", text))
    if first < 100:
        month, day = (first, second) if month_first and "/" in text else (second, first)
        first, second, third = third + 2000 * (third < 100), month, day
    try:
        return date(first, second, third)
    except ValueError:
        return None
