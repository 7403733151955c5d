"""The syntax that TSPLIB, VRPLIB and GTSPLIB share: `KEY : value` lines and sections of numbers."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from problems.distances import Floats
from problems.errors import InputError, quoted
from problems.limits import MAX_NODES, MAX_QUANTITY

# Starting with the line break makes the scan of a large matrix several times faster than `^`.
_KEYWORD = re.compile(r"\n[ \t]*(?!(?i:nan|inf|infinity)\b)([A-Za-z]\w*)[ \t]*[:=]?")
_REMARK = re.compile(r"\n[ \t]*(?:#|//|%)[^\n]*")
_TOKEN = re.compile(r"\S+")
_LINE = re.compile(r"\S[^\n]*")
_SPACE = re.compile(r"\s")
_CHUNK_CHARACTERS = 2**20
_MAX_KEYWORDS = 10_000
_SYNONYMS = {
    "NODE_COORDS_SECTION": "NODE_COORD_SECTION",
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
    "FIXED_EDGES": "FIXED_EDGES_SECTION",
    "GTSP_SETS_SECTION": "GTSP_SET_SECTION",
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "VEHICLES_MAX_DISTANCE": "DISTANCE",
}


@dataclass(frozen=True)
class Entry:
    """A keyword with its value or its section's body, which starts on `line`."""

    key: str
    text: str
    line: int

    def error(self, cause: str, position: int = 0) -> InputError:
        """`position` is a place in `text`."""
        line = self.line + self.text.count("\n", 0, position)
        return InputError(f"line {line}: {cause}")

    def token_error(self, cause: str, index: int | np.intp) -> InputError:
        return self.error(cause, next(islice(_TOKEN.finditer(self.text), int(index), None)).start())

    def word(self) -> str:
        """The value without a remark that follows it."""
        return re.split(r"[\s(]", self.text.strip().strip("\"'"), maxsplit=1)[0].upper()

    def number(self) -> float:
        value = _to_number(re.split(r"[(#]", self.text, maxsplit=1)[0])
        if not 0 <= value < math.inf:
            raise self.error(f"{self.key} must be a number from 0, not {quoted(self.text.strip())}")
        return value

    def count(self) -> int:
        value = self.number()
        if not value.is_integer() or not 1 <= value <= MAX_NODES:
            raise self.error(
                f"{self.key} must be a whole number from 1 to {MAX_NODES:,}, not {value:,.12g}"
            )
        return int(value)

    def numbers(self) -> Floats:
        """Every number of the section, however it is wrapped. They may be infinite or NaN."""
        pieces, start = [np.zeros(0)], 0
        while start < len(self.text):
            gap = _SPACE.search(self.text, start + _CHUNK_CHARACTERS)
            end = gap.end() if gap else len(self.text)
            pieces.append(self._convert(start, end))
            start = end
        return np.concatenate(pieces)

    def finite_numbers(self) -> Floats:
        numbers = self.numbers()
        for index in np.flatnonzero(~np.isfinite(numbers))[:1]:
            raise self.token_error(f"{self.key} holds {numbers[index]}, not a number", index)
        return numbers

    def whole_numbers(self) -> NDArray[np.int64]:
        return self.whole(self.finite_numbers())

    def whole(self, numbers: Floats, stride: int = 1) -> NDArray[np.int64]:
        """`numbers`, which are every `stride`th of the section, as node numbers."""
        for index in np.flatnonzero((numbers % 1 != 0) | (np.abs(numbers) > MAX_QUANTITY))[:1]:
            raise self.token_error(f"{numbers[index]:g} is not a node's number", index * stride)
        return numbers.astype(np.int64)

    def rows(self, widths: tuple[int, ...]) -> Floats:
        """One row a line, all of the same width, which is one of `widths`."""
        width, count = 0, 0
        for line in _LINE.finditer(self.text):
            found = len(line.group().split(maxsplit=100))
            if found == 1 and line.group().strip() == "-1":
                if self.text[line.end() :].strip():
                    raise self.error(f"{self.key} goes on after its closing -1", line.start())
                break
            if found not in ((width,) if width else widths):
                expected = width or " or ".join(map(str, widths))
                cause = f"a row of {self.key} needs {expected} numbers: {quoted(line.group())}"
                raise self.error(cause, line.start())
            width, count = found, count + 1
            if count > MAX_NODES:
                raise self.error(f"{self.key} has more than the limit of {MAX_NODES:,} rows")
        if not count:
            raise self.error(f"{self.key} is empty; is the file cut off?")
        return self.finite_numbers()[: count * width].reshape(count, width)

    def _convert(self, start: int, end: int) -> Floats:
        chunk = self.text[start:end]
        with suppress(ValueError):
            if "_" not in chunk:
                return np.array(chunk.split(), dtype=np.float64)
        token = next(
            token
            for token in _TOKEN.finditer(self.text, start, end)
            if math.isnan(_to_number(token.group()))
        )
        raise self.error(f"{quoted(token.group())} in {self.key} is not a number", token.start())


def _to_number(text: str) -> float:
    try:
        return math.nan if "_" in text else float(text)
    except ValueError:
        return math.nan


def leading_rows(text: str, count: int) -> list[list[float]]:
    """The numbers of the first lines that are not blank; no rows if they hold anything else."""
    lines = islice(_LINE.finditer(text[:_CHUNK_CHARACTERS]), count)
    rows = [[_to_number(word) for word in line.group().split(maxsplit=100)[:100]] for line in lines]
    return rows if all(math.isfinite(number) for row in rows for number in row) else []


@dataclass
class Document:
    """A file's entries by keyword, in capitals. `closed` tells whether it has an EOF line."""

    entries: dict[str, Entry] = field(default_factory=dict)
    closed: bool = False

    def take(self, key: str) -> Entry | None:
        """Removes an entry, so that what is left in the end is what nothing has read."""
        return self.entries.pop(key, None)


def parse(text: str) -> Document:
    document = Document()
    for entry in _entries(text):
        if entry.key == "EOF":
            document.closed = True
            break
        if entry.key == "COMMENT":
            continue
        if not entry.key.endswith("_SECTION"):
            _require_one_value(entry)
        earlier = document.entries.setdefault(entry.key, entry)
        if earlier is not entry and earlier.text.strip() != entry.text.strip():
            raise entry.error(f"{entry.key} is given again, after line {earlier.line}")
    return document


def _require_one_value(entry: Entry) -> None:
    for stray in islice(_LINE.finditer(entry.text), 1, 2):
        cause = f"{quoted(stray.group())} is in no section; it follows {quoted(entry.key)}"
        raise entry.error(cause, stray.start())


def _entries(text: str) -> Iterator[Entry]:
    text = _REMARK.sub("\n", "\n" + text.replace("\u2212", "-").replace("\xa0", " "))
    line, counted = 0, 0
    keywords = chain(_KEYWORD.finditer(text), [None])
    for number, (keyword, following) in enumerate(pairwise(keywords)):
        assert keyword is not None
        line += text.count("\n", counted, keyword.end())
        counted = keyword.end()
        if number > _MAX_KEYWORDS:
            raise InputError(f"line {line}: there are more than {_MAX_KEYWORDS:,} keywords")
        key = keyword.group(1).upper()
        body = text[keyword.end() : following.start() if following else len(text)]
        yield Entry(_SYNONYMS.get(key, key), body, line)
