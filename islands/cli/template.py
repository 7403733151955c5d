"""`islands template`."""

import os
import shlex
import subprocess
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
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    tell(f"Wrote {file}. Put in your own rows, then run: {join(['islands', 'solve', str(file)])}")
