"""Times as people write and read them. Clock times become seconds from midnight."""

import math
import numbers
import re
from collections.abc import Callable
from datetime import time, timedelta
from typing import Any

from problems.errors import InputError, note, quoted
from problems.values import as_limit, as_tuple

MINUTE, HOUR, DAY = 60, 3600, 86_400
# Assumed where there are clock times but no durations, in km/h: a van in town.
DEFAULT_SPEED = 30.0

_NUMBER = r"\d+(?:\.\d+)?"
_CLOCK = re.compile(r"(\d{1,2})(?::([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?)?")
_SPAN = re.compile(
    rf"(?:({_NUMBER})\s*h(?:ours?|rs?)?\s*)?"
    rf"(?:({_NUMBER})\s*(?:m(?:in(?:ute)?s?)?\s*|$))?"
    rf"(?:({_NUMBER})\s*s(?:ec(?:ond)?s?)?)?"
)
_DASH = re.compile(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*")


class Times:
    """Reads times, and remembers whether they came with units. Numbers stay as they are."""

    def __init__(self) -> None:
        self.clock = False
        self._bare: str | None = None

    def span(self, value: Any, what: str, default: float = 0.0) -> float:
        """A length of time: a number, a timedelta, or a text such as `5 min` or `1h30`."""
        return default if value is None else self._read(value, what, _span_seconds, "5min or 1h30")

    def window(self, value: Any, what: str) -> tuple[float, float]:
        """Two times, or a text such as `08:00-17:00`. One that ends earlier passes midnight."""
        if value is None:
            return 0.0, math.inf
        is_text = isinstance(value, str)
        ends = _DASH.split(value.strip()) if is_text else as_tuple(value, what)
        if (is_text and re.search("[,;]", value)) or any(
            isinstance(end, tuple | list) or (isinstance(end, str) and _DASH.search(end))
            for end in ends
        ):
            raise InputError(f"{what}: several windows are not supported")
        if len(ends) != 2:
            raise InputError(f"{what} needs a start and an end, not {quoted(value)}")
        opens, closes = (
            default if end is None else self._read(end, what, _clock_seconds, "08:30 or 2 pm")
            for end, default in zip(ends, (0.0, math.inf), strict=True)
        )
        by_clock = all(isinstance(end, str | time) and not _is_bare(end) for end in ends)
        return opens, closes + DAY * (by_clock and closes < opens)

    def pace(self, speed: float | None) -> float:
        """The time for a unit of distance, once all times are read. A `speed` is in km/h."""
        self.clock |= speed is not None
        if not self.clock:
            return 1.0
        if self._bare is not None:
            raise InputError(f"{self._bare} needs a unit or a colon, as in 5min or 08:00")
        if speed is None:
            note(
                f"there are no travel times, so distances are taken for kilometres at "
                f"{DEFAULT_SPEED:g} km/h; --speed sets another"
            )
        elif not 0 < as_limit(speed, "the speed") < math.inf:
            raise InputError(f"the speed must be above 0 and finite, not {speed}")
        return HOUR / (speed or DEFAULT_SPEED)

    def _read(
        self, value: Any, what: str, parse: Callable[[str], float | None], example: str
    ) -> float:
        if isinstance(value, numbers.Real):
            return as_limit(value, what)
        if _is_bare(value):
            self._bare = self._bare or (f"{what} ({value})" if float(value) else None)
            return float(value)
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


def _clock_seconds(text: str) -> float | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (found[4] == "p")
    return float(hours * HOUR + minutes * MINUTE + seconds)


def _span_seconds(text: str) -> float | None:
    if ":" in text and text[-1].isdigit():
        return _clock_seconds(text)
    if not (text and (found := _SPAN.fullmatch(text))):
        return None
    hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return hours * HOUR + minutes * MINUTE + seconds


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
