"""Numbers as spreadsheets spell them: decimal commas, grouped thousands, degrees."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from problems.distances import Floats

Cell = str | float
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
        rf"|\d+)(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}
_PLAIN = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019\u2032\u2033º．－", "--   ''\"°.-")
_PART = r"\d+(?:\.\d+)?"
_DEGREES = re.compile(
    rf"([NSEW]?) ?([+-]?)({_PART}) ?(?:° ?(?:({_PART}) ?' ?(?:({_PART}) ?(?:\"|''))?)?)? ?([NSEW]?)"
)


def to_number(cell: Cell, mark: str) -> float:
    """NaN unless the cell is a number with this decimal mark."""
    if isinstance(cell, float):
        return cell
    text = cell.translate(_PLAIN).removeprefix("'")
    if not _SPELLING[mark].fullmatch(text):
        return math.nan
    return float(re.sub("[,' ]" if mark == "." else "[.' ]", "", text).replace(",", "."))


def is_number(cell: Cell) -> bool:
    return not (math.isnan(to_number(cell, ".")) and math.isnan(to_number(cell, ",")))


def is_ambiguous(cell: Cell) -> bool:
    """Such as 1,234 and 1.234."""
    return abs(to_number(cell, ".") - to_number(cell, ",")) > 0


def evident_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of the first cell that can be read in one way only."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark in _SPELLING if not math.isnan(to_number(cell, mark))]
            if len(marks) == 1:
                return marks[0]
    return None


def to_numbers(cells: Sequence[Cell], mark: str) -> Floats:
    """`to_number` for each cell, quickly where all are plain."""
    if all(type(cell) is float for cell in cells):
        return np.array(cells, dtype=np.float64)
    with suppress(TypeError, ValueError):
        joined = "".join(cells)  # type: ignore[arg-type]
        if "_" not in joined and (mark == "." or "." not in joined):
            plain = cells if mark == "." else [str(cell).replace(",", ".") for cell in cells]
            numbers = np.array(plain, dtype=np.float64)
            return np.where(np.isfinite(numbers), numbers, np.nan)
    return np.array([to_number(cell, mark) for cell in cells], dtype=np.float64)


def to_degrees(cell: Cell, hemispheres: str) -> float:
    """Reads 52.5, 52,5°, 52.5 N and 52°30'0"N. `hemispheres` is NS or EW. NaN for anything else."""
    if isinstance(cell, float):
        return cell
    text = cell.replace(",", ".")
    parts = _DEGREES.fullmatch(text.translate(_PLAIN).upper())
    if not parts:
        return to_number(text, ".")
    before, sign, *amounts, after = parts.groups("0")
    degrees, minutes, seconds = map(float, amounts)
    side = before + after
    if side not in ("", *hemispheres) or (side and sign) or max(minutes, seconds) > 60:
        return math.nan
    value = degrees + minutes / 60 + seconds / 3600
    return -value if sign == "-" or side == hemispheres[1] else value
