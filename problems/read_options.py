"""What the user asks of an input, over and above what the input states."""

import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from problems.errors import InputError, note, quoted
from problems.values import as_tuple

KINDS = ("tsp", "atsp", "cvrp", "vrpb", "amtspb", "gtsp", "vrp")
OBJECTIVES = ("cost", "vehicles", "longest")
ROUNDINGS = ("tsplib", "exact", "dimacs", "round1000")
DECIMAL_MARKS = (".", ",")
# Sections of a file, and the rules that they state.
_SAME_RULE = {
    "prize": "prizes",
    "windows": "time-windows",
    "vehicles-fixed-cost": "fixed-costs",
    "vehicles-max-duration": "shift-durations",
    "vehicles-reload-depot": "reloads",
    "shipments": "paired-pickups-and-deliveries",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keyword arguments of `read`. Each one that is set overrides the file.

    `start`, `end` and `depot` are ids. `ignore` names rules of the file to drop, such as
    `time-windows`. `sheet`, `encoding` and `decimal` settle how a table is read. `shift`,
    `max_duration`, `service` and `max_ride` are times in any form that `problems.clock` reads.
    `column` becomes pairs of a role and a heading. `fleet`, `distances` and `durations` are paths
    or frames, and the last two may be arrays.
    """

    problem: str | None = None
    rounding: str | None = None
    vehicles: int | None = None
    use_all_vehicles: bool = False
    capacity: float | None = None
    max_stops: int | None = None
    max_length: float | None = None
    depot: int | str | None = None
    open: bool = False
    start: int | str | None = None
    end: int | str | None = None
    ignore: Sequence[str] = ()
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    objective: str | None = None
    shift: Any = None
    max_duration: Any = None
    service: Any = None
    max_ride: Any = None
    speed: float | None = None
    column: Any = ()
    fleet: Any = None
    distances: Any = None
    durations: Any = None
    osrm: str | None = None

    def __post_init__(self) -> None:
        choices = {
            "problem": KINDS,
            "rounding": ROUNDINGS,
            "decimal": DECIMAL_MARKS,
            "objective": OBJECTIVES,
        }
        for name, allowed in choices.items():
            value = getattr(self, name)
            if value is not None and value not in allowed:
                listed = ", ".join(map(repr, allowed))
                raise InputError(f"{name} must be one of {listed}, not {quoted(value)}")
        for name in ("depot", "start", "end"):
            if not isinstance(getattr(self, name), numbers.Integral | str | None):
                raise InputError(f"{name} must be a node's id, not {quoted(getattr(self, name))}")
        rules = [self.ignore] if isinstance(self.ignore, str) else self.ignore or ()
        names = [name for rule in rules for name in str(rule).split(",") if name.strip()]
        object.__setattr__(self, "ignore", tuple(map(rule_name, names)))
        object.__setattr__(self, "column", _column_roles(self.column))
        if self.osrm is not None and (self.distances is not None or self.durations is not None):
            raise InputError("--osrm gives the distances and the durations, so leave those out")

    def note_unknown_rules(self, known: Collection[str]) -> None:
        """`known` are the names that `ignore` takes for the input at hand."""
        for name in (name for name in self.ignore if name not in known):
            close = get_close_matches(name, known, 1, 0.7)
            hint = f"did you mean {close[0]}?" if close else f"it takes {', '.join(sorted(known))}"
            note(
                f"--ignore {quoted(name)} names no rule of this input, so it drops nothing; {hint}"
            )


def _column_roles(given: Any) -> tuple[tuple[str, str], ...]:
    """From `ROLE=HEADING`, a list of those, or a mapping from roles to one heading or several."""
    if isinstance(given, Mapping):
        given = [
            (role, heading)
            for role, named in given.items()
            for heading in (named if isinstance(named, list | tuple) else [named])
        ]
    pairs = []
    for each in [given] if isinstance(given, str) else as_tuple(given or (), "column"):
        pair = each.split("=", 1) if isinstance(each, str) else as_tuple(each, "a column")
        if len(pair) != 2 or not all(str(part).strip() for part in pair):
            raise InputError(f"--column takes ROLE=HEADING, as demand=Gewicht, not {quoted(each)}")
        pairs.append((str(pair[0]).strip(), str(pair[1]).strip()))
    return tuple(pairs)


def rule_name(words: str) -> str:
    """`TIME_WINDOWS` and `time windows` both name the rule `time-windows`."""
    name = "-".join(words.lower().replace("_", " ").split()).removesuffix("-section")
    return _SAME_RULE.get(name, name)
