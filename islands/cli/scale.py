"""`islands scale`."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from islands.cli import options
from islands.cli.options import LIMITS, OUTPUT, WHERE, option
from islands.cli.outcome import require_distinct
from islands.cli.reading import input_files, with_reading_options
from islands.cli.status import INFEASIBLE, INTERRUPTED
from islands.cli.streams import present
from islands.cli.tally import counting
from islands.core.errors import RunError
from problems.errors import InputError

if TYPE_CHECKING:
    from islands.study.scaling import Scaling


@with_reading_options
def scale(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The problem.")],
    time: Annotated[float, option("--time", "SECONDS", "Of each run; 5 by default.", LIMITS)] = 5,
    runs: Annotated[
        int, option("--runs", "N", "For each number of workers; 5 by default.", LIMITS)
    ] = 5,
    target: Annotated[
        float | None,
        option("--target", "COST", "By default the worst result of the fewest workers.", LIMITS),
    ] = None,
    worth: Annotated[
        bool,
        option("--worth/--no-worth", None, "Also run one worker for longer, to compare.", LIMITS),
    ] = True,
    algorithm: options.Algorithm = "auto",
    parameters: options.Parameters = None,
    seed: options.FirstSeed = 1,
    plugins: options.Plugins = None,
    islands: options.Islands = None,
    topology: options.Topology = None,
    backend: options.Backend = None,
    address: options.Address = None,
    workers: Annotated[
        str | None, option("--workers", "A,B", "By default 1, 2, 4 and so on to all cores.", WHERE)
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        option("--output", "FILE", "The runs as .csv, or all as .json. Repeatable.", OUTPUT),
    ] = None,
    plot: Annotated[
        Path | None, option("--plot", "FILE", "Draw the curves, .png or .svg.", OUTPUT)
    ] = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Measure what more workers are worth, and the work that they do."""
    from islands.reports.export import ROWS, check_destination
    from islands.study import scaling  # numba would slow down --help

    options.load_plugins(plugins)
    problem = options.load_problem(file, reading, quiet)
    require_distinct([*input_files(file, reading), *(plugins or ())], [*(outputs or ()), plot])
    for path in outputs or ():
        check_destination(path, ROWS)
    if plot is not None:
        from islands.reports.figures import check_plot

        check_plot(plot)
    with counting(quiet) as progress:
        study = scaling.scale(
            problem,
            time=time,
            workers=None if workers is None else _counts(workers),
            runs=runs,
            seed=seed,
            target=target,
            progress=progress,
            worth=worth,
            algorithm=algorithm,
            parameters=options.named_values("--set", parameters),
            islands=islands,
            topology=topology,
            backend=backend,
            address=address,
        )
    _present(study, as_json, outputs or [], plot)
    if study.error is not None:
        raise RunError(study.error)
    if study.interrupted:
        raise typer.Exit(INTERRUPTED)
    if all(run.cost is None for run in study.runs):
        raise typer.Exit(INFEASIBLE)


def _counts(text: str) -> list[int]:
    try:
        return [int(count) for count in text.split(",")]
    except ValueError:
        raise InputError(f"--workers takes numbers with commas, like 1,2,4, not {text!r}") from None


def _present(study: "Scaling", as_json: bool, outputs: list[Path], plot: Path | None) -> None:
    writers = [partial(study.write, path) for path in outputs]
    if plot is not None:
        writers.append(partial(study.plot, plot))
    present(json.dumps(study.to_dict()) if as_json else str(study), writers)
