"""`islands solve`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from islands.catalogue import ALGORITHMS
from islands.cli import options
from islands.cli.options import LIMITS, SEARCH, option
from islands.cli.outcome import Destinations, run_and_present
from islands.cli.reading import with_reading_options
from islands.topologies import TOPOLOGIES

MIGRATION = "Islands"


@with_reading_options
def solve(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A TSPLIB or VRPLIB file, a CSV or xlsx table, or - for stdin."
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
    algorithm: Annotated[
        str, option("--algorithm", "NAME", f"{', '.join(ALGORITHMS)}; auto by default.", SEARCH)
    ] = "auto",
    parameters: Annotated[
        list[str] | None,
        option("--set", "NAME=VALUE", "Set a parameter of the algorithm. Repeatable.", SEARCH),
    ] = None,
    seed: Annotated[
        int | None, option("--seed", "N", "By default one is drawn and reported.", SEARCH)
    ] = None,
    initial: Annotated[
        Path | None, option("--initial", "FILE", "A solution to start from.", SEARCH)
    ] = None,
    plugins: options.Plugins = None,
    islands: Annotated[
        int | None, option("--islands", "N", "By default the algorithm decides.", MIGRATION)
    ] = None,
    topology: Annotated[
        str | None, option("--topology", "NAME", f"{', '.join(TOPOLOGIES)}.", MIGRATION)
    ] = None,
    migrate_every: Annotated[
        int | None, option("--migrate-every", "N", "Generations in an epoch.", MIGRATION)
    ] = None,
    emigrants: Annotated[
        str, option("--emigrants", "WHICH", "Who leaves: best (default) or random.", MIGRATION)
    ] = "best",
    migrants: Annotated[
        int, option("--migrants", "N", "How many leave; 1 by default.", MIGRATION)
    ] = 1,
    replace: Annotated[
        str,
        option("--replace", "WHICH", "Whom they replace: worst (default) or random.", MIGRATION),
    ] = "worst",
    sync: Annotated[
        bool | None,
        option("--sync/--async", None, "Islands wait for each other, unless --time.", MIGRATION),
    ] = None,
    backend: options.Backend = None,
    address: options.Address = None,
    workers: options.Workers = None,
    outputs: options.Outputs = None,
    plot: options.Plot = None,
    checkpoint: options.CheckpointFile = None,
    checkpoint_every: options.CheckpointEvery = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Solve a problem. Ctrl-C stops the search and keeps the best so far."""
    options.load_plugins(plugins)
    problem = options.load_problem(file, reading)
    destinations = Destinations(outputs or [], plot, as_json, quiet)
    destinations.check(problem, reserved=[Path(file)], checkpoint=checkpoint)

    from islands import api  # numba would slow down --help, and errors in the file
    from islands.migration import MigrationPolicy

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
