"""Times as people write and read them. Clock times become seconds from midnight."""

import math
import numbers
import re
from collections.abc import Callable
from datetime import time, timedelta
from typing import Any

from problems.errors import InputError, note, quoted
from problems.measures import KILOMETRES
from problems.time_text import (
    DAY,
    HOUR,
    MINUTE,
    clock_seconds,
    ends_after_noon,
    span_seconds,
    window_ends,
)
from problems.values import as_limit, as_tuple

# Assumed where there are clock times but no durations, in km/h: a van in town.
DEFAULT_SPEED = 30.0

_NUMBER = r"\d+(?:\.\d+)?"


class Times:
    """Reads times, and remembers whether they came with units. Numbers stay as they are."""

    def __init__(self, clock: bool = False) -> None:
        self.clock = clock
        self._bare: str | None = None
        self._numbers: dict[str, float] = {}

    def span(self, value: Any, what: str, default: float = 0.0) -> float:
        """A length of time: a number, a timedelta, or a text such as `5 min` or `1h30`."""
        return default if value is None else self._read(value, what, span_seconds, "5min or 1h30")

    def window(self, value: Any, what: str) -> tuple[float, float]:
        """Two times, or a text such as `08:00-17:00`. `22-6` passes midnight, `9-5` noon."""
        if value is None:
            return 0.0, math.inf
        ends = self._ends(value) if isinstance(value, str) else as_tuple(value, what)
        if (isinstance(value, str) and len(ends) > 2) or any(
            isinstance(end, tuple | list) or (isinstance(end, str) and len(window_ends(end)) > 1)
            for end in ends
        ):
            raise InputError(f"{what}: several windows are not supported")
        if len(ends) != 2:
            raise InputError(f"{what} needs a start and an end, not {quoted(value)}")
        opens, closes = (
            default if end is None else self._read(end, what, clock_seconds, "08:30 or 2 pm")
            for end, default in zip(ends, (0.0, math.inf), strict=True)
        )
        by_clock = all(isinstance(end, str | time) and not _is_bare(end) for end in ends)
        if not (by_clock and closes < opens):
            return opens, closes
        end = window_ends(value)[1] if isinstance(value, str) else ends[1]
        if isinstance(end, str) and ends_after_noon(opens, closes, end):
            note(f"{what}: {end} is taken to be in the afternoon")
            return opens, closes + DAY / 2
        return opens, closes + DAY

    def _ends(self, text: str) -> tuple[str | None, ...]:
        """Once times are on the clock, `8-17` is hours. `8.30-17.00` always is."""
        ends = window_ends(text)
        dotted = [re.fullmatch(r"([01]?\d|2[0-4])\.[0-5]\d", end) for end in ends]
        if self.clock or any(dotted) or not all(map(_is_bare, filter(None, ends))):
            hours = [_is_bare(end) and (clock_seconds(end) or 0) <= DAY for end in ends]
            ends = [f"{end} h" if hour else end for end, hour in zip(ends, hours, strict=True)]
        return tuple(end or None for end in ends)

    def require_units(self) -> None:
        if self.clock and self._bare is not None:
            raise InputError(f"{self._bare} needs a unit or a colon, as in 5min or 08:00")

    def pace(self, speed: float | None, unit: str = "") -> float:
        """The time for one `unit` of distance, once all times are read. A `speed` is in km/h."""
        self.clock |= speed is not None
        if not self.clock:
            return 1.0
        self.require_units()
        if speed is None:
            driven = "driven" if unit else "taken for kilometres"
            note(
                f"there are no travel times, so distances are {driven} at "
                f"{DEFAULT_SPEED:g} km/h; --speed sets another"
            )
        elif not 0 < as_limit(speed, "the speed") < math.inf:
            raise InputError(f"the speed must be above 0 and finite, not {speed}")
        return HOUR / (speed or DEFAULT_SPEED) * KILOMETRES[unit or "km"]

    def note_numbers(self, unit: str, below: float = math.inf) -> None:
        """Says that the plain numbers count in `unit`, if one of them is `below` this."""
        for what, number in [each for each in self._numbers.items() if each[1] < below][:1]:
            note(
                f"{what} is {number:g} without a unit, which is taken for {unit}; a text such as "
                "'5min' or '08:00' says otherwise"
            )

    def _number(self, number: float, what: str) -> float:
        if number:
            self._numbers.setdefault(what, number)
        return number

    def _read(
        self, value: Any, what: str, parse: Callable[[str], float | None], example: str
    ) -> float:
        if isinstance(value, numbers.Real):
            return self._number(as_limit(value, what), what)
        if _is_bare(value):
            self._bare = self._bare or (f"{what} ({value})" if float(value) else None)
            return self._number(float(value), what)
        self.clock = True
        if isinstance(value, timedelta):
            return value.total_seconds()
        text = value.strftime("%H:%M:%S") if isinstance(value, time) else value
        seconds = parse(text.strip().lower()) if isinstance(text, str) else None
        if seconds is None:
            raise InputError(f"{what} must be a number or like {example}, not {quoted(value)}")
        return seconds


def _is_bare(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch(_NUMBER, value.strip()) is not None


def clock_text(moment: float, clock: bool, *, seconds: bool = True) -> str:
    """`08:30`, with any seconds unless they are turned off; without a `clock`, the number."""
    if not clock:
        return f"{moment:.10g}"
    days, rest = divmod(round(moment), DAY)
    text = f"{rest // HOUR:02}:{rest % HOUR // MINUTE:02}"
    text += f":{rest % MINUTE:02}" if seconds and rest % MINUTE else ""
    return f"{text} +{days}d" if days else text


def span_text(span: float, clock: bool) -> str:
    if not clock:
        return f"{span:.10g}"
    whole = round(span)
    parts = {"h": whole // HOUR, "min": whole % HOUR // MINUTE, "s": whole % MINUTE}
    return " ".join(f"{count} {unit}" for unit, count in parts.items() if count) or "0 s"
