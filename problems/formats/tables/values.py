"""What the cells of a column look like."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from itertools import islice

from problems.formats.cells import text_of
from problems.formats.numerals import Cell, is_number
from problems.formats.tables.headings import AXES, heading_of
from problems.measures import split_quantity
from problems.time_text import (
    DATE,
    ZONE,
    clock_seconds,
    span_seconds,
    window_ends,
    with_numeric_dates,
)

YES = ("1", "x", "y", "yes", "true", "ja", "oui", "si", "sí", "wahr", "depot")
NO = ("", "0", "n", "no", "false", "nein", "non", "falsch")
NOTHING = ("", "-", "–", "—", "n/a", "na", "#n/a", "none", "null", "nan", "nat")
ANY_TIME = (*NOTHING, "any", "anytime", "any time", "all day", "24h", "24/7", "flexible", "inf")
_KINDS = {
    "depot": "depot",
    "base": "warehouse hub base dc distributioncenter distributioncentre garage yard lager "
    "entrepot deposito almacen magazijn",
    "pickup": "pickup pickups backhaul collection collect p pu abholung recogida collecte",
    "delivery": "delivery deliveries deliver linehaul dropoff drop d lieferung livraison entrega",
    "stop": "customer client stop kunde cliente",
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
EXCEL_ZERO = datetime(1899, 12, 30)
_SERIAL_DAY = re.compile(r"([45]\d{4})(?:[.,]0+)?")
_SAMPLE = 200
_WEEKDAY = re.compile(r"^[^\W\d]+\.?,? ")
_MONEY = re.compile(r"^(?:[$€£¥]|eur|usd|gbp|chf)\s*|\s*(?:[$€£¥]|eur|usd|gbp|chf)$", re.I)
_POINT = re.compile(r"(?:point\s*z?\s*)?[(\[]?\s*(.*?)\s*[)\]]?", re.I | re.DOTALL)


def match_key(name: str) -> str:
    """The same for two ways of typing one name."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def kind_named(cell: Cell) -> str | None:
    """`base` is another word for a depot, which may as well describe a customer."""
    return _KIND_OF.get("".join(heading_of(text_of(cell)).words)) if cell != "" else ""


def without_currency(cell: Cell) -> Cell:
    return _MONEY.sub("", cell) if isinstance(cell, str) else cell


def split_point(cell: Cell) -> list[str]:
    """The two parts of `50.1, 8.2`, `(50,1; 8,2)` or `POINT (8.2 50.1)`; else none."""
    found = _POINT.fullmatch(text_of(cell))
    for separator in (";", ", ", ",", r"(?<=[NS]) ", " "):
        parts = [part.strip() for part in re.split(separator, found[1] if found else "")]
        if len(parts) == 2 and all(re.match(r"[NSEW]? ?[-+\u2212]?\.?\d", part) for part in parts):
            return parts
    return []


def is_amount(cell: Cell) -> bool:
    return is_number(cell) or is_number(split_quantity(text_of(without_currency(cell)))[0])


def is_clock_time(cell: Cell) -> bool:
    """A time that is more than a number, perhaps after a date."""
    text = with_numeric_dates(text_of(cell).lower())
    if date := DATE.match(text):
        text = ZONE.sub("", text[date.end() :])
    return not is_number(cell) and clock_seconds(text) is not None


def date_in(cell: Cell) -> str:
    """The date of a cell that has no time, or Excel's midnight; else empty."""
    text = _WEEKDAY.sub("", with_numeric_dates(text_of(cell).lower()))
    if serial := _SERIAL_DAY.fullmatch(text):  # a cell that has lost its format
        return str((EXCEL_ZERO + timedelta(int(serial[1]))).date())
    found = DATE.match(text)
    return found[1] if found and not text[found.end() :].strip("0:.") else ""


def is_date(cell: Cell) -> bool:
    return bool(date_in(cell))


def is_window(cell: Cell) -> bool:
    if DATE.fullmatch(with_numeric_dates(text_of(cell).lower())) or is_number(cell):
        return False
    ends = window_ends(text_of(cell))
    return len(ends) > 1 and any(ends) and all(map(_is_moment, filter(None, (ends[0], ends[-1]))))


def is_span(cell: Cell) -> bool:
    """A length of time that is more than a number."""
    return not is_number(cell) and span_seconds(text_of(cell).lower()) is not None


def _is_moment(cell: Cell) -> bool:
    return is_number(cell) or is_clock_time(cell)


def _is_flag(cell: Cell) -> bool:
    return text_of(cell).lower() in YES + NO


def _is_year(cell: Cell) -> bool:
    """But for 1900, 1930 and 2000, which are as likely times of the evening."""
    return re.fullmatch(r"(19|20)\d\d(?<!00)(?<!1930)", text_of(cell)) is not None


_TESTS: dict[str, Callable[[Cell], bool]] = {
    **dict.fromkeys(AXES, lambda cell: re.search(r"\d", text_of(cell)) is not None),
    **dict.fromkeys(("demand", "pickup", "capacity", "prize", "vehicles", "count"), is_amount),
    **dict.fromkeys(("window_start", "window_end"), _is_moment),
    **dict.fromkeys(("window", "shift"), is_window),
    **dict.fromkeys(("depot", "optional", "required"), _is_flag),
    **dict.fromkeys(("date", "date_end"), is_date),
    "coordinates": lambda cell: bool(split_point(cell)),
    "service": lambda cell: is_number(cell) or is_span(cell),
}


def share(test: Callable[[Cell], bool], cells: Iterable[Cell]) -> float:
    """Of the first cells that say something, the part that passes the `test`."""
    filled = list(islice((c for c in cells if text_of(c).lower() not in ANY_TIME), _SAMPLE))
    return sum(map(test, filled)) / max(len(filled), 1)


def fits(role: str, cells: list[Cell]) -> bool:
    """Whether the values bear out a role. The few that do not then get an error of their own."""
    if role == "kind":
        return bool({kind_named(cell) for cell in set(cells)} - {None, ""})
    if role.startswith("window_") and 1 in (share(_is_flag, cells), share(_is_year, cells)):
        return False
    return share(_TESTS.get(role, lambda _: True), cells) >= 0.5
