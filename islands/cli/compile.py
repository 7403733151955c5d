"""`islands compile`."""

from typing import Annotated

import typer

from islands.cli.streams import tell


def compile(
    algorithms: Annotated[
        list[str] | None,
        typer.Option("--algorithm", metavar="NAME", help="Only this one. Repeatable."),
    ] = None,
    kinds: Annotated[
        list[str] | None,
        typer.Option("--kind", metavar="KIND", help="Only this kind of problem. Repeatable."),
    ] = None,
) -> None:
    """Compile the searches now, so that no first run has to: for an image or a cluster's nodes."""
    from islands.precompile import compile_ahead  # numba would slow down --help
    from problems.cache import cache_folder

    compile_ahead(algorithms or (), kinds or ())
    tell(f"The compiled searches are in {cache_folder()}.")
