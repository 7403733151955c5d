"""A plan as an Excel workbook: a summary, a sheet for each driver, and all stops in one table."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import time
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from problems.formats.plan_outputs import ALL_STOPS, SUMMARY, own_headings, plan_table
from problems.sheets import GOODS_HEADINGS, Sheet, Sheets
from problems.time_text import DAY, HOUR, MINUTE
from problems.units import Units, short_number

# Excel's limits.
_LONGEST_TITLE, _LONGEST_TEXT = 31, 32_767
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TITLES = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff\[\]:*?/\\']")
_WIDEST_COLUMN = 42  # in letters; longer texts wrap
_BOLD, _TITLE = Font(name="Calibri", bold=True), Font(name="Calibri", bold=True, size=14)
_SHADE = PatternFill("solid", fgColor="DDE6F0")
_WRAPPED = Alignment(wrap_text=True)

Row = Sequence[Any]


class _Headings(list[Any]):
    """A row that heads a table."""


def plan_workbook(sheets: Sheets) -> bytes:
    book = Workbook(write_only=True)
    _add_sheet(book, SUMMARY, [sheets.title], _summary(sheets))
    taken = {name.casefold() for name in (SUMMARY, ALL_STOPS, "History")}  # the last is Excel's
    for sheet in sheets.routes:
        name = _free_title(sheet.title, taken)
        captions = [sheet.title, sheet.facts(sheets.units)]
        _add_sheet(book, name, captions, _driver_rows(sheets, sheet))
    headings, *rows = plan_table(sheets)
    _add_sheet(book, ALL_STOPS, [], [_Headings(headings), *rows])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _summary(sheets: Sheets) -> list[Row]:
    problem, verdict = sheets.problem, sheets.verdict
    totals = sheets.totals() | {"Cost": short_number(verdict.cost)}
    rows: list[Row] = [
        [name, int(text) if text.isdigit() else text] for name, text in totals.items()
    ]
    rows.append(["Feasible", "yes" if verdict.feasible else "no"])
    rows += [["Broken rule", violation] for violation in verdict.broken]
    if routes := [_route_summary(sheet, sheets.units) for sheet in sheets.routes]:
        rows += [[], _Headings(routes[0]), *(list(route.values()) for route in routes)]
    if sheets.left_out:
        rows += [[], _Headings(["Left out", "Reason", *own_headings(problem, ["Reason"])])]
        for node, reason in sheets.left_out.items():
            rows.append([problem.label(node), reason, *problem.source.own_columns(node).values()])
    return rows


def _route_summary(sheet: Sheet, units: Units) -> dict[str, Any]:
    cells: dict[str, Any] = {"Vehicle": sheet.title, "Stops": len(sheet.stops)}
    cells[_heading("Distance", units.distance)] = round(sheet.distance, 2)
    if sheet.times is not None:
        cells["Leaves"] = _moment(sheet.times[0, 0], units)
        cells["Ends"] = _moment(sheet.times[-1, 2], units)
        cells["Duration"] = units.span(sheet.duration or 0.0)
    for unit, load, capacity in zip(units.loads, sheet.peak, sheet.capacity, strict=True):
        cells[_heading("Load", unit)] = load
        cells[_heading("Capacity", unit)] = capacity if capacity < float("inf") else None
    return cells


def _driver_rows(sheets: Sheets, sheet: Sheet) -> list[Row]:
    problem, units = sheets.problem, sheets.units
    columns: dict[str, Iterable[Any]] = {
        "Order": [place if k in sheet.stops else None for k, place in enumerate(sheet.positions)],
        "Name": map(problem.label, sheet.nodes),
    }
    if problem.labels:
        columns["Id"] = [problem.ids[node] for node in sheet.nodes]
    if sheet.times is not None:
        for name, moments in zip(("Arrival", "Start", "Departure"), sheet.times.T, strict=True):
            columns[name] = [_moment(moment, units) for moment in moments]
    if sheet.windows is not None:
        columns["Window"] = [units.window(*window) for window in sheet.windows.tolist()]
    for key, amounts in sheet.goods.items():
        for unit, column in zip(units.loads, amounts.T.tolist(), strict=True):
            shown = column if key == "on_board" else [amount or None for amount in column]
            columns[_heading(GOODS_HEADINGS[key], unit)] = shown
    columns[_heading("Distance", units.distance)] = sheet.driven.round(2).tolist()
    for name, texts in zip(own_headings(problem, columns), problem.source.texts, strict=True):
        columns[name] = [texts[node] for node in sheet.nodes]
    return [_Headings(columns), *zip(*columns.values(), strict=True)]


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _moment(moment: float, units: Units) -> time | float | str:
    if not units.clock:
        return round(float(moment), 3)
    whole = round(moment)
    if whole >= DAY:  # a time cell would not show the day
        return units.moment(moment)
    return time(whole // HOUR, whole % HOUR // MINUTE, whole % MINUTE)


def _free_title(wanted: str, taken: set[str]) -> str:
    base = _NOT_IN_TITLES.sub(" ", wanted).strip() or "Vehicle"
    title, count = base[:_LONGEST_TITLE], 1
    while title.casefold() in taken:
        count += 1
        title = f"{base[: _LONGEST_TITLE - len(str(count)) - 3]} ({count})"
    taken.add(title.casefold())
    return title


def _add_sheet(book: Workbook, title: str, captions: list[str], rows: list[Row]) -> None:
    """It prints one page wide, and its headings stay in view."""
    page = book.create_sheet(title)
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = page.print_options.gridLines = True
    if isinstance(rows[0], _Headings):
        page.freeze_panes = f"A{len(captions) + 2}"
        page.print_title_rows = f"1:{len(captions) + 1}"
    for column, width in enumerate(_widths(rows), 1):
        page.column_dimensions[get_column_letter(column)].width = width
    for caption, font in zip(captions, (_TITLE, _BOLD), strict=False):
        page.append([_styled(page, caption, font=font)])
    for row in rows:
        if isinstance(row, _Headings):
            page.append([_styled(page, name, font=_BOLD, fill=_SHADE) for name in row])
        else:
            page.append([_cell(page, value) for value in row])
    page.close()  # or a large fleet would run out of open files


def _widths(rows: list[Row]) -> list[int]:
    widths = [7] * max(map(len, rows))
    for row in rows:
        for column, value in enumerate(row):
            if isinstance(value, str):
                widths[column] = max(widths[column], min(len(value), _WIDEST_COLUMN))
    return [width + 2 for width in widths]


def _cell(page: Any, value: Any) -> Any:
    if isinstance(value, time):
        return _styled(page, value, number_format="hh:mm")
    if not isinstance(value, str):
        return value
    if len(value) > _WIDEST_COLUMN or "\n" in value:
        return _styled(page, value, alignment=_WRAPPED)
    return _styled(page, value) if value else None


def _styled(page: Any, value: Any, **style: Any) -> Any:
    if not isinstance(value, str):
        cell = WriteOnlyCell(page, value)
    else:
        cell = WriteOnlyCell(page, _NOT_IN_XML.sub(" ", value)[:_LONGEST_TEXT])
        cell.data_type = "s"  # openpyxl takes `=1+1` for a formula, and `#N/A` for an error
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # it stays text when the cell is edited, too
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell
