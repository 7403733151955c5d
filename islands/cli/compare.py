"""`islands compare`."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from islands.cli import options
from islands.cli.options import LIMITS, OUTPUT, SEARCH, option
from islands.cli.outcome import require_distinct
from islands.cli.reading import input_files, with_reading_options
from islands.cli.status import FAILED, INFEASIBLE, INTERRUPTED
from islands.cli.streams import present
from islands.cli.tally import counting
from islands.core.topologies import TOPOLOGIES

if TYPE_CHECKING:
    from islands.study.comparison import Comparison


@with_reading_options
def compare(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="The instances.")],
    runs: Annotated[int, option("--runs", "N", "Of each variant; 20 by default.", LIMITS)] = 20,
    time: Annotated[
        float | None, option("--time", "SECONDS", "For each run, on one core.", LIMITS)
    ] = None,
    generations: Annotated[
        int | None, option("--generations", "N", "For each island; repeatable by seed.", LIMITS)
    ] = None,
    algorithms: Annotated[
        str, option("--algorithms", "A,B", "maipa,iga by default.", SEARCH)
    ] = "maipa,iga",
    topologies: Annotated[
        str | None, option("--topologies", "A,B", f"Of {', '.join(TOPOLOGIES)}.", SEARCH)
    ] = None,
    vary: Annotated[
        list[str] | None,
        option("--vary", "NAME=A,B", "Try each value, as in islands=4,32. Repeatable.", SEARCH),
    ] = None,
    parameters: options.Parameters = None,
    seed: options.FirstSeed = 1,
    plugins: options.Plugins = None,
    islands: options.Islands = None,
    migrate_every: options.MigrateEvery = None,
    emigrants: options.Emigrants = "best",
    migrants: options.Migrants = 1,
    replace: options.Replace = "worst",
    sync: options.Sync = None,
    backend: options.Backend = None,
    address: options.Address = None,
    workers: options.Workers = None,
    best_known: Annotated[
        list[str] | None,
        option("--best-known", "COSTS", "A cost, NAME=COST (repeatable) or a CSV file.", OUTPUT),
    ] = None,
    target: Annotated[
        list[str] | None,
        option("--target", "COSTS", "To time the runs to: as --best-known, or 1%.", OUTPUT),
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        option("--output", "FILE", "The runs as .csv, or all as .json. Repeatable.", OUTPUT),
    ] = None,
    summary: Annotated[
        Path | None, option("--summary", "FILE", "The statistics as .csv.", OUTPUT)
    ] = None,
    tests: Annotated[Path | None, option("--tests", "FILE", "The tests as .csv.", OUTPUT)] = None,
    report: options.Report = None,
    save: Annotated[
        Path | None, option("--save", "FILE", "Keep the runs here, and reuse them.", OUTPUT)
    ] = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Compare algorithms and topologies over many seeds. Repeat the command to carry on."""
    from islands.reports.export import (  # NumPy would slow down --help
        PAGES,
        ROWS,
        check_destination,
    )

    options.load_plugins(plugins)
    known, targets = _costs(best_known), _costs(target)
    named = [*((path, "runs") for path in outputs or ()), (summary, "summary"), (tests, "tests")]
    tables = [(path, table) for path, table in named if path is not None]
    read = [path for file in files for path in input_files(file, reading)]
    cost_files = [costs for costs in (known, targets) if isinstance(costs, Path)]
    inputs = [*read, *(plugins or ()), *cost_files]
    require_distinct(inputs, [*(path for path, _ in tables), report, save])
    for path, _ in tables:
        check_destination(path, ROWS)
    if report is not None:
        check_destination(report, PAGES)

    from islands.core.migration import MigrationPolicy
    from islands.study import api

    with counting(quiet) as progress:
        comparison = api.compare(
            files,
            algorithms=algorithms,
            topologies=topologies,
            vary=options.named_values("--vary", vary),
            runs=runs,
            seed=seed,
            time=time,
            generations=generations,
            parameters=options.named_values("--set", parameters),
            islands=islands,
            migrate_every=migrate_every,
            migration=MigrationPolicy(emigrants, migrants, replace),
            sync=sync,
            best_known=known,
            target=targets,
            save=save,
            backend=backend,
            address=address,
            workers=workers,
            progress=progress,
            **reading,
        )
    writers = [partial(comparison.write, path, table) for path, table in tables]
    if report is not None:
        writers.append(partial(comparison.report, report))
    present(json.dumps(comparison.to_dict()) if as_json else str(comparison), writers)
    raise typer.Exit(_status(comparison))


def _costs(given: list[str] | None) -> Any:
    if not given:
        return None
    if len(given) > 1 or ("=" in given[0] and not Path(given[0]).exists()):
        return {name: cost for name, _, cost in (pair.rpartition("=") for pair in given)}
    try:
        return float(given[0])
    except ValueError:
        return given[0] if given[0].endswith("%") else Path(given[0])


def _status(comparison: "Comparison") -> int:
    if comparison.interrupted:
        return INTERRUPTED
    if any(run.error is not None for run in comparison.runs):
        return FAILED
    solved = {run.instance for run in comparison.runs if run.feasible}
    return 0 if len(solved) == len(comparison.instances) else INFEASIBLE
