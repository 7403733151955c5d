"""The problems of a comparison, each under a name of its own and with its reference costs."""

import csv
import io
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from islands.api import FilePath, as_problem
from islands.core.parameters import require_number
from islands.core.registry import registered
from islands.study.variants import listed
from problems.errors import InputError, note
from problems.formats.files import decode, naming, read_bytes
from problems.problem import Problem

Source = Problem | FilePath
Costs = Mapping[str, float] | float | FilePath


class Margin(NamedTuple):
    """A target that lies this far above the best cost."""

    percent: float


@dataclass(frozen=True)
class Instance:
    name: str
    problem: Problem
    best_known: float | None
    target: float | Margin | None = None


def make_instances(
    sources: Source | Iterable[Source],
    best_known: Costs | None,
    reading: dict[str, Any],
    target: Costs | None = None,
) -> list[Instance]:
    if isinstance(sources, Problem | str | PathLike):
        sources = [sources]
    problems: dict[str, Problem] = {}
    aliases = []
    for source in listed("the instances", sources):
        plugged = registered("problem").get(source) if isinstance(source, str) else None
        problem = plugged or as_problem(source, reading)
        numbered = (f"{problem.name} ({copy})" if copy > 1 else problem.name for copy in count(1))
        name = next(name for name in numbered if name not in problems)
        problems[name] = problem
        aliases.append([name] if isinstance(source, Problem) else [Path(source).stem, name])
    known = _costs("best-known cost", best_known, aliases)
    margin = _margin(target)
    targets = [margin] * len(aliases) if margin else _costs("target", target, aliases)
    rows = zip(problems, problems.values(), known, targets, strict=True)
    return [Instance(*row) for row in rows]


def _margin(target: Costs | None) -> Margin | None:
    if not (isinstance(target, str) and target.endswith("%")):
        return None
    percent: Any = target[:-1]
    with suppress(ValueError):
        percent = float(percent)
    require_number("the target's percentage", percent, 0, 1e6)
    return Margin(percent)


def _costs(what: str, given: Costs | None, aliases: list[list[str]]) -> list[float | None]:
    """An instance goes by its file's name without the extension, or by its own."""
    if given is None:
        return [None] * len(aliases)
    table: Mapping[str, Any]
    if isinstance(given, str | PathLike):
        table = _read_table(what, given)
    elif isinstance(given, Mapping):
        table = given
    elif len(aliases) == 1:
        table = {aliases[0][0]: given}
    else:
        raise InputError(f"with several instances, each {what} needs an instance's name")
    values: list[Any] = []
    for names in aliases:
        value = next((table[name] for name in names if name in table), None)
        if value is None:
            instead = ", so it gets the default" * (what == "target")
            note(f"{names[-1]} has no {what}{instead}")
        else:
            with suppress(TypeError, ValueError):
                value = float(value)
            require_number(f"the {what} of {names[-1]}", value, -1e300)
        values.append(value)
    return values


def _read_table(what: str, path: FilePath) -> dict[str, str]:
    with naming(path):
        try:
            rows = csv.DictReader(io.StringIO(decode(read_bytes(path))[0]))
            if not {"name", "value"} <= set(rows.fieldnames or ()):
                raise InputError(f"a table of {what}s needs the columns name and value")
            return {row["name"]: row["value"] for row in rows if row["value"]}
        except csv.Error as error:
            raise InputError(f"this is not a CSV table: {error}") from None
