"""`islands resume`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from islands.cli import options
from islands.cli.options import LIMITS, option
from islands.cli.outcome import Destinations, run_and_present
from problems.errors import InputError


def resume(
    file: Annotated[
        Path, typer.Argument(metavar="CHECKPOINT", help="From `islands solve --checkpoint`.")
    ],
    time: Annotated[
        float | None, option("--time", "SECONDS", "Search this much longer.", LIMITS)
    ] = None,
    generations: Annotated[
        int | None, option("--generations", "N", "Run this many more on each island.", LIMITS)
    ] = None,
    plugins: options.Plugins = None,
    backend: options.Backend = None,
    address: options.Address = None,
    workers: options.Workers = None,
    outputs: options.Outputs = None,
    plot: options.Plot = None,
    report: options.Report = None,
    trace: options.Trace = None,
    checkpoint: options.CheckpointFile = None,
    checkpoint_every: options.CheckpointEvery = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Carry on from a checkpoint, by default to the end of its budget, and go on saving to it."""
    from islands import api  # numba would slow down --help
    from islands.checkpoints.file import read_checkpoint

    options.load_plugins(plugins)
    destinations = Destinations(outputs or [], plot, report, trace, as_json, quiet)
    if outputs or plot or report or trace:
        reserved = [file, checkpoint or file]
        destinations.check(read_checkpoint(file).problem, reserved=reserved, checkpoint=None)
        for path in filter(None, [*destinations.outputs, report, trace]):
            _require_no_input(path)
    search = partial(
        api.resume,
        file,
        time=time,
        generations=generations,
        backend=backend,
        address=address,
        workers=workers,
        checkpoint=checkpoint,
        checkpoint_every=checkpoint_every,
    )
    run_and_present(search, destinations)


def _require_no_input(path: Path) -> None:
    """A checkpoint does not know its input files, which may also have moved since."""
    from problems.formats.outputs import may_be_an_input

    if may_be_an_input(path):
        raise InputError(f"{path}: this is no earlier result and may be the input, so it is kept")
