"""Clock times, windows and lengths of time, as people write them."""

import re

MINUTE, HOUR, DAY = 60, 3600, 86_400

# Year first, or else day and month in either order.
DATE = re.compile(r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(?:\d{4}|\d\d))(?:t|,?\s+|$)")
ZONE = re.compile(r"(?<=\d:\d\d:\d\d)(?:\.\d+)?\s*(z|utc|[+-]\d\d:?\d\d)?$|(?<=:\d\d)(z)$")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"\b({'|'.join(_MONTHS)})[a-z]*\.?"
_WORDED_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:(\d\d?)\.?[ -]{_MONTH}|{_MONTH} (\d\d?)(?:st|nd|rd|th)?),?[ -](\d{{4}}|\d\d(?!:))"
)
_NUMBER = r"\d+(?:[.,]\d+)?"
_DAYS = r"(?:(\d+) days?,? )?"  # as Python and pandas print a timedelta
_CLOCK = re.compile(
    rf"{_DAYS}(\d{{1,2}})(?:[:.h]?([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?)?"
    r"\s*(?:([ap])\.?(?:m\.?)?|h|hrs|uhr|o'clock)?(?:\s*\(?\+(\d)d?\)?)?"
)
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_SPAN = re.compile(
    rf"(?:({_NUMBER})\s*(?:h(?:ours?|rs?)?|std|stunden?)\.?\s*)?"
    rf"(?:({_NUMBER})\s*(?:(?:m(?:in(?:ute|uto)?[sn]?)?\.?|')\s*|$))?"
    rf"(?:({_NUMBER})\s*s(?:e[ck](?:ond|unde)?[sn]?)?\.?)?"
)
_COLONS = re.compile(rf"{_DAYS}(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
_DASH = re.compile(r"\s*(?:[-\u2010-\u2015\u2212~]+|\.\.+|\b(?:to|till?|until|bis|à)\b)\s*")
_OPENING = re.compile(r"(?:from|after|not before|ab|von|nach|>=?|≥)\s*")
_CLOSING = re.compile(r"(?:by|before|until|till|not? (?:after|later than)|bis|vor|<=?|≤)\s*")
_PAIR = re.compile(r"[(\[]\s*([^,;]+?)\s*[,;]\s*([^,;]+?)\s*[)\]]|between (.+) and (.+)")
_HALF_DAY = re.compile(r"\d\s*([ap])\.?(?:m\.?)?$")


def clock_seconds(text: str) -> float | None:
    """Of `8:30`, `8.30`, `0830`, `8h30`, `8` or `2 pm`, in lower case. None for anything else."""
    if not (found := _CLOCK.fullmatch(_NAMED_TIMES.get(text, text))):
        return None
    days, hours, minutes, seconds = (int(part or 0) for part in found.groups()[:4])
    if found[5]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (found[5] == "p")
    return float((days + int(found[6] or 0)) * DAY + hours * HOUR + minutes * MINUTE + seconds)


def span_seconds(text: str) -> float | None:
    """Of `5 min`, `1h30` or `1:30`, in lower case. A bare number is minutes."""
    found = (_COLONS if ":" in text else _SPAN).fullmatch(text)
    if not (text and found):
        return None
    amounts = [float((part or "0").replace(",", ".")) for part in found.groups()]
    sizes = (DAY, HOUR, MINUTE, 1)[-len(amounts) :]
    return sum(amount * size for amount, size in zip(amounts, sizes, strict=True))


def ends_after_noon(opens: float, closes: float, end: str) -> bool:
    """Whether a window that seems to end before it starts is like `9-5`, and unlike `22-6`."""
    is_unmarked = re.fullmatch(r"[1-9][\d:.]*", end) is not None
    return is_unmarked and opens < min(closes + DAY / 2, 13 * HOUR)


def with_numeric_dates(text: str) -> str:
    """`1 mar 2031` and `march 1, 2031` become `1.3.2031`."""

    def numeric(found: re.Match[str]) -> str:
        return f"{found[1] or found[4]}.{_MONTHS.index(found[2] or found[3]) + 1}.{found[5]}"

    return _WORDED_DATE.sub(numeric, text) if len(text) > 7 else text


def window_ends(text: str) -> list[str]:
    """The times in `8-10`, `2-4 pm` or `by 10:00`, where an open end is empty.

    One time alone gives one, and several windows give more than two.
    """
    text = with_numeric_dates(text.strip().lower())
    if pair := _PAIR.fullmatch(text):
        return [part for part in pair.groups() if part]
    if closing := _CLOSING.match(text):
        return ["", text[closing.end() :]]
    opening = _OPENING.match(text)
    ends = _split(text[opening.end() :] if opening else text)
    if len(ends) == 1 and opening:
        return [ends[0], ""]
    return _in_one_half_day(*ends) if len(ends) == 2 else ends


def _split(text: str) -> list[str]:
    """The dashes of a date part nothing, and an end without a date has that of the start."""
    dates = [found for found in DATE.finditer(text) if ":" in text[found.end() :]]
    if not dates:
        return _DASH.split(text)
    for found in dates:
        text = text.replace(found[0], "@", 1)
    days = iter(found[1] for found in dates)
    day, ends = "", []
    for end in _DASH.split(text.replace("/@", "-@")):
        day = next(days) if "@" in end else day
        ends.append(f"{day} {end.replace('@', '')}".strip())
    return ends


def _in_one_half_day(start: str, end: str) -> list[str]:
    """`2-4 pm` starts at 2 pm, and `11-1 pm` at 11 am."""
    if not _HALF_DAY.search(end) or _HALF_DAY.search(start):
        return [start, end]
    later, closes = clock_seconds(f"{start} pm"), clock_seconds(end)
    if later is not None and closes is not None and later <= closes:
        start = f"{start} pm"
    return [start, end]
