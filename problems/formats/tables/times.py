"""The times in a table's columns, as seconds from midnight or as plain numbers."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from problems.distances import Floats
from problems.errors import InputError, note, quoted
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import ANY_TIME
from problems.measures import SECONDS, split_quantity
from problems.time_text import (
    DATE,
    DAY,
    HOUR,
    MINUTE,
    ZONE,
    clock_seconds,
    ends_after_noon,
    window_ends,
    with_numeric_dates,
)

_BARE = re.compile(r"\d+(?:[.,]\d+)?")
_HOURS_POINT_MINUTES = re.compile(r"([01]?\d|2[0-4])[.,]([0-5]\d|3|0)")
_ONE_DIGIT_HOUR = re.compile(r"[1-6](?:[:.]\d\d?)?")
_SEVERAL = {
    "window": "several windows for a stop are not supported; to solve without any, use "
    "--ignore time-windows",
    "shift": "breaks in a shift are not supported",
}
_SERIAL = re.compile(r"[45]\d{4}(?:[.,]\d+)?")
_EXCEL_ZERO = datetime(1899, 12, 30)
# Excel counts a time of 24 hours or more from here.
_EXCEL_DAYS = {"1899-12-30": 0, "1899-12-31": 0, "1900-01-01": 1, "1900-01-02": 2}


class End(NamedTuple):
    """One end of a window as it is written, with the unit of its column."""

    text: str
    unit: str


class Windows:
    """The windows of a sheet, from the column `role`, or from those of its start and its end."""

    def __init__(self, sheet: Sheet, role: str) -> None:
        self.sheet, self.role = sheet, role
        self.starts, self.ends = (self._ends(f"{role}_{end}") for end in ("start", "end"))
        self.ranged = role in sheet
        if self.ranged:
            self._split(sheet[role])
        self._from_serial_numbers()
        self.written = {end for end in {*self.starts, *self.ends} if end.text}

    def __bool__(self) -> bool:
        return bool(self.written)

    def _ends(self, role: str) -> list[End]:
        unit = time_unit(self.sheet[role]) if role in self.sheet else ""
        texts = self.sheet.texts(role)
        plain = {
            t: "" if t.lower() in ANY_TIME else with_numeric_dates(t.lower()) for t in {*texts}
        }
        ends = {text: End(time, unit) for text, time in plain.items()}
        return [ends[text] for text in texts]

    def _split(self, column: Column) -> None:
        unit = time_unit(column)
        split = {
            text: window_ends(text) for text in {*column.texts} if text.lower() not in ANY_TIME
        }
        for row, text in enumerate(column.texts):
            if (ends := split.get(text)) is None:
                continue
            if len(ends) > 2 and not DATE.fullmatch(text):
                raise self.sheet.error(row, _SEVERAL[self.role])
            if len(ends) != 2:
                example = "like 08:00-10:00, 'by 10:00' or 'from 14:00'"
                raise self.sheet.error(row, f"{column.what} must be {example}, not {quoted(text)}")
            if self.starts[row].text or self.ends[row].text:
                raise self.sheet.error(row, f"{column.what} is given twice, whole and by its ends")
            self.starts[row], self.ends[row] = End(ends[0], unit), End(ends[1], unit)

    def _from_serial_numbers(self) -> None:
        """Excel's dates with times, in cells that lost their format, are days since 1900."""
        ends = {end for end in {*self.starts, *self.ends} if end.text}
        if not (ends and all(_SERIAL.fullmatch(end.text) and not end.unit for end in ends)):
            return
        days = {end: _number(end.text) for end in ends}
        if np.ptp([*days.values()]) < 31 and any(day % 1 for day in days.values()):
            moments = {e: _EXCEL_ZERO + timedelta(seconds=round(d * DAY)) for e, d in days.items()}
            for each in (self.starts, self.ends):
                each[:] = [End(str(moments.get(end, "")), "") for end in each]

    def read(self, moments: "Moments") -> tuple[Floats, Floats]:
        """A window that ends before it starts passes midnight, or like `9-5` passes noon."""
        opens = self._seconds(self.starts, moments, 0.0)
        closes = self._seconds(self.ends, moments, math.inf)
        for count, row in enumerate(np.flatnonzero(closes < opens)):
            start, end = self.starts[row].text, self.ends[row].text
            dated = DATE.match(start) and DATE.match(end) and start[:10] != end[:10]
            if not moments.clock or dated or closes[row] + DAY < opens[row]:
                raise self.sheet.error(row, f"the {self.role} ends before it starts")
            by_noon = ends_after_noon(opens[row], closes[row], end)
            closes[row] += DAY / 2 if by_noon else DAY
            if count == 0 and (by_noon or self.role != "shift"):
                when = "in the afternoon" if by_noon else "on the next day"
                note(f"{self.sheet.place(row)}: {start}-{end} is taken to end {when}")
        if moments.clock:
            self._note_small_hours(opens, closes)
        return opens, closes

    def _note_small_hours(self, opens: Floats, closes: Floats) -> None:
        """`1-3` and `after 2` may well mean the afternoon, and `0:00-0:00` any time."""
        lasts = np.where(np.isfinite(closes), closes, opens)
        for row in np.flatnonzero(lasts <= 6 * HOUR):
            last = self.ends[row] if self.ends[row].text else self.starts[row]
            if closes[row] == 0:
                cause = "ends as the day begins; for any time, leave it empty"
            elif _ONE_DIGIT_HOUR.fullmatch(last.text) and not last.unit:
                cause = f"has {last.text}, which is taken for the night; for the afternoon, add pm"
            else:
                continue
            note(f"{self.sheet.place(row)}: the {self.role} {cause}")
            return

    def _seconds(self, ends: list[End], moments: "Moments", default: float) -> Floats:
        known = {end: default for end in {*ends} if not end.text}
        for row, end in enumerate(ends):
            if end not in known:
                try:
                    known[end] = moments.seconds(end)
                except InputError as error:
                    raise self.sheet.error(row, str(error)) from None
        return np.array([known[end] for end in ends], np.float64)


