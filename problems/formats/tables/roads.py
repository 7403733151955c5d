"""Joining the distances and durations of roads to a table's stops."""

from dataclasses import replace

import numpy as np

from problems.distances import Floats, Matrix, Points
from problems.draft import is_vrp
from problems.errors import InputError, note, quoted
from problems.formats.tables.legs import Legs, Roads, note_missing, note_stand_ins
from problems.formats.tables.matrices import counts_up
from problems.formats.tables.osrm import fetch_roads
from problems.formats.tables.sheet import Sheet
from problems.formats.tables.values import match_key
from problems.limits import MAX_MATRIX_NODES
from problems.measures import KILOMETRES, SECONDS
from problems.read_options import ReadOptions
from problems.stated import Draft, Rule, first_given
from problems.time_text import HOUR

_SAMPLE = 100
# In km/h. Minutes and seconds differ by more than the speeds of all vehicles do.
_USUAL_SPEED = 25
_UNIT_WORDS = {"s": "seconds", "min": "minutes", "h": "hours", "m": "metres"}


def joined(
    roads: Roads, sheet: Sheet, names: list[str], points: Points | None, options: ReadOptions
) -> Roads:
    """With a row for each stop, from the matrices or from the server."""
    if options.osrm is not None:
        if points is None or not points.on_globe:
            raise InputError("--osrm needs latitudes and longitudes")
        roads = fetch_roads(options.osrm, points.coordinates, names)
    elif roads.distances or roads.durations:
        distances = roads.distances and _matched(roads.distances, sheet, names, "distances")
        durations = roads.durations and _matched(roads.durations, sheet, names, "durations")
        roads = Roads(distances and _with_distance_unit(distances, points), durations)
        for legs in filter(None, (roads.distances, roads.durations)):
            note_stand_ins(legs.weights, names)
    elif points is None:
        raise InputError("the stops need lat and lon, or x and y, or --distances")
    if (missing := roads.missing) is not None:
        note_missing(missing, names)
    return roads


def _matched(legs: Legs, sheet: Sheet, ids: list[str], what: str) -> Legs:
    """With a row for each stop: by the labels, or where there are none to go by, by the order."""
    size = len(legs.weights)
    if legs.names == tuple(ids):
        return legs
    places = _by_label(legs.names, sheet, ids, what) if legs.names else None
    if places is None:
        if size != len(ids):
            raise InputError(
                f"the {what} cover {size} places and there are {len(ids)} stops, and no labels "
                "tell which is which"
            )
        if legs.names and not counts_up(legs.names):
            note(f"the labels of the {what} name no stop, so they are taken in the stops' order")
        return legs
    if len(places) > MAX_MATRIX_NODES:
        raise InputError(f"a matrix serves at most {MAX_MATRIX_NODES:,} stops")
    return replace(legs, weights=legs.weights[np.ix_(places, places)])


def _by_label(labels: tuple[str, ...], sheet: Sheet, ids: list[str], what: str) -> list[int] | None:
    index = {match_key(label): k for k, label in enumerate(labels)}
    index |= {label: k for k, label in enumerate(labels)}
    own = sheet.texts("place")
    names = [sheet.texts("name")] + [column.texts for column in sheet.having("")]
    # Labels such as 1, 2, 3 would also match a column of floors or of priorities.
    columns = [ids] if counts_up(labels) and len(labels) == len(ids) else [ids, *names]
    columns = [[place or name for place, name in zip(own, each, strict=True)] for each in columns]
    found = [[index.get(name, index.get(match_key(name), -1)) for name in each] for each in columns]
    best = min(range(len(found)), key=lambda k: found[k].count(-1))
    if -1 not in found[best]:
        return found[best]
    if max(found[best]) < 0 or (counts_up(labels) and len(labels) == len(ids)):
        return None
    row = found[best].index(-1)
    raise sheet.error(row, f"the {what} have no place called {quoted(columns[best][row])}")


