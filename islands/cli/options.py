"""Options that several commands share."""

import logging
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from islands.cli.streams import tell
from islands.core.registry import load_plugin, registered
from islands.core.topologies import TOPOLOGIES
from islands.demes.catalogue import ALGORITHMS
from problems.errors import InputError

if TYPE_CHECKING:
    from problems.problem import Problem

LIMITS, SEARCH, WHERE, OUTPUT = "Limits", "Search", "Where it runs", "Output"
MIGRATION = "Islands"


def option(flag: str, metavar: str | None, words: str, panel: str) -> Any:
    return typer.Option(
        flag, metavar=metavar, help=words, rich_help_panel=panel, show_default=False
    )


Algorithm = Annotated[
    str, option("--algorithm", "NAME", f"{', '.join(ALGORITHMS)}; auto by default.", SEARCH)
]
Parameters = Annotated[
    list[str] | None,
    option("--set", "NAME=VALUE", "Set a parameter of the algorithm. Repeatable.", SEARCH),
]
Islands = Annotated[
    int | None, option("--islands", "N", "By default the algorithm decides.", MIGRATION)
]
Topology = Annotated[
    str | None, option("--topology", "NAME", f"{', '.join(TOPOLOGIES)}.", MIGRATION)
]
MigrateEvery = Annotated[
    int | None, option("--migrate-every", "N", "Generations in an epoch.", MIGRATION)
]
Emigrants = Annotated[
    str, option("--emigrants", "WHICH", "Who leaves: best (default) or random.", MIGRATION)
]
Migrants = Annotated[int, option("--migrants", "N", "How many leave; 1 by default.", MIGRATION)]
Replace = Annotated[
    str,
    option("--replace", "WHICH", "Whom they replace: worst (default) or random.", MIGRATION),
]
Sync = Annotated[
    bool | None,
    option("--sync/--async", None, "Islands wait for each other, unless --time.", MIGRATION),
]
FirstSeed = Annotated[int, option("--seed", "N", "The first seed; 1 by default.", SEARCH)]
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
    option(
        "--output", "FILE", "Write .xlsx, .csv, .geojson, .json, .sol or .tour. Repeatable.", OUTPUT
    ),
]
Plot = Annotated[
    Path | None, option("--plot", "FILE", "Draw routes and convergence, .png or .svg.", OUTPUT)
]
Report = Annotated[
    Path | None, option("--report", "FILE", "Write one .html page that works offline.", OUTPUT)
]
Trace = Annotated[
    Path | None, option("--trace", "FILE", "Write the search's course as .json.", OUTPUT)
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


def load_problem(file: str, reading: dict[str, Any], quiet: bool = False) -> "Problem":
    """Says how the input was read. A plugin's problem goes by its name, in place of a file."""
    from problems.formats import read  # NumPy would slow down --help
    from problems.statement import statement_lines

    for progress in ("islands.osrm", "islands.compiler"):
        logging.getLogger(progress).disabled = quiet
    with warnings.catch_warnings(record=True) as notes:
        problem: Problem = registered("problem").get(file) or read(file, **reading)
    if not quiet:
        tell("\n".join(statement_lines(problem)))
    for note in notes:
        warnings.showwarning(note.message, note.category, note.filename, note.lineno)
    return problem