def time_unit(column: Column) -> str:
    unit = "min" if column.heading.unit == "m" else column.heading.unit
    is_length = not column.role.startswith(("window", "shift"))
    unit = unit or "h" * (column.heading.words[-1:] == ("hours",) and is_length)
    return unit if unit in SECONDS else ""


def shows_clock(windows: Iterable[Windows]) -> bool:
    """Whether the times alone show that they are on the clock, as `8:00` and `8-10` do."""
    for each in windows:
        bare = [end.text for end in each.written if _BARE.fullmatch(end.text) and not end.unit]
        if len(bare) < len(each.written) or any(re.fullmatch(r"0\d{3}", text) for text in bare):
            return True
        minutes = [text for text in bare if re.fullmatch(r"\d\d?[.,]\d\d", text)]
        hourly = each.ranged or (minutes and all(map(_HOURS_POINT_MINUTES.fullmatch, minutes)))
        if bare and hourly and are_hours([each]):
            return True
    return False


def are_hours(windows: Iterable[Windows]) -> bool:
    """Whether there are bare numbers, and all could be hours of a day."""
    texts = [end.text for each in windows for end in each.written if _BARE.fullmatch(end.text)]
    return bool(texts) and max(map(_number, texts)) <= 24


def _number(text: str) -> float:
    return float(text.replace(",", "."))


class Moments:
    """Reads the ends of windows. All of them together decide what a bare number or a date means."""

    def __init__(self, windows: Iterable[Windows], clock: bool) -> None:
        self.clock = clock
        written = {end for each in windows for end in each.written}
        bare = {end.text for end in written if _BARE.fullmatch(end.text) and not end.unit}
        self._scale = _scale(bare, alone=len(bare) == len(written)) if clock else 1.0
        dated = (DATE.match(end.text) for end in written)
        self._dates = _dates({found[1] for found in dated if found} - _EXCEL_DAYS.keys())
        self.day = min(self._dates.values(), default=None)
        self._zone: str | None = None
        if (count := len({*self._dates.values()})) > 1:
            note(f"the times lie on {count} days; those without a date are on {self.day}")

    def seconds(self, end: End) -> float:
        text = end.text
        if _BARE.fullmatch(text):
            if end.unit or self._scale:
                seconds = _number(text) * (SECONDS[end.unit] if end.unit else self._scale)
                return round(seconds) if self._scale == DAY else seconds
            text = _as_clock(text)
        days = 0
        if found := DATE.match(text):
            days, text = self._days(found[1]), self._without_zone(text[found.end() :])
        number, unit = split_quantity(text)
        if unit in ("s", "min") and _BARE.fullmatch(number):
            return _number(number) * SECONDS[unit]
        if (time := clock_seconds(text)) is None or time > 2 * DAY:
            raise InputError(f"{quoted(end.text)} is no time like 08:30 or 2 pm")
        return days * DAY + time

    def _days(self, text: str) -> int:
        if text in _EXCEL_DAYS:
            return _EXCEL_DAYS[text]
        if self.day is None or text not in self._dates:
            raise InputError(f"{quoted(text)} is no date")
        return (self._dates[text] - self.day).days

    def _without_zone(self, text: str) -> str:
        found = ZONE.search(text)
        if zone := found and (found[1] or found[2]):
            if self._zone not in (None, zone):
                raise InputError(f"the time zone {zone} is not that of the others, {self._zone}")
            self._zone = zone
        return text[: found.start()] if found else text


def _scale(bare: set[str], alone: bool) -> float:
    """The seconds in one of these numbers, or 0 if they are spelled as clock times."""
    numbers = [_number(text) for text in bare]
    largest = max(numbers, default=0)
    if 0 < largest <= 1.5 and any(0 < number < 1 for number in numbers):
        note("times such as 0.5 are taken for parts of a day, as Excel stores them")
        return DAY
    if largest <= 24 or any(re.fullmatch(r"0\d{3}", text) for text in bare) or not alone:
        return 0
    if largest <= 2400 and all(n % 100 in (0, 15, 30, 45) and not 0 < n < 100 for n in numbers):
        scale, words = 0.0, "clock times without a colon"
    elif largest <= 2 * DAY / MINUTE:
        scale, words = MINUTE, "minutes from midnight"
    elif largest <= 2 * DAY:
        scale, words = 1, "seconds from midnight"
    else:
        return 0
    note(
        f"times such as {largest:g} are taken for {words}; a heading that ends in (s), (min) or "
        "(h) says otherwise"
    )
    return scale


def _as_clock(text: str) -> str:
    """A spreadsheet keeps 8.30 as 8.3, but 8.5 may as well be half past eight."""
    if text.isdecimal() and (int(text) <= 24 or len(text) > 2):
        return text
    if not (found := _HOURS_POINT_MINUTES.fullmatch(text)):
        raise InputError(
            f"the time {text} is ambiguous; write it with a colon, or end the heading in "
            "(h), (min) or (s)"
        )
    return f"{found[1]}:{found[2]:0<2}"


def _dates(texts: set[str]) -> dict[str, date]:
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
