"""The command line of a benchmark that prints Markdown tables."""

import argparse
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path

Rows = Iterator[tuple[object, ...]]


def print_tables(description: str, tables: Iterable[Callable[[Path], Rows]]) -> None:
    """Each table is a function from the folder of instances to rows, the heading first."""
    named = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="*", metavar="table", help=", ".join(named))
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(named):
        parser.error(f"unknown table: {', '.join(sorted(unknown))}")
    for name in arguments.tables or named:
        _print_rows(name, named[name](arguments.folder))


def print_table(title: str, rows: list[dict[str, object]]) -> None:
    _print_rows(title, [rows[0], *(row.values() for row in rows)])


def _print_rows(title: str, rows: Iterable[Collection[object]]) -> None:
    print(f"\n### {title}\n")
    for number, row in enumerate(rows):
        print("|", " | ".join(str(cell).replace("*", r"\*") for cell in row), "|", flush=True)
        if not number:
            print("|---|" + "--:|" * (len(row) - 1))
