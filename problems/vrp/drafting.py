"""From what a file states, and what the user asks of it, to a `vrp` problem."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from problems.clock import Times
from problems.distances import Points
from problems.errors import InputError, note
from problems.measures import SECONDS
from problems.read_options import ReadOptions
from problems.stated import Draft, first_given, node_index
from problems.time_text import DAY, MINUTE
from problems.values import as_count
from problems.vrp.columns import NO_NODE, Ints, first
from problems.vrp.fleet import Fleet
from problems.vrp.nodes import DELIVERY, DEPOT, PICKUP, STOP, Nodes
from problems.vrp.problem import VrpProblem
from problems.vrp.travel import Travel

Columns = dict[str, Any]

# The options that only a `vrp` has, apart from its objective.
TIME_OPTIONS = ("shift", "max_duration", "service", "max_ride", "speed")


def build_vrp(draft: Draft, options: ReadOptions, common: Columns) -> VrpProblem:
    """`common` holds the fields of every `Problem`.

    Besides the columns of `Nodes`, a rule may flag each `depot`, and for shipments give each
    node's `change` of load. Besides those of `Fleet`, it may say that routes are `open`.
    """
    _refuse_other_kinds(draft, options)
    nodes = {name: value for rule in draft.rules.values() for name, value in rule.nodes.items()}
    fleet = {name: value for rule in draft.rules.values() for name, value in rule.fleet.items()}
    has_own_times = not draft.clock and ("closes" in nodes or "max_duration" in fleet)
    _add_roles(draft, options, nodes, fleet)
    _add_loads(draft, options, nodes, fleet)
    times = Times(draft.clock)
    pace = _add_times(draft, options, nodes, fleet, times, has_own_times)
    timed = has_own_times or times.clock or draft.durations is not None
    _add_length(draft, options, nodes, fleet, timed)
    distances = common.pop("distances")
    if (
        has_own_times
        and options.rounding is None
        and isinstance(distances, Points)
        and distances.integral
    ):
        note(
            "distances and times are rounded to whole numbers, as the file's EDGE_WEIGHT_TYPE says;"
            " most published results use --rounding dimacs or round1000"
        )
    checked = Nodes(**nodes, names=draft.ids)
    return VrpProblem(
        travel=Travel(
            distances=distances,
            durations=draft.durations,
            pace=pace,
            no_road=draft.no_road,
            points=draft.points,
        ),
        nodes=checked,
        fleet=_fleet(draft, options, checked, fleet),
        objective=options.objective or draft.objective or "cost",  # type: ignore[arg-type]
        clock=times.clock,
        load_names=draft.load_names,
        skill_names=draft.skill_names,
        **common,
    )


def _refuse_other_kinds(draft: Draft, options: ReadOptions) -> None:
    stated = {
        "clusters": draft.clusters is not None,
        "backhauls that must come after the deliveries": draft.pickups is not None,
        "--use-all-vehicles": options.use_all_vehicles,
    }
    for words in (words for words, holds in stated.items() if holds):
        rules = [f"--ignore {name} drops the {rule.words}" for name, rule in draft.rules.items()]
        raise InputError("; ".join([f"a vrp cannot be combined with {words}", *rules]))


def _add_roles(draft: Draft, options: ReadOptions, nodes: Columns, fleet: Columns) -> None:
    size = len(draft.ids)
    depots = nodes.pop("depot", None)
    start, end = node_index(draft, options.start, "start"), node_index(draft, options.end, "end")
    if (start, end) != (None, None) and (depots is not None or "start" in fleet):
        raise InputError("--start and --end do not apply where the input says where vehicles start")
    if depots is not None and options.depot is not None and "count" not in fleet:
        raise InputError("--depot names one depot, and the file has several")
    if depots is None:
        depot = first_given(start, node_index(draft, options.depot, "depot"), draft.depot, 0)
        depots = np.isin(np.arange(size), [depot, first_given(end, depot)])
        if end is not None:
            fleet["start"], fleet["end"] = depot, end
    nodes["role"] = np.where(depots, DEPOT, nodes.get("role", STOP))
    for name in nodes.keys() & {"prize", "skills"}:
        nodes[name] = (nodes[name].T * ~depots).T
    if "change" in nodes:
        change = nodes.pop("change")
        nodes["loaded"], nodes["unloaded"] = change.clip(min=0), (-change).clip(min=0)


def _add_loads(draft: Draft, options: ReadOptions, nodes: Columns, fleet: Columns) -> None:
    depots = nodes["role"] == DEPOT
    if draft.demands is not None and "unloaded" not in nodes:
        nodes["unloaded"] = draft.demands
    loads = nodes.keys() & {"loaded", "unloaded"}
    if not loads:
        if options.capacity is not None:
            raise InputError("a capacity needs demands: a DEMAND_SECTION or a demand column")
        fleet.pop("capacity", None)
        return
    for name in loads:
        nodes[name] = nodes[name].reshape(len(depots), -1)
        for node in first(depots & nodes[name].any(axis=1)):
            amount = nodes[name][node].max()
            note(f"node {draft.ids[node]} is a depot, so its load of {amount:g} is ignored")
        nodes[name] = nodes[name] * ~depots[:, None]
    if np.ndim(fleet.get("capacity", 0)) == 2:
        if options.capacity is not None:
            fleet["capacity"][:, 0] = options.capacity
        for kind in first(np.isnan(fleet["capacity"]).any(axis=0)):
            raise InputError(f"no capacity bounds the load {draft.load_names[kind]!r}")
        return
    fleet["capacity"] = first_given(options.capacity, fleet.get("capacity"), draft.capacity)
    if fleet["capacity"] is None:
        if any(nodes[name].any() for name in loads):
            raise InputError("there are demands but no capacity: give --capacity")
        fleet["capacity"] = math.inf
    if "count" in fleet:
        fleet["capacity"] = np.full(len(fleet["count"]), fleet["capacity"])


def _add_times(
    draft: Draft, options: ReadOptions, nodes: Columns, fleet: Columns, times: Times, own: bool
) -> float:
    """Returns the time for a unit of distance. `own` says whether the file has times of its own."""
    if options.shift is not None:
        fleet["shift_start"], fleet["shift_end"] = times.window(options.shift, "--shift")
    if options.max_duration is not None:
        fleet["max_duration"] = times.span(options.max_duration, "--max-duration")
    paired = nodes["role"] >= PICKUP
    if options.max_ride is not None:
        if not paired.any():
            raise InputError("--max-ride needs shipments, and there are none")
        nodes["max_ride"] = times.span(options.max_ride, "--max-ride")
    nodes["max_ride"] = np.where(paired, nodes.get("max_ride", math.inf), math.inf)
    service = times.span(options.service, "--service")
    if own and (times.clock or options.speed is not None):
        raise InputError(
            "in this file travel time equals distance and has no unit, so give times as plain "
            "numbers, and no --speed"
        )
    pace = _pace(draft, options, times)
    unit = draft.source.distance_unit
    if times.clock or (draft.durations is None and unit in SECONDS):
        times.note_numbers("seconds" if times.clock else f"the {unit} of the travel times")
    elif draft.durations is None and unit:
        times.note_numbers(f"{unit}, as travel is measured by its distance")
    if times.clock and not draft.dated:
        _follow_night_shifts(nodes, fleet)
    if options.service is None and draft.service_times is not None:
        unitless = times.clock and not draft.clock
        service = draft.service_times * (MINUTE if unitless else 1)  # type: ignore[assignment]
        if unitless and draft.service_times.any():
            note("the file's service times are taken for minutes; --service sets another time")
    nodes["service"] = service * (nodes["role"] != DEPOT)
    return pace


def _pace(draft: Draft, options: ReadOptions, times: Times) -> float:
    unit = draft.source.distance_unit
    if draft.durations is None and unit not in SECONDS:
        return times.pace(options.speed, unit)
    if options.speed is not None:
        raise InputError("there are travel times, so --speed does not apply")
    times.require_units()
    return SECONDS[unit] if times.clock and draft.durations is None else 1.0


def _follow_night_shifts(nodes: Columns, fleet: Columns) -> None:
    """Where work goes on past midnight, a window that closes before it begins is the next day's."""
    if "closes" not in nodes:
        return
    opens, closes, depots = nodes["opens"], nodes["closes"], nodes["role"] == DEPOT
    starts, ends = fleet.get("shift_start", opens[depots]), fleet.get("shift_end", closes[depots])
    if np.any((np.asarray(ends) > DAY) & np.isfinite(ends)):
        tomorrow = DAY * (closes < np.min(starts))
        always = (opens == 0) & (closes >= DAY - MINUTE)
        nodes["opens"] = opens + tomorrow
        nodes["closes"] = np.where(always, math.inf, closes + tomorrow)


