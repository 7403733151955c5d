"""The streets that routes follow, for maps."""

from collections.abc import Sequence

import numpy as np

from problems.distances import Floats
from problems.errors import InputError, note
from problems.formats.osrm_client import MOST_PLACES, ask
from problems.problem import Problem

# A table's legs may turn round at a stop, so the lines must too.
_QUERY = "overview=full&geometries=geojson&continue_straight=false"


def street_lines(problem: Problem, paths: Sequence[Sequence[int]]) -> list[Floats] | None:
    """For each path of nodes, depots included, a line of longitudes and latitudes.

    None if the problem was not read with `--osrm`, or, with a note, if the server now fails.
    """
    server, latlon = problem.source.osrm, problem.source.latlon
    if not server or latlon is None:
        return None
    try:
        return [_line(server, latlon[list(path)]) for path in paths]
    except InputError as error:
        note(f"routes are drawn as straight lines, since {error}")
        return None


def _line(server: str, latlon: Floats) -> Floats:
    if len(latlon) < 2:
        return latlon[:, ::-1]
    starts = range(0, len(latlon) - 1, MOST_PLACES - 1)
    answers = (ask(server, "route", latlon[k : k + MOST_PLACES], _QUERY) for k in starts)
    return np.concatenate([each["routes"][0]["geometry"]["coordinates"] for each in answers])
