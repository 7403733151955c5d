"""Keeps bytes for later: in memory up to an allowance, and beyond it in temporary files."""

import logging
import os
import tempfile
import weakref
from functools import cache
from threading import Lock
from typing import Protocol

MEMORY_BYTES = 256 * 2**20
# Smaller pieces are not worth the bookkeeping.
SMALL_BYTES = 2**12
SEGMENT_BYTES = 2**29

log = logging.getLogger("islands")


class Piece(Protocol):
    """Bytes, wherever they are kept."""

    def __len__(self) -> int: ...

    def __bytes__(self) -> bytes: ...


class Spool:
    def __init__(self, allowance: int) -> None:
        self._free = allowance
        self._segment: weakref.ref[_Segment] | None = None

    def keep(self, data: bytes | memoryview) -> Piece:
        """The room is given back when the piece is dropped."""
        if len(data) < SMALL_BYTES:
            return bytes(data)
        if len(data) > self._free:
            try:
                return self._open_segment().append(data)
            except OSError as error:
                _warn_once(error.strerror)
        piece = _InMemory(bytes(data))
        self._free -= len(data)
        weakref.finalize(piece, self._give_back, len(data))
        return piece

    def _give_back(self, size: int) -> None:
        self._free += size

    def _open_segment(self) -> "_Segment":
        segment = None if self._segment is None else self._segment()
        if segment is None or segment.size >= SEGMENT_BYTES:
            segment = _Segment()
            self._segment = weakref.ref(segment)
        return segment


class _InMemory:
    def __init__(self, data: bytes) -> None:
        self._data = data

    def __len__(self) -> int:
        return len(self._data)

    def __bytes__(self) -> bytes:
        return self._data


class _Segment:
    """A file without a name. It goes with its last piece, or with the process however that ends."""

    def __init__(self) -> None:
        self.size = 0
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._lock = Lock()
        weakref.finalize(self, self._file.close)

    def append(self, data: bytes | memoryview) -> Piece:
        with self._lock:
            start, left = self._file.seek(0, os.SEEK_END), memoryview(data)
            while left:
                left = left[self._file.write(left) :]
            self.size = start + len(data)
        return _OnDisk(self, start, len(data))

    def read(self, start: int, size: int) -> bytes:
        parts = []
        with self._lock:
            self._file.seek(start)
            while size and (part := self._file.read(size)):
                parts.append(part)
                size -= len(part)
        return b"".join(parts)


class _OnDisk:
    def __init__(self, segment: _Segment, start: int, size: int) -> None:
        self._segment, self._start, self._size = segment, start, size

    def __len__(self) -> int:
        return self._size

    def __bytes__(self) -> bytes:
        return self._segment.read(self._start, self._size)


@cache
def _warn_once(cause: str) -> None:
    log.warning("Snapshots stay in memory, since no temporary file can be written: %s", cause)


# One for the process, as its memory is.
keep = Spool(MEMORY_BYTES).keep
