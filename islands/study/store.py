"""A study's finished runs, as lines of JSON that are only added to. See docs/reference/files.md."""

import json
import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from islands.study.run import Record, restored
from islands.version import VERSION as RELEASE
from problems.errors import InputError
from problems.formats.files import require_writable

FORMAT = "route-islands study"
VERSION = 1
_LONGEST_HEADER = 1000

log = logging.getLogger("islands")


class Key(NamedTuple):
    """A saved run stands in for another only if these agree. `settings` is canonical JSON.

    `reads` covers what the user's parts read and call. Release 0.1 did not record it.
    """

    problem: str
    settings: str
    seed: int
    reads: str = ""

    @classmethod
    def of(cls, problem: str, settings: Mapping[str, Any], seed: int, reads: str) -> "Key":
        return cls(problem, json.dumps(settings, sort_keys=True), seed, reads)


class Store:
    """Opening it reads `records`, and makes the file if there is none.

    A study goes on without a file that cannot be used, unless the user `asked_for` it.
    """

    def __init__(self, path: Path, *, asked_for: bool = True) -> None:
        self.path = path
        self.records: dict[Key, Record] = {}
        self.releases: dict[Key, str] = {}
        self._warned, self.usable = False, True
        try:
            self._open(path)
        except InputError as error:
            if asked_for:
                raise
            log.warning("Runs are not being saved. %s", error)
            self.usable = False

    def _open(self, path: Path) -> None:
        require_writable(path)
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: a study can only be saved in a regular file")
        try:
            if path.exists() and path.stat().st_size:
                self._read()
            else:
                self._append({"format": FORMAT, "version": VERSION})
        except OSError as error:
            raise InputError(f"{path}: cannot hold the study: {error.strerror}") from None

    def saved_as(self, key: Key) -> Key:
        """A run that was saved without `reads` is taken whatever they are."""
        return key if key in self.records else key._replace(reads="")

    def add(self, key: Key, instance: str, record: Record) -> None:
        """A write that fails warns, and does not end the study."""
        if not self.usable:
            return
        line = {"instance": instance, "problem": key.problem, "settings": json.loads(key.settings)}
        line |= {"seed": key.seed, "release": RELEASE, "run": vars(record)}
        line |= {"reads": key.reads} if key.reads else {}
        try:
            self._append(line)
        except OSError as error:
            if not self._warned:
                log.warning("Runs are not being saved in %s: %s", self.path, error.strerror)
            self._warned = True

    def _append(self, entry: dict[str, Any]) -> None:
        with self.path.open("a+b") as file:
            size = file.tell()
            file.seek(max(0, size - 1))
            cut_off = size and file.read(1) != b"\n"
            file.write(b"\n" * cut_off + json.dumps(entry, separators=(",", ":")).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())

    def _read(self) -> None:
        damaged = 0
        with self.path.open("rb") as file:
            self._check_header(file.readline(_LONGEST_HEADER))
            for line in file:
                try:
                    entry = json.loads(line)
                    release, reads = str(entry["release"]), entry.get("reads", "")
                    key = Key.of(entry["problem"], entry["settings"], entry["seed"], reads)
                    self.records[key], self.releases[key] = restored(entry["run"]), release
                except (InputError, LookupError, RecursionError, TypeError, ValueError):
                    damaged += 1
        if damaged:
            log.warning("%s: lines that are cut off or damaged are skipped: %d", self.path, damaged)

    def _check_header(self, line: bytes) -> None:
        try:
            header = json.loads(line)
            version = header["version"] if header["format"] == FORMAT else None
        except (LookupError, RecursionError, TypeError, ValueError):
            version = None
        if type(version) is not int or version < 1:
            raise InputError(f"{self.path}: this is not a saved study, so it is left as it is")
        if version > VERSION:
            raise InputError(
                f"{self.path}: the study has format version {version}, and this release reads up "
                f"to {VERSION}; upgrade route-islands"
            )
