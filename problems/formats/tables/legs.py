"""Distances or durations between named places, and the doubts that they raise."""

from dataclasses import dataclass, replace

import numpy as np

from problems.distances import Floats
from problems.errors import InputError, note, quoted
from problems.formats.cells import Row, Table
from problems.formats.tables.headings import LEGS
from problems.formats.tables.roles import Roles
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.spans import read_spans
from problems.formats.tables.times import time_unit
from problems.formats.tables.values import is_span, match_key
from problems.limits import MAX_MATRIX_NODES
from problems.measures import KILOMETRES, SECONDS
from problems.read_options import ReadOptions
from problems.vrp.columns import Flags

# A value that is this many times the next largest stands for something other than a distance.
_TIMES_LARGER = 50


@dataclass(frozen=True)
class Legs:
    """A square table, in which infinity means no road. It has `names` if the input has labels."""

    weights: Floats
    names: tuple[str, ...] = ()
    unit: str = ""


@dataclass(frozen=True)
class Roads:
    """`sheet` holds what the input says about the places beside the matrix, in the same order."""

    distances: Legs | None = None
    durations: Legs | None = None
    sheet: Sheet | None = None

    @property
    def main(self) -> Legs:
        legs = self.distances or self.durations
        assert legs is not None
        return legs

    @property
    def missing(self) -> Flags | None:
        """The legs that have no road, if there are any."""
        each = [np.isinf(legs.weights) for legs in (self.distances, self.durations) if legs]
        return np.any(each, axis=0) if np.any(each) else None


def pairs_header(table: Table, options: ReadOptions) -> Row | None:
    """That of a table with a row for each pair of places, as `from, to, distance`."""
    header = Roles(LEGS, options).find_header(table, with_places=False)
    roles = Roles(LEGS, options).named_in(header) if header else set()
    return header if {"origin", "destination"} < roles else None


def read_pairs(table: Table, header: Row, options: ReadOptions) -> Roads:
    """Where no pair is listed in both directions, each stands for both."""
    sheet = Roles(LEGS, options).sheet(table, header)
    if not (len(sheet) and sheet.having("distance", "duration")):
        raise table.error(header, "there is no distance under this header")
    ends = [sheet.filled_texts(role) for role in ("origin", "destination")]
    typed = dict.fromkeys(name for pair in zip(*ends, strict=True) for name in pair)
    first = {match_key(name): name for name in reversed(typed)}
    names = tuple(name for name in typed if first[match_key(name)] == name)
    if len(names) > MAX_MATRIX_NODES:
        raise InputError(f"a matrix has at most {MAX_MATRIX_NODES:,} places, not {len(names):,}")
    index = {name: place for place, name in enumerate(names)}
    index |= {name: index[first[match_key(name)]] for name in typed}
    origins, destinations = (np.array([index[name] for name in column]) for column in ends)
    listed = np.eye(len(names), dtype=np.bool_)
    listed[origins, destinations] = True
    both_ways = (listed & listed.T).sum() > len(names)
    found = {}
    for column in sheet.having("distance", "duration"):
        values, unit = _values(sheet, column)
        weights = np.full(listed.shape, np.inf)
        weights[origins, destinations] = values
        for row in np.flatnonzero(weights[origins, destinations] != values)[:1]:
            raise sheet.error(row, f"this pair is listed again, with another {column.role}")
        np.fill_diagonal(weights, 0)
        found[f"{column.role}s"] = Legs(
            weights if both_ways else np.minimum(weights, weights.T), names, unit
        )
    return Roads(found.get("distances"), found.get("durations"))


def _values(sheet: Sheet, column: Column) -> tuple[Floats, str]:
    column = replace(column, cells=["" if c == "inf" else c for c in column.cells])
    if column.role == "duration" and (time_unit(column) or any(map(is_span, column.cells[:50]))):
        return read_spans(sheet, column, np.inf, clock=True), "s"
    return sheet.amounts(column, np.inf), column.unit if column.unit in KILOMETRES | SECONDS else ""


def note_missing(missing: Flags, names: list[str]) -> None:
    note(f"there is no road {_legs(missing, names)}{_cut_off(missing, names, 'by any road')}")


def note_stand_ins(weights: Floats, names: list[str]) -> None:
    """Zeros and huge numbers often stand for a missing road."""
    missing = np.isinf(weights)
    zeros = weights == 0
    if zeros.sum() > len(weights) and (zeros := _between_different_places(weights, zeros)).any():
        note(f"the distance is 0 {_legs(zeros, names)}; where there is no road, leave it empty")
    largest = weights.max(where=~missing, initial=0)
    huge = weights >= largest
    rest = weights.max(where=~huge, initial=0)
    if len(weights) > 2 and largest >= 999 and largest > _TIMES_LARGER * rest > 0:
        note(
            f"the distance is {largest:.12g} {_legs(huge & ~missing, names)}"
            f"{_cut_off(huge, names, 'for less')}; where there is no road, leave it empty"
        )


def _legs(flagged: Flags, names: list[str]) -> str:
    origin, destination = np.unravel_index(flagged.argmax(), flagged.shape)
    more = int(flagged.sum()) - 1
    others = f" and on {more:,} more leg{'s' * (more > 1)}" if more else ""
    return f"from {quoted(names[origin])} to {quoted(names[destination])}{others}"


def _cut_off(flagged: Flags, names: list[str], how: str) -> str:
    """Names the places that most others have no usable leg to, or from."""
    most = max(flagged.sum(axis=0).max(), flagged.sum(axis=1).max())
    if 2 * most <= len(flagged) or len(flagged) < 3:
        return ""
    reached, left = flagged.sum(axis=0) < most, flagged.sum(axis=1) < most
    places = np.flatnonzero(~(reached & left))
    if 2 * len(places) > len(flagged):
        return ""
    verb = "left" if reached.all() else "reached"
    return f"; {', '.join(quoted(names[k]) for k in places[:10])} cannot be {verb} {how}"


def _between_different_places(weights: Floats, zeros: Flags) -> Flags:
    """Two stops at one address are as far as each other from all the rest."""
    _, address = np.unique([hash(row.tobytes()) for row in weights], return_inverse=True)
    return np.asarray(zeros & (address[:, None] != address))
