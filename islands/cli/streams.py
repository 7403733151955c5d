"""Printing and writing that do not depend on each other: a closed pipe or a full disk loses one."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from problems.errors import InputError

Writers = Iterable[Callable[[], object]]
_READER_LEFT = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


class _Forgiving(io.RawIOBase):
    """Keeps the first error of a stream, and drops all that is written from then on."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return bool(self._stream.isatty())

    def fileno(self) -> int:
        return int(self._stream.fileno())

    def write(self, data: Any) -> int | None:
        if self.error is None:
            try:
                written: int | None = self._stream.write(data)
                return written
            except OSError as error:
                self.error = error
        return len(data)


def redirect_as_utf8() -> None:
    """A file or a pipe gets UTF-8, like every file that is written, unless Python was told else.

    Windows would give them its local code page, which lacks most of the world's names.
    """
    if os.environ.get("PYTHONIOENCODING"):
        return
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextmanager
def guarded_stdout() -> Iterator[None]:
    """A failure to print is reported at the end. A reader that has left, like `head`, is none."""
    original = sys.stdout
    if not isinstance(original, io.TextIOWrapper):
        yield
        return
    stream = _Forgiving(getattr(original.buffer, "raw", original.buffer))
    sys.stdout = guarded = io.TextIOWrapper(
        io.BufferedWriter(stream), original.encoding, "backslashreplace", line_buffering=True
    )
    try:
        yield
    except SystemExit:
        guarded.flush()
        if stream.error is None or stream.error.errno in _READER_LEFT:
            raise
        raise InputError(f"standard output cannot be written: {stream.error.strerror}") from None
    finally:
        guarded.flush()
        sys.stdout = original


def tell(message: str) -> None:
    """A message that cannot be shown must not end a search, nor fail again when Python exits."""
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stderr.fileno())


def present(text: str, writers: Writers, if_unwritten: str = "") -> None:
    """Prints `text` and tries every writer. If one fails or is interrupted, prints the rest too."""
    try:
        typer.echo(text)
    finally:
        try:
            _write_all(writers)
        except BaseException:
            if if_unwritten:
                typer.echo(if_unwritten)
            raise


def _write_all(writers: Writers) -> None:
    failures = []
    for write in writers:
        try:
            write()
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))
