"""What a table calls its stops."""

import re
from collections import Counter
from itertools import pairwise

from problems.errors import note, quoted
from problems.formats.numerals import is_number
from problems.formats.tables.headings import GIVEN, NAMED, heading_of
from problems.formats.tables.roles import flag
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import is_clock_time, is_span, is_window

# Where there is neither an id nor a name, a column with one of these headings may serve.
_NAMING_WORDS = ("label", "stop", "node", "customer", "city", "location", "place")
_OTHER_NAMING_WORDS = ("client", "company", "shop", "store", "site", "title", "kunde", "nom")
_NUMBERING = re.compile(r"(^|.* )(id|no|nr|num|number|#|code|ref|reference|index)( .*)?|.*nummer")
_NOT_OF_A_STOP = re.compile(r"phone|tel|house|street|zip|post|vehicle|route|driver|zone| of ")


def made_column(role: str, texts: list[str]) -> Column:
    """One that the input implies, but does not have."""
    return Column(heading_of(""), [*texts], role=role, doubt=NAMED)


def is_numbering(column: Column) -> bool:
    """Whether the heading is like `Order no.` or `CityId`."""
    words = " ".join(column.heading.words)
    return bool(_NUMBERING.fullmatch(words)) and not _NOT_OF_A_STOP.search(words)


def choose_names(sheet: Sheet) -> None:
    """Finds a column to call the stops by, where no heading plainly gives one."""
    if any(not column.side for column in sheet.having("id", "name")):
        return
    spare = [column for column in sheet.columns if not column.role and not column.ignored]
    by_word = {"".join(column.heading.words): column for column in reversed(spare)}
    named = [by_word[word] for word in _NAMING_WORDS if word in by_word]
    numbered = [column for column in spare if is_numbering(column) and is_key(column)]
    others = [
        column
        for word, column in reversed(by_word.items())
        if (word in _OTHER_NAMING_WORDS or word.endswith("name"))
        and column.filled.any()
        and not (column.heading.side or _NOT_OF_A_STOP.search(word))
    ]
    leading = [column for column in sheet.columns[:1] if column in spare and _may_name(column)]
    if named:
        named[0].role = "name"
        return
    for column in others[:1]:
        column.role = "name"
    for column in (numbered or (leading if not others else []))[:1]:
        column.role = "id"


def is_key(column: Column) -> bool:
    return "" not in column.texts and len({*column.texts}) == len(column.texts)


def _may_name(column: Column) -> bool:
    """Distinct words may, and so may whole numbers that rise."""
    if not is_key(column) or column.heading.unit:
        return False
    if all(text.isdecimal() and len(text) < 16 for text in column.texts):
        return all(int(one) < int(other) for one, other in pairwise(column.texts))
    tests = (is_number, is_clock_time, is_window, is_span)
    return not any(test(cell) for cell in column.cells[1:3] for test in tests)


def stop_names(sheet: Sheet) -> list[str]:
    """The ids, or else the names, or else the numbers from 1."""
    if "id" not in sheet:
        return distinct([name or str(k) for k, name in enumerate(sheet.texts("name"), 1)])
    column = sheet["id"]
    if not is_key(column) and column.doubt != GIVEN:
        for other in sheet.having(""):
            if is_numbering(other) and is_key(other) and not other.ignored:
                note(f"{column.title} does not tell the stops apart, so they go by {other.title}")
                column.role, other.role = "", "id"
                return other.texts
    seen: dict[str, int] = {}
    for row, text in enumerate(sheet.filled_texts("id")):
        if seen.setdefault(text, row) != row:
            raise sheet.error(
                row,
                f"the id {quoted(text)} is used on {sheet.place(seen[text])} too; "
                f"if both are stops, give --column {flag('name', column)}",
            )
    return list(seen)


def distinct(names: list[str], what: str = "stops") -> list[str]:
    """Two stops may share a name, but results must tell them apart."""
    taken, copies = set(names), Counter[str]()
    if len(taken) == len(names):
        return names
    numbered = []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        numbered.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    example = next(new for new, old in zip(numbered, names, strict=True) if new != old)
    if what:
        note(f"{what} that share a name are numbered, as in {quoted(example)}")
    return numbered
