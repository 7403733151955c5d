"""A run in one msgpack file, with a version and a checksum. See docs/reference/files.md."""

import hashlib
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from threading import Thread
from time import perf_counter
from typing import Any, NamedTuple

import msgpack

from islands.checkpoints.encoding import plain_parameters, plain_problem, restored_problem
from islands.checkpoints.upgrades import current_version, upgraded
from islands.core.messages import Order, pack, unpack
from islands.core.migration import MigrationPolicy
from islands.core.settings import Settings
from islands.core.states import restored_float, restored_int, restored_record
from operators.space import Space
from problems.errors import InputError
from problems.formats import Solution
from problems.formats.files import require_writable, write_atomically
from problems.problem import Problem

FORMAT = "route-islands checkpoint"
PARTS = ("problem", "request", "run")
# Writing waits until it takes no more than this share of the time.
WRITING_SHARE = 0.1

log = logging.getLogger("islands")


class SavedIsland(NamedTuple):
    snapshot: bytes | None
    journal: list[Order]
    restarts: int


class SavedRun(NamedTuple):
    seconds: float
    coordinator: dict[str, Any] | None
    coordinator_restarts: int
    islands: list[SavedIsland]


def fresh_run(islands: int) -> SavedRun:
    return SavedRun(0.0, None, 0, [SavedIsland(None, [], 0)] * islands)


def require_checkpoint_path(path: Path) -> None:
    require_writable(path)
    if path.is_file() and path.stat().st_size and not _looks_like_checkpoint(path):
        raise InputError(f"{path}: this is not a checkpoint, and would be overwritten")


def set_aside(path: Path | None, unless: Path | None = None) -> None:
    """Keeps another run's checkpoint, which a repeated command would replace with a new start."""
    if path is None or not path.is_file() or not path.stat().st_size:
        return
    if unless is None or path.resolve() != unless.resolve():
        names = (path.with_name(f"{path.name}.{number}") for number in count(1))
        kept = next(name for name in names if not os.path.lexists(name))
        with _reading(path):
            write_atomically(kept, path.read_bytes())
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
        fields = vars(settings) | {
            "parameters": plain_parameters(settings.parameters),
            "migration": vars(settings.migration),
        }
        routes = None if initial is None else initial.routes
        request: dict[str, Any] = {"settings": fields, "initial": routes, "interval": interval}
        if initial and initial.vehicles is not None:
            request["initial_vehicles"] = initial.vehicles
        self._request = pack(request)
        self._due_at = 0.0
        self._thread: Thread | None = None
        self._warned = False

    def due(self) -> bool:
        return perf_counter() >= self._due_at and not (self._thread and self._thread.is_alive())

    def write_in_background(self, run: SavedRun) -> None:
        started = perf_counter()
        islands = [
            island._asdict() | {"journal": [order._asdict() for order in island.journal]}
            for island in run.islands
        ]
        packed = pack(run._asdict() | {"islands": islands})
        self.join()
        self._thread = Thread(target=self._write, args=(packed, started), name="checkpoint")
        self._thread.start()

    def join(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def _write(self, run: bytes, started: float) -> None:
        parts = dict(zip(PARTS, (self._problem, self._request, run), strict=True))
        version = current_version()
        header = {"format": FORMAT, "version": version, "sha256": checksum(parts, version)}
        try:
            write_atomically(self._path, msgpack.packb(header | parts))
            self._warned = False
        except (OSError, InputError) as error:
            if not self._warned:
                log.warning(
                    "The checkpoint was not written, and any earlier one is kept: %s", error
                )
            self._warned = True
        self._due_at = started + max(self.interval, (perf_counter() - started) / WRITING_SHARE)


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    problem: Problem
    settings: Settings
    initial: Solution | None
    interval: float
    _run: bytes

    def run(self, space: Space) -> SavedRun:
        """Every solution in it has passed the space's checks; islands check their snapshots."""
        with blaming(self.path):
            run = unpack(self._run, space.validate)
            for island in run["islands"]:
                island["journal"] = [restored_record(Order, order) for order in island["journal"]]
            run["islands"] = [restored_record(SavedIsland, island) for island in run["islands"]]
            if len(run["islands"]) != self.settings.islands:
                raise InputError("the saved islands do not match the settings")
            restored_float(run["seconds"], 0, 1e9)
            restored_int(run["coordinator_restarts"])
            return restored_record(SavedRun, run)


def read_checkpoint(path: Path) -> Checkpoint:
    parts, version = _verified_parts(path)
    with blaming(path):
        parts = upgraded(parts, version)
        request = unpack(parts["request"])
        saved = request["settings"]
        settings = Settings(**saved | {"migration": MigrationPolicy(**saved["migration"])})
        problem = restored_problem(unpack(parts["problem"]))
        routes, vehicles = request["initial"], request.get("initial_vehicles")
        initial = None if routes is None else Solution(routes, vehicles=vehicles)
        if initial and initial.check(problem).broken:
            raise InputError("the saved start solution does not fit the problem")
        interval = restored_float(request["interval"], 0)
        return Checkpoint(path, problem, settings, initial, interval, parts["run"])


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Whatever goes wrong while saved data is taken in is the file's fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: cannot resume: {error}") from None
    except (
        AttributeError,
        LookupError,
        OverflowError,
        SyntaxError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"{path}: the checkpoint's contents are damaged ({error!r})") from None


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _looks_like_checkpoint(path: Path) -> bool:
    with _reading(path), path.open("rb") as file:
        return FORMAT.encode() in file.read(64)


def _verified_parts(path: Path) -> tuple[dict[str, bytes], int]:
    if not _looks_like_checkpoint(path):
        raise InputError(f"{path}: not a checkpoint of route-islands")
    with _reading(path):
        data = path.read_bytes()
    damaged = InputError(f"{path}: the checkpoint is damaged or cut off")
    try:
        saved = msgpack.unpackb(data)
        version = saved["version"]
        if type(version) is not int or version < 1:
            raise damaged
        if version > current_version():
            raise InputError(
                f"{path}: the checkpoint has format version {version}, and this release "
                f"reads up to {current_version()}; upgrade route-islands"
            )
        parts = {name: saved[name] for name in PARTS}
        if (saved["format"], saved["sha256"]) != (FORMAT, checksum(parts, version)):
            raise damaged
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise damaged from None
    return parts, version


def checksum(parts: dict[str, bytes], version: int) -> bytes:
    """After version 1 it covers the version, so that damage cannot choose the wrong upgrades."""
    digest = hashlib.sha256(str(version).encode() if version > 1 else b"")
    for name in PARTS:
        digest.update(parts[name])
    return digest.digest()
