"""Printing and writing that do not depend on each other: a closed pipe or a full disk loses one."""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import typer

from problems.errors import InputError

Writers = Iterable[Callable[[], object]]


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
