"""What the user asks of an input, over and above what the input states."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass

from problems.errors import InputError, quoted

KINDS = ("tsp", "atsp", "cvrp", "vrpb", "amtspb", "gtsp")
ROUNDINGS = ("tsplib", "exact")
DECIMAL_MARKS = (".", ",")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keyword arguments of `read`. Each one that is set overrides the file.

    `start`, `end` and `depot` are ids. `ignore` names rules of the file to drop, such as
    `time-windows`. `sheet`, `encoding` and `decimal` settle how a table is read.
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

    def __post_init__(self) -> None:
        choices = {"problem": KINDS, "rounding": ROUNDINGS, "decimal": DECIMAL_MARKS}
        for name, allowed in choices.items():
            value = getattr(self, name)
            if value is not None and value not in allowed:
                listed = ", ".join(map(repr, allowed))
                raise InputError(f"{name} must be one of {listed}, not {quoted(value)}")
        for name in ("depot", "start", "end"):
            if not isinstance(getattr(self, name), numbers.Integral | str | None):
                raise InputError(f"{name} must be a node's id, not {quoted(getattr(self, name))}")
        rules = [self.ignore] if isinstance(self.ignore, str) else self.ignore or ()
        names = [name for rule in rules for name in str(rule).split(",")]
        object.__setattr__(self, "ignore", tuple(map(rule_name, names)))


def rule_name(words: str) -> str:
    """`TIME_WINDOWS` and `time windows` both name the rule `time-windows`."""
    return "-".join(words.lower().replace("_", " ").split()).removesuffix("-section")
