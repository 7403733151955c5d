"""The drivers' sheets as one table, and as GeoJSON. New fields go after the released ones."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

from problems.clock import clock_text
from problems.fleet import FleetProblem
from problems.formats import geojson
from problems.formats.numbering import spreadsheet_text
from problems.formats.streets import street_lines
from problems.layout import longitude_latitude
from problems.problem import Problem
from problems.sheets import Sheet, Sheets
from problems.vrp.plan import route_schedule, route_times
from problems.vrp.problem import VrpProblem, VrpVerdict

Fields = dict[str, Any]

SUMMARY, ALL_STOPS = "Summary", "All stops"  # the first and the last sheet of a workbook
_TIMES = ("arrival", "start", "departure")
_WINDOW = ("window_start", "window_end")
# Readers of a plan look for these, so no column of the user's may bear one of their names.
_RESERVED = ("route", "position", "name", "id", "vehicle", "unassigned", "depot", "load", *_TIMES)


def own_headings(problem: Problem, taken: Iterable[str]) -> list[str]:
    """The headings of the user's own columns, changed where one is `taken` or reserved."""
    used = {heading.casefold() for heading in (*taken, *_RESERVED)}
    headings = []
    for heading in problem.source.headings:
        while heading.casefold() in used:
            heading += " (input)"
        used.add(heading.casefold())
        headings.append(heading)
    return headings


def plan_table(sheets: Sheets) -> Iterator[list[Any]]:
    """The headings, and then a row for each visit and for each stop that is left out."""
    problem = sheets.problem
    fixed = ["route", "position", "name", "load", "distance"]
    if isinstance(problem, VrpProblem):
        fixed += ["id", "vehicle", *_TIMES, *_other_loads(problem), "unassigned"]
    elif problem.labels:
        fixed.append("id")
    fixed += _added_keys(sheets)
    headings = own_headings(problem, fixed)
    yield fixed + headings

    def row(node: int, fields: Fields) -> list[Any]:
        name = problem.label(node) if problem.labels else problem.ids[node]
        fields |= {"name": name, "id": problem.ids[node]}
        return [*map(fields.get, fixed), *(texts[node] for texts in problem.source.texts)]

    for sheet in sheets.routes:
        columns = {"position": sheet.positions, **_vehicle_columns(sheets, sheet)}
        columns |= _load_columns(sheets, sheet) | _added_columns(sheets, sheet)
        if problem.kind != "permutation":
            columns["distance"] = sheet.driven.tolist()
        for node, fields in zip(sheet.nodes, _by_row(columns), strict=True):
            yield row(node, fields | {"route": sheet.number})
    for node, reason in sheets.left_out.items():
        yield row(node, {"unassigned": reason})


def plan_csv(sheets: Sheets) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in plan_table(sheets))
    return text.getvalue()


def plan_geojson(sheets: Sheets) -> str:
    problem, located = sheets.problem, longitude_latitude(sheets.problem)
    assert located is not None
    places = located.tolist()
    headings = own_headings(problem, ["distance", *_added_keys(sheets)])

    def stop(node: int, fields: Fields) -> Fields:
        own = zip(headings, (texts[node] for texts in problem.source.texts), strict=True)
        names = {"id": problem.ids[node], "name": problem.label(node)}
        return geojson.point(places[node], names | fields | dict(own))

    features = [stop(depot, {"depot": True}) for depot in sheets.depots]
    streets = street_lines(problem, [sheet.nodes for sheet in sheets.routes])
    for k, sheet in enumerate(sheets.routes):
        if len(sheet.nodes) > 1:
            line = streets[k].tolist() if streets else [places[node] for node in sheet.nodes]
            features.append(geojson.line(line, _route_fields(sheets, sheet)))
        columns = {"position": sheet.positions, **_vehicle_columns(sheets, sheet)}
        if isinstance(sheets.verdict, VrpVerdict):
            columns["load"] = [visit.load for visit in route_schedule(sheets.verdict.routes[k])]
        rows = _by_row(columns | _added_columns(sheets, sheet))
        features += [stop(sheet.nodes[at], {"route": k + 1} | rows[at]) for at in sheet.stops]
    features += [stop(node, {"unassigned": reason}) for node, reason in sheets.left_out.items()]
    collection = {"type": "FeatureCollection", "cost": sheets.verdict.cost, "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _route_fields(sheets: Sheets, sheet: Sheet) -> Fields:
    fields: Fields = {"route": sheet.number, "distance": sheet.distance}
    if isinstance(sheets.verdict, VrpVerdict):
        duration = sheets.verdict.routes[sheet.number - 1].duration
        fields |= {"vehicle": sheet.vehicle, "duration": duration}
    return fields | {"stops": len(sheet.stops)}


def _by_row(columns: Fields) -> list[Fields]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.12g}"
    return "" if value is None else spreadsheet_text(value)


def _time(sheets: Sheets, moment: float) -> str | float:
    return clock_text(moment, True) if sheets.units.clock else moment


def _vehicle_columns(sheets: Sheets, sheet: Sheet) -> Fields:
    if not isinstance(sheets.verdict, VrpVerdict):
        return {}
    times = route_times(sheets.verdict.routes[sheet.number - 1])[sheet.positions].T.tolist()
    texts = ([_time(sheets, moment) for moment in column] for column in times)
    return {"vehicle": [sheet.vehicle] * len(sheet.nodes), **dict(zip(_TIMES, texts, strict=True))}


def _other_loads(problem: VrpProblem) -> list[str]:
    return [f"load {name}" for name in problem.load_names[1:]]


def _load_columns(sheets: Sheets, sheet: Sheet) -> Fields:
    """A `vrp` has what is on board; other fleets have what counts against the capacity so far."""
    problem = sheets.problem
    if isinstance(problem, VrpProblem) and isinstance(sheets.verdict, VrpVerdict):
        loads = sheets.verdict.routes[sheet.number - 1].loads[sheet.positions].round(9) + 0.0
        return dict(zip(["load", *_other_loads(problem)], loads.T.tolist(), strict=False))
    if not isinstance(problem, FleetProblem):
        return {}
    totals, late, column = [0.0, 0.0], False, []
    for node in sheet.nodes:
        late = late if node == problem.depot else bool(problem.late[node])
        totals[late] += problem.demands[node]
        column.append(totals[late])
    return {"load": column}


def _added_keys(sheets: Sheets) -> list[str]:
    kinds = sheets.units.loads
    goods = [f"{key} {kind}" if len(kinds) > 1 else key for key in sheets.goods for kind in kinds]
    return [*(_WINDOW if sheets.has_windows else ()), *goods]


def _added_columns(sheets: Sheets, sheet: Sheet) -> Fields:
    columns = [
        [_time(sheets, end) if 0 < end < math.inf else None for end in ends]
        for ends in (() if sheet.windows is None else sheet.windows.T.tolist())
    ]
    columns += [column for amounts in sheet.goods.values() for column in amounts.T.tolist()]
    return dict(zip(_added_keys(sheets), columns, strict=True))
