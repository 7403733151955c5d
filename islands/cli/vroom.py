"""`islands vroom`: stands in for the program `vroom`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from islands.cli import options
from islands.cli.outcome import require_distinct
from islands.cli.reading import with_reading_options
from islands.cli.status import BAD_INPUT, INTERRUPTED
from islands.cli.streams import tell
from problems.errors import InputError


@with_reading_options
def vroom(
    file: Annotated[
        str, typer.Option("--input", "-i", metavar="FILE", help="The request; - is stdin.")
    ] = "-",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="In place of stdout.")
    ] = None,
    limit: Annotated[
        float | None, typer.Option("--limit", "-l", metavar="SECONDS", help="Search this long.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option("--threads", "-t", metavar="N", help="All cores by default.")
    ] = None,
    explore: Annotated[
        int | None, typer.Option("--explore", "-x", metavar="N", help="Has no effect.")
    ] = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Answer a request to VROOM in its solution format, with its options and exit status."""
    from islands import api  # numba would slow down --help
    from problems.formats.files import require_writable
    from problems.formats.vroom.solution import vroom_solution, vroom_source

    require_distinct([Path(file)], [output])
    if output is not None:
        require_writable(output)
    try:
        problem = options.load_problem(file, reading, quiet=True)
        vroom_source(problem)
        result = api.solve(problem, time=limit, workers=threads)
    except InputError as error:
        tell(f"error: {error}")
        _answer({"code": BAD_INPUT, "error": str(error)}, output)
        raise typer.Exit(BAD_INPUT) from None
    _answer(vroom_solution(problem, result.routes, result.vehicles, result.to_dict()), output)
    if result.stop == "interrupted":
        raise typer.Exit(INTERRUPTED)


def _answer(content: dict[str, Any], output: Path | None) -> None:
    from problems.formats.files import write_atomically

    if output is None:
        typer.echo(json.dumps(content))
    else:
        write_atomically(output, f"{json.dumps(content)}\n".encode())
