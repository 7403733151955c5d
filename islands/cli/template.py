"""`islands template`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from islands.cli.streams import tell


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .xlsx workbook.")],
) -> None:
    """Write a filled-in workbook of stops and vehicles to start from."""
    from problems.formats.tables.template import write_template  # NumPy would slow down --help

    write_template(file)
    tell(f"Wrote {file}. Put in your own rows, then run: islands solve {shlex.quote(str(file))}")
