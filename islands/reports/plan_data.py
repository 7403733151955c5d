"""What the report's script needs to draw a plan's map and timeline."""

import math
from typing import Any

import numpy as np

from problems.formats.streets import street_lines
from problems.layout import lay_out
from problems.sheets import Sheet, Sheets

# Far apart, and dark enough for white digits and for a street map behind them.
_COLOURS = (
    *("#1f6fb4", "#d95f02", "#1b8a4b", "#8e44ad", "#c2185b", "#00838f"),
    *("#8c6d1f", "#3f51b5", "#6b8e23", "#a0402d", "#546e7a", "#b0479b"),
)


def route_colour(number: int) -> str:
    return _COLOURS[(number - 1) % len(_COLOURS)]


def plan_data(sheets: Sheets) -> dict[str, Any]:
    """Nodes go by their numbers. On the globe, a place is a longitude and a latitude."""
    problem, layout = sheets.problem, lay_out(sheets.problem)
    places = layout.places
    if not layout.wraps:  # only the shape matters, whatever the scale
        places = (places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1.0)
    routes = list(map(_route, sheets.routes))
    streets = street_lines(problem, [sheet.nodes for sheet in sheets.routes]) or []
    for route, line in zip(routes, streets, strict=False):
        east = line[:, 0] % 360 if places[:, 0].max() > 180 else line[:, 0]
        route["streets"] = np.column_stack([east, line[:, 1]]).round(6).tolist()
    return {
        "globe": layout.wraps,
        "estimated": layout.axes is None,
        "places": places.round(7).tolist(),
        "names": list(map(problem.label, range(problem.size))),
        "depots": sheets.depots,
        "leftOut": list(sheets.left_out),
        "timed": any(sheet.times is not None for sheet in sheets.routes),
        "clock": sheets.units.clock,
        "unit": sheets.units.distance,
        "routes": routes,
    }


def _route(sheet: Sheet) -> dict[str, Any]:
    """Without times, the timeline runs along the distance."""
    times = np.repeat(sheet.driven[:, None], 3, axis=1) if sheet.times is None else sheet.times
    windows = [] if sheet.windows is None else sheet.windows.tolist()
    return {
        "title": sheet.title,
        "colour": route_colour(sheet.number),
        "nodes": sheet.nodes,
        "firstStop": sheet.stops.start,
        "stopCount": len(sheet.stops),
        "times": times.round(4).tolist(),
        "windows": [[opens, closes if closes < math.inf else None] for opens, closes in windows],
    }