def _add_length(
    draft: Draft, options: ReadOptions, nodes: Columns, fleet: Columns, timed: bool
) -> None:
    """Where nothing waits and time equals distance, a length includes service, as in a CVRP."""
    length = first_given(options.max_length, draft.max_length)
    if length is not None and not timed and nodes["service"].any():
        fleet["max_duration"] = min(length, fleet.get("max_duration", math.inf))
    elif length is not None:
        fleet["max_distance"] = length
    if options.max_stops is not None:
        fleet["max_stops"] = as_count(options.max_stops, "max_stops")


def _fleet(draft: Draft, options: ReadOptions, nodes: Nodes, columns: Columns) -> Fleet:
    is_open = columns.pop("open", False) or options.open
    columns = {name: value for name, value in columns.items() if value is not None}
    if "count" in columns:
        return _typed_fleet(options, columns, is_open)
    # Several kinds of load have a row of capacities, which is the same for all vehicles.
    shared = columns.pop("capacity")[0] if np.ndim(columns.get("capacity", 0)) == 2 else None
    listed = max((len(value) for value in columns.values() if np.ndim(value)), default=0)
    count = as_count(first_given(options.vehicles, draft.vehicles), "vehicles")
    depots, plenty = nodes.depots, max(1, len(nodes.requests))
    if "start" not in columns and len(depots) > 1:
        if listed or count is not None:
            raise InputError(
                "there are several depots, but nothing says where each vehicle starts; give "
                "--fleet or a VEHICLES_DEPOT_SECTION, or --ignore vehicles for as many as are "
                "needed at each"
            )
        columns["start"], listed = depots, len(depots)
    columns.setdefault("start", depots[0] if len(depots) else NO_NODE)
    if shared is not None:
        columns["capacity"] = np.tile(shared, (listed, 1)) if listed else shared
    columns["end"] = NO_NODE if is_open else columns.get("end", columns["start"])
    if not listed:
        limits = columns.keys() & {"capacity", "max_stops", "max_distance"}
        is_fleet = limits or (nodes.role == DELIVERY).any() or options.objective == "vehicles"
        lifted = "vehicles" in options.ignore
        columns = {name: [value] for name, value in columns.items()}
        return Fleet(count=np.array([count or (plenty if is_fleet or lifted else 1)]), **columns)
    if count not in (None, listed):
        raise InputError(
            f"the file describes each of its {listed} vehicles, so there are not {count}"
        )
    columns = {
        name: value if np.ndim(value) else np.full(listed, value) for name, value in columns.items()
    }
    firsts = _runs(columns)
    counts = np.full(len(firsts), plenty) if count is None else np.diff(firsts, append=listed)
    return Fleet(count=counts, **{name: value[firsts] for name, value in columns.items()})


def _typed_fleet(options: ReadOptions, columns: Columns, is_open: bool) -> Fleet:
    columns["end"] = NO_NODE if is_open else columns.get("end", columns["start"])
    if np.ndim(columns.get("capacity", 0)) == 2:  # perhaps one row for all types
        columns["capacity"] = columns["capacity"] * np.ones((len(columns["count"]), 1))
    fleet = Fleet(**columns)
    if options.vehicles is None or options.vehicles == fleet.size:
        return fleet
    if len(fleet) > 1:
        raise InputError(
            f"the fleet lists {fleet.size} vehicles, so there are not {options.vehicles}"
        )
    return replace(fleet, count=np.array([as_count(options.vehicles, "vehicles")]))


def _runs(columns: Columns) -> Ints:
    """The first of each run of equal vehicles. Only neighbours merge, so numbers stay as listed."""
    rows = np.column_stack(list(columns.values()))
    return np.flatnonzero(np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)]))
