"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from islands.registry import load_plugin, registered
from problems.errors import InputError

if TYPE_CHECKING:
    from problems.problem import Problem

LIMITS, SEARCH, WHERE, OUTPUT = "Limits", "Search", "Where it runs", "Output"


def option(flag: str, metavar: str | None, words: str, panel: str) -> Any:
    return typer.Option(
        flag, metavar=metavar, help=words, rich_help_panel=panel, show_default=False
    )


Plugins = Annotated[
    list[Path] | None,
    option("--plugin", "FILE", "A Python file with your own parts. Repeatable.", SEARCH),
]
Backend = Annotated[
    str | None, option("--backend", "NAME", "local (threads, the default) or ray (actors).", WHERE)
]
Address = Annotated[
    str | None, option("--address", "HOST:PORT", "Join this Ray cluster; implies ray.", WHERE)
]
Workers = Annotated[int | None, option("--workers", "N", "Cores to use; all by default.", WHERE)]
CheckpointFile = Annotated[
    Path | None, option("--checkpoint", "FILE", "Save the run here, for `islands resume`.", OUTPUT)
]
CheckpointEvery = Annotated[
    float | None, option("--checkpoint-every", "SECONDS", "Between saves; 30 by default.", OUTPUT)
]
Outputs = Annotated[
    list[Path] | None,
    option("--output", "FILE", "Write .sol, .tour, .json, .csv or .geojson. Repeatable.", OUTPUT),
]
Plot = Annotated[
    Path | None, option("--plot", "FILE", "Draw routes and convergence, .png or .svg.", OUTPUT)
]
Json = Annotated[bool, option("--json", None, "Print one JSON object.", OUTPUT)]
Quiet = Annotated[bool, option("--quiet", None, "Show no progress.", OUTPUT)]


def load_plugins(paths: list[Path] | None) -> None:
    for path in paths or ():
        load_plugin(path)


def named_values(flag: str, pairs: list[str] | None) -> dict[str, str]:
    values = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{flag} takes NAME=VALUE, not {pair!r}")
        values[name.strip().replace("-", "_")] = value
    return values


def load_problem(file: str, reading: dict[str, Any]) -> "Problem":
    """A plugin's problem goes by its name, in place of a file."""
    from problems.formats import read  # NumPy would slow down --help

    problem: Problem = registered("problem").get(file) or read(file, **reading)
    return problem
