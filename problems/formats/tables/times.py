"""The times in a table's columns, as seconds from midnight or as plain numbers."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from problems.distances import Floats
from problems.errors import InputError, note, quoted
from problems.formats.tables.dates import dates_beside, read_dates
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import ANY_TIME, EXCEL_ZERO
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
        self._from_dotted_hours()
        self.written = {end for end in {*self.starts, *self.ends} if end.text}
        self.dates = dates_beside(sheet) if self.written else ([], [])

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
            moments = {e: EXCEL_ZERO + timedelta(seconds=round(d * DAY)) for e, d in days.items()}
            for each in (self.starts, self.ends):
                each[:] = [End(str(moments.get(end, "")), "") for end in each]

    def _from_dotted_hours(self) -> None:
        """Under `(h)`, 8.25 is a quarter past, but whoever writes only 8.30 and 9.45 means 8:30."""
        texts = {end.text for end in {*self.starts, *self.ends} if end.unit == "h"}
        broken = sorted(text for text in texts if _BARE.fullmatch(text) and _number(text) % 1)
        if not broken or not all(map(_HOURS_POINT_MINUTES.fullmatch, broken)):
            return
        clocks = {text: _as_clock(text) for text in broken}
        if not all(clock.endswith(("25", "50")) for clock in clocks.values()):
            for each in (self.starts, self.ends):
                each[:] = [
                    End(clocks[e.text], "") if e.text in clocks and e.unit == "h" else e
                    for e in each
                ]
            reading = f"{clocks[broken[0]]}, not for decimal hours"
        else:
            reading = f"decimal hours, not for {clocks[broken[0]]}"
        note(
            f"under a heading in hours, {broken[0]} is taken for {reading}; a colon leaves no doubt"
        )

    def read(self, moments: "Moments") -> tuple[Floats, Floats]:
        """A window that ends before it starts passes midnight, or like `9-5` passes noon."""
        opens = self._seconds(self.starts, moments, 0.0)
        closes = self._seconds(self.ends, moments, math.inf)
        first_day, last_day = self._days(moments)
        closes += np.nan_to_num(last_day - first_day)
        for count, row in enumerate(np.flatnonzero(closes < opens)):
            start, end = self.starts[row].text, self.ends[row].text
            dated = DATE.match(start) and DATE.match(end) and start[:10] != end[:10]
            dated = dated or last_day[row] < first_day[row]
            if not moments.clock or dated or closes[row] + DAY < opens[row]:
                raise self.sheet.error(row, f"the {self.role} ends before it starts")
            by_noon = ends_after_noon(opens[row], closes[row], end)
            closes[row] += DAY / 2 if by_noon else DAY
            if count == 0 and (by_noon or self.role != "shift"):
                when = "in the afternoon" if by_noon else "on the next day"
                note(f"{self.sheet.place(row)}: {start}-{end} is taken to end {when}")
        if moments.clock:
            self._note_small_hours(opens, closes)
        whole_day = np.isinf(closes) & np.isfinite(last_day)
        days = np.nan_to_num(first_day)
        return opens + days, np.where(whole_day, last_day + DAY, closes + days)

    def _days(self, moments: "Moments") -> Floats:
        """When the days of each row's ends begin, if a column tells them apart; else NaN."""
        days = np.full((2, len(self.sheet)), math.nan)
        for row, dates in enumerate(zip(*self.dates, strict=True) if moments.clock else ()):
            if dates[0] and not (_own_date(self.starts[row]) or _own_date(self.ends[row])):
                try:
                    days[:, row] = [moments.days(text) * DAY for text in dates]
                except InputError as error:
                    raise self.sheet.error(row, str(error)) from None
        return days if moments.day_count > 1 else np.full_like(days, math.nan)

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


def _own_date(end: End) -> str:
    found = DATE.match(end.text)
    return found[1] if found and found[1] not in _EXCEL_DAYS else ""


def time_unit(column: Column) -> str:
    if column.role.startswith(("window", "shift")) and column.heading.remark == ("h", "mm"):
        return ""  # a format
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
    """Reads the ends of windows. All of them together decide what a bare number or a date means.

    Times are `dated` if they say on which day they lie, and not just what day the plan is for.
    """

    def __init__(self, windows: Sequence[Windows], clock: bool) -> None:
        self.clock = clock
        written = {end for each in windows for end in each.written}
        bare = {end.text for end in written if _BARE.fullmatch(end.text) and not end.unit}
        self._scale = _scale(bare, alone=len(bare) == len(written)) if clock else 1.0
        own = set(map(_own_date, written)) - {""}
        beside = {text for each in windows for texts in each.dates for text in texts if clock}
        self._dates = read_dates(own | beside - {""})
        self.day_count = len({*self._dates.values()})
        self.dated = bool(own) or self.day_count > 1
        self.day = min(self._dates.values(), default=None)
        self._zone: str | None = None
        if self.day_count > 1:
            note(f"the times lie on {self.day_count} days; those without a date are on {self.day}")

    def seconds(self, end: End) -> float:
        text = end.text
        if _BARE.fullmatch(text):
            if end.unit or self._scale:
                seconds = _number(text) * (SECONDS[end.unit] if end.unit else self._scale)
                return round(seconds) if self._scale == DAY else seconds
            text = _as_clock(text)
        days = 0
        if found := DATE.match(text):
            days, text = self.days(found[1]), self._without_zone(text[found.end() :])
        number, unit = split_quantity(text)
        if unit in ("s", "min") and _BARE.fullmatch(number):
            return _number(number) * SECONDS[unit]
        if (time := clock_seconds(text)) is None or time > 2 * DAY:
            raise InputError(f"{quoted(end.text)} is no time like 08:30 or 2 pm")
        return days * DAY + time

    def days(self, text: str) -> int:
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
