"""Telling a file's format from its content, and reading the problem in it."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from problems.draft import build, stated_rounding
from problems.errors import InputError, note, quoted
from problems.formats.cells import is_workbook, text_table, workbook_table
from problems.formats.cordeau import read_cordeau
from problems.formats.files import STDIN, FilePath, decode, naming, read_bytes
from problems.formats.shipments import read_shipments
from problems.formats.solomon import looks_like_solomon, read_solomon
from problems.formats.stops import is_header
from problems.formats.tables import read_table
from problems.formats.tsplib import looks_like_tsplib, read_tsplib
from problems.problem import Problem
from problems.read_options import ReadOptions
from problems.stated import Draft


def read(path: FilePath, **options: Any) -> Problem:
    """The problem in a benchmark file such as TSPLIB's or Solomon's, or a CSV, TSV or xlsx table.

    The file may be gzipped, and `-` is standard input. The options are those of the command
    line: problem, rounding, vehicles, use_all_vehicles, capacity, max_stops, max_length, depot,
    open, start, end, ignore, sheet, encoding, decimal, objective, shift, max_duration, service,
    max_ride and speed.
    """
    known = [field.name for field in fields(ReadOptions)]
    for name in options.keys() - known:
        raise InputError(f"unknown option {name!r}; there are: {', '.join(known)}")
    asked = ReadOptions(**options)
    with naming(path):
        return build(replace(_read_draft(path, asked), name=_name(path)), asked)


def _read_draft(path: FilePath, options: ReadOptions) -> Draft:
    data = read_bytes(path)
    if is_workbook(data):
        sheet = workbook_table(data, options.sheet, lambda table: any(map(is_header, table.head)))
        draft = read_table(sheet, options.decimal)
    elif options.sheet is not None:
        raise InputError("--sheet applies only to an .xlsx workbook")
    else:
        text, guessed = decode(data, options.encoding)
        del data  # a large matrix should not be held twice
        if looks_like_solomon(text):
            draft = read_solomon(text)
        elif looks_like_tsplib(text):
            return read_tsplib(text, options.ignore)
        elif found := read_shipments(text) or read_cordeau(text):
            draft = found
        else:
            draft = read_table(text_table(text, is_header), options.decimal)
            if guessed:
                _note_guessed_names(draft)
    return replace(draft, distances=stated_rounding(draft.distances, options.rounding))


def _note_guessed_names(draft: Draft) -> None:
    for name in (*draft.ids, *draft.labels):
        if not str(name).isascii():
            note(
                f"the file is not Unicode, so it is read as Windows-1252, as in {quoted(name)}; "
                "--encoding sets another"
            )
            return


def _name(path: FilePath) -> str:
    """Bytes of a file's name that are not UTF-8 could not be printed or stored."""
    name = Path(Path(path).name.removesuffix(".gz")).stem
    return "stdin" if str(path) == STDIN else name.encode(errors="replace").decode()