def _with_distance_unit(legs: Legs, points: Points | None) -> Legs:
    """Beside latitudes and longitudes, the straight lines show whether these are metres."""
    if legs.unit or points is None or not points.on_globe:
        return legs
    ratio = _median_ratio(legs.weights, _straight(points))
    if 300 < ratio < 10_000:
        note("the distances are about 1,000 times the straight kilometres, so they are metres")
        return replace(legs, unit="m")
    if ratio < 0.95 or ratio > 10:
        note(
            f"the distances are about {ratio:.2g} times the straight kilometres, and are taken for "
            "kilometres; another unit goes in the matrix's corner, such as miles"
        )
    return replace(legs, unit="km")


def _seconds(durations: Legs, distances: Legs | None, points: Points | None) -> Floats:
    """Without a unit, it is the one that gives a speed which vehicles drive at."""
    unit = durations.unit
    if unit not in SECONDS:
        if distances and distances.unit in KILOMETRES:
            sample = distances.weights[:_SAMPLE, :_SAMPLE] * KILOMETRES[distances.unit]
        else:
            sample = _straight(points) if points and points.on_globe else np.zeros((0, 0))
        pace = _median_ratio(durations.weights, sample)
        if np.isnan(pace):
            usual = _median_ratio(durations.weights, np.ones((_SAMPLE, _SAMPLE)))
            unit = "s" if usual > 120 else "min"
        else:
            unit = min(SECONDS, key=lambda u: abs(np.log(pace * SECONDS[u] * _USUAL_SPEED / HOUR)))
        note(
            f"the durations are taken for {_UNIT_WORDS[unit]}; another unit goes in the matrix's "
            "corner or its file's name, as in times_min.csv"
        )
    return durations.weights * SECONDS[unit]


def _straight(points: Points) -> Floats:
    places = np.arange(min(points.size, _SAMPLE))
    return points.between(places[:, None], places)


def _median_ratio(weights: Floats, sample: Floats) -> float:
    size = min(len(weights), len(sample))
    weights, sample = weights[:size, :size], sample[:size, :size]
    usable = (weights > 0) & (sample > 0) & np.isfinite(weights) & np.isfinite(sample)
    return float(np.median(weights[usable] / sample[usable])) if usable.any() else np.nan


def draft_on(roads: Roads, points: Points | None, options: ReadOptions) -> Draft:
    """Without distances, they come from the points, and without those they are the durations."""
    if not (legs := roads.distances or (None if points else roads.durations)):
        assert points is not None
        draft = Draft(distances=points, ids=())
    else:
        draft = Draft(distances=Matrix(_passable(legs.weights, options)), ids=(), points=points)
    if points and legs:
        draft.display = points.longitude_latitude if points.on_globe else points.coordinates[:, :2]
    if "missing-roads" not in options.ignore and (missing := roads.missing) is not None:
        draft.no_road = missing
        draft.rules["missing-roads"] = Rule("missing roads")
    if options.durations is not None and (points or roads.distances) and options.problem is None:
        draft.rules["durations"] = Rule("durations")
    return draft


def add_durations(draft: Draft, roads: Roads, points: Points | None, options: ReadOptions) -> None:
    """Durations that come unasked beside the distances, as OSRM's do, make no `vrp` alone."""
    if roads.durations is None:
        return
    if not is_vrp(draft, options):
        if options.durations is not None and (points or roads.distances):
            note("--durations is not used: only a vrp has both distances and durations")
        return
    weights = _seconds(roads.durations, roads.distances, points) if draft.clock else None
    draft.durations = Matrix(_passable(first_given(weights, roads.durations.weights), options))
    if points and roads.distances is None:
        note("the cost is the straight distance; to minimise time, give the times as --distances")


def _passable(weights: Floats, options: ReadOptions) -> Floats:
    """A missing road is 0, beside its flag. If that rule is ignored, it is the shortest detour."""
    missing = np.isinf(weights)
    if not missing.any():
        return weights
    if "missing-roads" not in options.ignore:
        return np.where(missing, 0, weights)
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path  # slow to import

    detours = shortest_path(csgraph_from_dense(weights, null_value=np.inf))
    if np.isinf(detours).any():
        raise InputError("the missing roads cannot be ignored: some places have no detour either")
    return np.where(missing, detours, weights)
