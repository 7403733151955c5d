"""Printing and writing that do not depend on each other: a closed pipe or a full disk loses one."""

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

import typer

from islands.interrupts import catching_interrupts
from problems.errors import InputError


def tell(message: str) -> None:
    """A message that cannot be shown must not end a search."""
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


def present(text: str, writers: Iterable[Callable[[], object]], in_full: str | None = None) -> None:
    """Tries every writer and prints `text`, or `in_full` if one failed, before any error."""
    failures = []
    try:
        with catching_interrupts():
            for write in writers:
                try:
                    write()
                except InputError as error:
                    failures.append(str(error))
    finally:
        typer.echo(in_full if failures and in_full else text)
    if failures:
        raise InputError("; ".join(failures))
