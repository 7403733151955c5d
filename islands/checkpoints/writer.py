"""Saves a run beside its search, and never overwrites what is not this run's."""

import logging
import os
from itertools import count
from pathlib import Path
from threading import Thread
from time import perf_counter

from islands.checkpoints.encoding import plain_parameters, plain_problem
from islands.checkpoints.own_topology import plain_topology
from islands.checkpoints.pieces import copy_file, looks_like_checkpoint, write_pieces
from islands.checkpoints.saved_run import SavedRun, run_as_pieces
from islands.checkpoints.upgrades import current_version
from islands.core.messages import pack
from islands.core.settings import Settings
from problems.errors import InputError
from problems.formats import Solution
from problems.formats.files import require_writable
from problems.problem import Problem

# Writing waits until it takes no more than this share of the time.
WRITING_SHARE = 0.1

log = logging.getLogger("islands")


def require_checkpoint_path(path: Path) -> None:
    require_writable(path)
    if path.is_file() and path.stat().st_size and not looks_like_checkpoint(path):
        raise InputError(f"{path}: this is not a checkpoint, and would be overwritten")


def set_aside(path: Path | None, unless: Path | None = None) -> None:
    """Keeps another run's checkpoint, which a repeated command would replace with a new start."""
    if path is None or not path.is_file() or not path.stat().st_size:
        return
    if unless is None or path.resolve() != unless.resolve():
        names = (path.with_name(f"{path.name}.{number}") for number in count(1))
        kept = next(name for name in names if not os.path.lexists(name))
        copy_file(path, kept)
        log.warning("%s holds another run, which is kept as %s.", path, kept)


class CheckpointWriter:
    """A write that fails leaves the previous file, warns, and does not end the search."""

    def __init__(
        self,
        path: Path,
        interval: float,
        problem: Problem,
        settings: Settings,
        initial: Solution | None,
    ) -> None:
        self.interval = interval
        self._path = path
        self._problem = pack(plain_problem(problem))
        self._settings = vars(settings) | {
            "parameters": plain_parameters(settings.parameters),
            "migration": vars(settings.migration),
        }
        del self._settings["own_topology"]
        own = plain_topology(settings)
        self._topology = {} if own is None else {"own_topology": own}
        self._initial: dict[str, object] = {"initial": None if initial is None else initial.routes}
        if initial and initial.vehicles is not None:
            self._initial["initial_vehicles"] = initial.vehicles
        self._due_at = 0.0
        self._thread: Thread | None = None
        self._warned = False

    def due(self) -> bool:
        return perf_counter() >= self._due_at and not (self._thread and self._thread.is_alive())

    def write_in_background(self, run: SavedRun) -> None:
        self.join()
        self._thread = Thread(target=self._write, args=(run,), name="checkpoint")
        self._thread.start()

    def join(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def _write(self, run: SavedRun) -> None:
        started = perf_counter()
        try:
            pieces = [self._problem, self._request(len(run.islands)), *run_as_pieces(run)]
            write_pieces(self._path, current_version(), pieces)
            self._warned = False
        except Exception as error:
            if not self._warned:
                log.warning(
                    "The checkpoint was not written, and any earlier one is kept: %s", error
                )
            self._warned = True
        self._due_at = started + max(self.interval, (perf_counter() - started) / WRITING_SHARE)

    def _request(self, islands: int) -> bytes:
        settings = self._settings | {"islands": islands}
        extras = self._initial | self._topology
        return pack({"settings": settings, **extras, "interval": self.interval})
