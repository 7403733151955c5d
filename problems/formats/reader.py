"""Telling a file's format from its content, and reading the problem in it."""

from dataclasses import fields
from typing import Any

from problems.draft import Draft, build
from problems.errors import InputError
from problems.formats.files import STDIN, FilePath, decode, naming, plain_name, read_bytes
from problems.formats.solomon import looks_like_solomon, read_solomon
from problems.formats.tsplib import looks_like_tsplib, read_tsplib
from problems.problem import Problem
from problems.request import Request


def read(path: FilePath, **options: Any) -> Problem:
    """The problem in a TSPLIB, VRPLIB, GTSPLIB or Solomon file, or in a CSV, TSV or xlsx table.

    The file may be gzipped, and `-` is standard input. The options are those of the command
    line: problem, rounding, vehicles, use_all_vehicles, capacity, max_stops, max_length, depot,
    open, start, end, ignore, sheet, encoding and decimal.
    """
    known = [field.name for field in fields(Request)]
    for name in options.keys() - known:
        raise InputError(f"unknown option {name!r}; there are: {', '.join(known)}")
    request = Request(**options)
    with naming(path):
        return build(_read_draft(path, request), request)


def _read_draft(path: FilePath, request: Request) -> Draft:
    name = "stdin" if str(path) == STDIN else plain_name(path).stem
    text = decode(read_bytes(path), request.encoding)
    if looks_like_solomon(text):
        return read_solomon(text, name)
    return read_tsplib(text, name)
