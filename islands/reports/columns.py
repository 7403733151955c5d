"""Tables as a dict of columns, which pandas and polars take as it is."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from problems.formats.plan_outputs import plan_table
from problems.sheets import Sheets

Columns = dict[str, list[Any]]


def as_columns(rows: Iterable[Mapping[str, Any]], first: Iterable[str] = ()) -> Columns:
    """The `first` columns are there even without rows. A cell that a row lacks is None."""
    rows = list(rows)
    names = dict.fromkeys([*first, *(name for row in rows for name in row)])
    return {name: [row.get(name) for row in rows] for name in names}


def transposed(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    """Of rows that have a cell for each of the `names`."""
    return as_columns((dict(zip(names, row, strict=True)) for row in rows), names)


def stop_columns(sheets: Sheets) -> Columns:
    """Those of the CSV file."""
    headings, *rows = plan_table(sheets)
    return transposed(headings, rows)


def route_columns(sheets: Sheets) -> Columns:
    measured = sheets.problem.kind != "permutation"
    rows = (
        {
            "route": sheet.number,
            "vehicle": sheet.vehicle,
            "stops": len(sheet.stops),
            "distance": sheet.distance if measured else None,
            "duration": sheet.duration,
        }
        for sheet in sheets.routes
    )
    return as_columns(rows, ("route", "vehicle", "stops", "distance", "duration"))
