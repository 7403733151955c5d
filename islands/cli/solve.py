"""`islands solve`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from islands.cli import options
from islands.cli.options import LIMITS, SEARCH, option
from islands.cli.outcome import Destinations, require_distinct, run_and_present
from islands.cli.reading import input_files, with_reading_options


@with_reading_options
def solve(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="A CSV or xlsx table, a benchmark file, VROOM's JSON, or - for stdin.",
        ),
    ],
    time: Annotated[float | None, option("--time", "SECONDS", "Search this long.", LIMITS)] = None,
    generations: Annotated[
        int | None,
        option("--generations", "N", "Generations for each island; repeatable by seed.", LIMITS),
    ] = None,
    target: Annotated[
        float | None, option("--target", "COST", "Stop early at this cost or less.", LIMITS)
    ] = None,
    algorithm: options.Algorithm = "auto",
    parameters: options.Parameters = None,
    seed: Annotated[
        int | None, option("--seed", "N", "By default one is drawn and reported.", SEARCH)
    ] = None,
    initial: Annotated[
        Path | None, option("--initial", "FILE", "A solution to start from.", SEARCH)
    ] = None,
    plugins: options.Plugins = None,
    islands: options.Islands = None,
    topology: options.Topology = None,
    migrate_every: options.MigrateEvery = None,
    emigrants: options.Emigrants = "best",
    migrants: options.Migrants = 1,
    replace: options.Replace = "worst",
    sync: options.Sync = None,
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
    *,
    reading: dict[str, Any],
    prepare: Callable[[Any], Any] = lambda problem: problem,
    plan: Path | None = None,
) -> None:
    """Solve a problem. Ctrl-C stops the search and keeps the best so far."""
    options.load_plugins(plugins)
    problem = prepare(options.load_problem(file, reading, quiet))
    destinations = Destinations(outputs or [], plot, report, trace, as_json, quiet)
    destinations.check(problem, reserved=input_files(file, reading), checkpoint=checkpoint)
    if start := initial or plan:  # only a new solution may take its place
        require_distinct([start], [plot, report, trace, checkpoint])

    from islands import api  # numba would slow down --help, and errors in the file
    from islands.core.migration import MigrationPolicy

    search = partial(
        api.solve,
        problem,
        algorithm=algorithm,
        parameters=options.named_values("--set", parameters),
        time=time,
        generations=generations,
        target=target,
        seed=seed,
        initial=initial,
        islands=islands,
        topology=topology,
        migrate_every=migrate_every,
        migration=MigrationPolicy(emigrants, migrants, replace),
        sync=sync,
        backend=backend,
        address=address,
        workers=workers,
        checkpoint=checkpoint,
        checkpoint_every=checkpoint_every,
    )
    run_and_present(search, destinations)
