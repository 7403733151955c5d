"""The `islands` command: a thin layer over the Python interface."""

import gc
import logging
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from islands.cli.check import check
from islands.cli.compare import compare
from islands.cli.compile import compile
from islands.cli.help import Command, Group
from islands.cli.replan import replan
from islands.cli.resume import resume
from islands.cli.scale import scale
from islands.cli.solve import solve
from islands.cli.status import BAD_INPUT, FAILED
from islands.cli.streams import guarded_stdout, redirect_as_utf8, tell
from islands.cli.template import template
from islands.cli.vroom import vroom
from islands.core.errors import RunError
from islands.version import VERSION
from problems.errors import InputError, InputWarning

app = typer.Typer(
    cls=Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for command in (solve, replan, resume, check, compare, scale, template):
    app.command(cls=Command, no_args_is_help=True)(command)
for command in (vroom, compile):
    app.command(cls=Command)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"route-islands {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, help="Print the version."),
    ] = False,
) -> None:
    """Plans tours and vehicle routes with searches side by side, and compares algorithms.

    To start, run `islands template day.xlsx`, and then `islands solve day.xlsx`.

    Exit status: 0 solved, 1 not feasible, 2 bad input, 3 the run failed, 130 interrupted.
    """


class _Messages(logging.Handler):
    """Looks stderr up for each line, since the live view takes it over."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    label = "note" if issubclass(category, InputWarning) else category.__name__
    tell(f"{label}: {message}")


def main() -> None:
    redirect_as_utf8()
    log = logging.getLogger("islands")
    log.addHandler(_Messages())
    log.setLevel(logging.INFO)
    log.propagate = False
    warnings.showwarning = _show_warning
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Importing numba makes many objects that all live to the end; collecting only costs time.
    gc.set_threshold(1_000_000)
    try:
        with guarded_stdout():
            app(prog_name="islands")
    except (InputError, RunError) as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    finally:
        gc.freeze()
