"""`solve` and `resume`."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from islands.checkpoints.file import blaming, read_checkpoint
from islands.checkpoints.writer import require_checkpoint_path
from islands.core.migration import MigrationPolicy
from islands.core.own_topologies import GivenTopology, with_topology
from islands.core.parameters import require_number
from islands.core.progress import Progress
from islands.core.settings import Request
from islands.demes.catalogue import require_algorithm
from islands.initial import Initial, start_from
from islands.result import Result
from islands.solver import RunOptions, Solver
from problems.errors import InputError
from problems.formats import read
from problems.formats.tables.frames import Frame, is_frame
from problems.problem import Problem

FilePath = str | PathLike[str]
CHECKPOINT_SECONDS = 30.0


def solve(
    source: Problem | FilePath | Frame,
    /,
    *,
    algorithm: str = "auto",
    parameters: Mapping[str, Any] | None = None,
    time: float | None = None,
    generations: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    initial: Initial | None = None,
    islands: int | None = None,
    topology: GivenTopology = None,
    migrate_every: int | None = None,
    migration: MigrationPolicy | None = None,
    sync: bool | None = None,
    backend: str | None = None,
    address: str | None = None,
    workers: int | None = None,
    checkpoint: FilePath | None = None,
    checkpoint_every: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    **reading: Any,
) -> Result:
    """Solves a problem, or a file or a frame, for which `reading` holds the options of `read`.

    The search ends after `time` seconds, after `generations` on each island, or at a cost of
    `target` or less. With neither of the first two, the algorithm's own rule ends it. Without a
    time limit, a seed gives the same result on any backend and any number of workers.

    `progress` is called a few times a second; if it returns True, the run stops as it does on
    Ctrl-C, and the best so far is returned. The result is never worse than `initial`, which for
    a fleet may be the plan of another day.

    Raises InputError for a bad file or request, and RunError if the search could not go on.
    """
    require_algorithm(algorithm)
    request = Request(
        algorithm=algorithm,
        parameters=parameters or {},
        time=time,
        generations=generations,
        target=target,
        seed=seed,
        islands=islands,
        migrate_every=migrate_every,
        migration=migration or MigrationPolicy(),
        sync=sync,
    )
    request = with_topology(request, topology)
    options = _options(backend, address, workers, checkpoint, checkpoint_every, progress)
    problem = as_problem(source, reading)
    start = None if initial is None else start_from(problem, initial)
    return Solver(problem, request, start, options).solve(notes=True)


def resume(
    path: FilePath,
    /,
    *,
    time: float | None = None,
    generations: int | None = None,
    backend: str | None = None,
    address: str | None = None,
    workers: int | None = None,
    checkpoint: FilePath | None = None,
    checkpoint_every: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    topology: GivenTopology = None,
) -> Result:
    """Carries on from a checkpoint, to the end of its budget or for `time` or `generations` more.

    The run goes on saving to the same file, or to `checkpoint`. A file holds no code, so a
    `topology` that was a plain function has to be given again.
    """
    more = Request(time=time, generations=generations)
    saved = read_checkpoint(Path(path), topology)
    interval = saved.interval if checkpoint_every is None else checkpoint_every
    options = _options(backend, address, workers, checkpoint or path, interval, progress)
    with blaming(saved.path):
        solver = Solver(saved.problem, saved.settings, saved.initial, options)
    return solver.resume(saved, more)


def _options(
    backend: str | None,
    address: str | None,
    workers: int | None,
    checkpoint: FilePath | None,
    interval: float | None,
    progress: Callable[[Progress], object] | None,
) -> RunOptions:
    if checkpoint is None and interval is not None:
        raise InputError("checkpoint_every needs a checkpoint file to write to")
    interval = CHECKPOINT_SECONDS if interval is None else interval
    require_number("checkpoint_every", interval, 0)
    if checkpoint is not None:
        require_checkpoint_path(Path(checkpoint))
    return RunOptions(
        backend=backend,
        address=address,
        workers=workers,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        checkpoint_every=float(interval),
        progress=progress,
    )


def as_problem(source: Problem | FilePath | Frame, reading: dict[str, Any]) -> Problem:
    if isinstance(source, str | PathLike) or is_frame(source):
        return read(source, **reading)
    if not isinstance(source, Problem):
        raise InputError(f"solve takes a problem or a path, not a {type(source).__name__}")
    if reading:
        raise InputError(
            f"unknown option {next(iter(reading))!r} for a problem that is already made"
        )
    return source
