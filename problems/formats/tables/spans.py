"""The lengths of time in a table's columns, such as service times."""

import re
from dataclasses import replace

import numpy as np

from problems.distances import Floats
from problems.errors import note
from problems.formats.numerals import is_number
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.times import time_unit
from problems.formats.tables.values import is_span
from problems.measures import SECONDS
from problems.time_text import DAY, HOUR, MINUTE, span_seconds

_ONE_COLON = re.compile(r"\d+:\d\d")
_LIKE_MINUTES = re.compile(r"\d+[.,](15|30|45)")


def states_unit(column: Column) -> bool:
    return bool(time_unit(column)) or any(map(is_span, {*column.cells}))


def read_spans(sheet: Sheet, column: Column, default: float | Floats, clock: bool) -> Floats:
    """Lengths of time, in seconds on a `clock`, and else in the column's unit or in minutes."""
    spans = _worded_spans(column)
    bare = np.isnan(spans)
    cells = [cell if is_bare else "0" for cell, is_bare in zip(column.cells, bare, strict=True)]
    numbers = sheet.amounts(replace(column, cells=cells), default)
    unit = time_unit(column)
    if clock and not unit and numbers[column.filled].any():
        unit = _guessed_unit(column, float(np.median(numbers[column.filled & (numbers > 0)])))
    elif unit == "h":
        _note_dotted_hours(column)
    size = SECONDS[unit or "min"]
    return np.where(bare, numbers * size, spans) if clock else np.where(bare, numbers, spans / size)


def _worded_spans(column: Column) -> Floats:
    """NaN for a bare number. `5:00` is hours and minutes, unless the heading says `mm:ss`."""
    worded = {t: span_seconds(t.lower()) for t in {*column.texts} if not is_number(t)}
    colons = {t: span for t, span in worded.items() if span and _ONE_COLON.fullmatch(t)}
    remark = "".join(column.heading.remark)
    if re.fullmatch("m+s+|minsec", remark):
        worded |= {text: span / MINUTE for text, span in colons.items()}
    elif column.role == "service" and not remark.startswith("h"):
        for text in [text for text in sorted(colons) if colons[text] >= 2 * HOUR][:1]:
            note(
                f"{text} in the column {column.title} is taken for hours and minutes; a heading "
                "that ends in (mm:ss) says otherwise"
            )
    return np.array([worded.get(text) for text in column.texts], np.float64)


def _note_dotted_hours(column: Column) -> None:
    for text in sorted(filter(_LIKE_MINUTES.fullmatch, {*column.texts}))[:1]:
        note(
            f"{text} in the column {column.title} is taken for decimal hours; for hours and "
            f"minutes, write {re.sub('[.,]', ':', text)}"
        )


def _guessed_unit(column: Column, typical: float) -> str:
    """Nobody works for 8 minutes, or unloads for 300."""
    if column.role == "max_duration":
        unit = "h" if typical <= 24 else "min" if typical <= DAY / MINUTE else "s"
    else:
        unit = "s" if typical > (240 if column.role == "max_ride" else 120) else "min"
    words = {"h": "hours", "min": "minutes", "s": "seconds"}[unit]
    note(
        f"the column {column.title} is taken for {words}; a heading that ends in (s), (min) or (h) "
        "says otherwise"
    )
    return unit
