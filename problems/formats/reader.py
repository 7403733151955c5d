"""Telling a file's format from its content, and reading the problem in it."""

import warnings
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, cast

from problems.draft import build, stated_rounding
from problems.errors import InputError, InputWarning, note, quoted
from problems.formats.cells import is_workbook
from problems.formats.cordeau import read_cordeau
from problems.formats.files import STDIN, FilePath, decode, naming, read_bytes
from problems.formats.shipments import read_shipments
from problems.formats.solomon import looks_like_solomon, read_solomon
from problems.formats.tables.frames import Frame, is_frame
from problems.formats.tsplib import looks_like_tsplib, read_tsplib
from problems.formats.vroom.request import looks_like_vroom, read_vroom
from problems.formats.vrplib import FILE_RULES
from problems.problem import Problem
from problems.read_options import ReadOptions
from problems.stated import Draft

# What only a table can be combined with.
_TABLE_OPTIONS = ("column", "fleet", "distances", "durations", "osrm")


def read(path: FilePath | Frame, **options: Any) -> Problem:
    """The problem in a table, a benchmark file or VROOM's JSON, or in a data frame.

    The file may be gzipped, and `-` is standard input. The options are those of the command
    line, with underscores for dashes.
    """
    known = [field.name for field in fields(ReadOptions)]
    for name in options.keys() - known:
        raise InputError(f"unknown option {name!r}; there are: {', '.join(known)}")
    asked = ReadOptions(**options)
    # Notes wait, so that an input that turns out broken gets its error alone.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        if is_frame(path):
            problem = build(replace(_read_table(path, asked), name="frame"), asked)
        else:
            with naming(file := cast(FilePath, path)):
                problem = _read_file(file, asked)
    notes = [str(each.message) for each in caught if each.category is InputWarning]
    if notes:
        vars(problem)["source"] = replace(problem.source, notes=tuple(dict.fromkeys(notes)))
    for message, category in dict.fromkeys((str(each.message), each.category) for each in caught):
        if category is InputWarning:
            note(message)
        else:
            warnings.warn(message, category, stacklevel=2)
    return problem


def _read_file(path: FilePath, options: ReadOptions) -> Problem:
    read = _read_draft(path, options)
    return read if isinstance(read, Problem) else build(replace(read, name=_name(path)), options)


def _read_draft(path: FilePath, options: ReadOptions) -> Draft | Problem:
    """A request to VROOM states a whole problem, which no option changes."""
    data = read_bytes(path)
    if is_workbook(data):
        return _read_table(data, options)
    if options.sheet is not None:
        raise InputError("--sheet applies only to an .xlsx workbook")
    text, guessed = decode(data, options.encoding)
    del data  # a large matrix should not be held twice
    if looks_like_vroom(text):
        return read_vroom(text, options, _name(path))
    if draft := _read_benchmark(text, options):
        for name in _TABLE_OPTIONS:
            if (given := getattr(options, name)) is not None and (name != "column" or given):
                raise InputError(f"--{name} goes with a table of stops, and this file is none")
        options.note_unknown_rules({*FILE_RULES, *draft.rules, *draft.unsupported})
        return draft
    draft = _read_table(text, options, _name(path))
    if guessed:
        _note_guessed_names(draft)
    return draft


def _read_table(source: str | bytes | Frame, options: ReadOptions, name: str = "") -> Draft:
    """Text, a workbook or a frame. Their many modules would slow down the start for other files."""
    from problems.formats.tables.inputs import read_frame, read_text, read_workbook
    from problems.formats.tables.stops import TABLE_RULES

    if isinstance(source, str):
        draft = read_text(source, name, options)
    elif isinstance(source, bytes):
        draft = read_workbook(source, options)
    else:
        draft = read_frame(source, options)
    options.note_unknown_rules({*TABLE_RULES, *draft.rules})
    return _rounded(draft, options)


def _read_benchmark(text: str, options: ReadOptions) -> Draft | None:
    if looks_like_solomon(text):
        return _rounded(read_solomon(text), options)
    if looks_like_tsplib(text):
        return read_tsplib(text, options.ignore)
    draft = read_shipments(text) or read_cordeau(text)
    return draft and _rounded(draft, options)


def _rounded(draft: Draft, options: ReadOptions) -> Draft:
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
