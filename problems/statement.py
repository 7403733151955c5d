"""How an input was read, for the user to check before trusting a plan."""

import math
from typing import Any

import numpy as np

from problems.cluster import ClusterProblem
from problems.fleet import FleetProblem
from problems.limits import MAX_NODES
from problems.measures import KILOMETRES, SECONDS
from problems.problem import NodeId, Problem
from problems.time_text import HOUR
from problems.tour import TourProblem
from problems.vrp.problem import VrpProblem

_MOST_SHOWN = 12


def statement(problem: Problem) -> dict[str, Any]:
    """The key `input` of the JSON."""
    source = problem.source
    columns = [{"table": t, "heading": h, "role": role} for t, h, role in source.columns if role]
    unused = [{"table": t, "heading": h or None} for t, h, role in source.columns if not role]
    depots = _depots(problem)
    return {
        "problem": problem.kind,
        "stops": problem.size - len(depots),
        "depots": depots,
        "rules": _rules(problem),
        "units": _units(problem),
        "columns": columns,
        "unused": unused,
        "notes": list(source.notes),
    }


def statement_lines(problem: Problem) -> list[str]:
    stated, columns = statement(problem), problem.source.columns
    tables = dict.fromkeys(table for table, _, role in columns if role)
    lines = {
        "read": [
            f"{problem.name} as a problem of the kind {problem.kind}",
            _count(stated["stops"], "stop"),
        ],
        "depot" + "s" * (len(stated["depots"]) > 1): _few(stated["depots"]),
        "rules": stated["rules"],
        "units": [f"{what} {_unit_words(unit)}" for what, unit in stated["units"].items() if unit],
    }
    for table in tables:
        label = "columns" if len(tables) == 1 else f"columns of {table}"
        lines[label] = [
            heading if heading.lower().replace(" ", "_") == role else f"{heading} as {role}"
            for name, heading, role in columns
            if role and name == table
        ]
    unused = [heading or f"the sheet {name}" for name, heading, role in columns if not role]
    lines["not used"] = _few([*dict.fromkeys(unused)], 40)
    text = [f"{label}: {', '.join(parts)}" for label, parts in lines.items() if parts]
    return ["".join(c if c.isprintable() else " " for c in line) for line in text]


def _few(names: list[Any], most: int = _MOST_SHOWN) -> list[str]:
    more = [f"and {len(names) - most:,} more"] if len(names) > most else []
    return [*map(str, names[:most]), *more]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _unit_words(unit: str) -> str:
    return "on the clock" if unit == "clock" else f"in {unit}"


def _depots(problem: Problem) -> list[NodeId]:
    if isinstance(problem, VrpProblem):
        return [problem.ids[depot] for depot in problem.nodes.depots]
    return [problem.ids[problem.depot]] if isinstance(problem, FleetProblem) else []


def _units(problem: Problem) -> dict[str, str | None]:
    source = problem.source
    units = {"distances": source.distance_unit, "loads": source.load_unit, "times": ""}
    if isinstance(problem, VrpProblem):
        if len(problem.load_names) > 1:
            units["loads"] = " and ".join(problem.load_names)
        plain = "the unit of the " + ("durations" if problem.travel.durations else "distances")
        units["times"] = "clock" if problem.clock else plain * problem.timed
    return {what: unit or None for what, unit in units.items()}


def _rules(problem: Problem) -> list[str]:
    roads = ["roads from OSRM"] * bool(problem.source.osrm)
    if isinstance(problem, VrpProblem):
        return [*_vrp_rules(problem), *roads]
    if isinstance(problem, FleetProblem):
        return [*_fleet_rules(problem), *roads]
    if isinstance(problem, ClusterProblem):
        return [f"one stop in each of {len({*problem.clusters}):,} clusters", *roads]
    if not isinstance(problem, TourProblem):
        return []
    ends = {"starts": problem.start, "ends": problem.end}
    rules = [f"{verb} at {problem.ids[node]}" for verb, node in ends.items() if node is not None]
    fixed = [_count(len(problem.fixed_edges), "fixed edge")] * bool(problem.fixed_edges)
    return ["one open tour" if problem.open else "one round trip", *rules, *fixed, *roads]


def _fleet_rules(problem: FleetProblem) -> list[str]:
    bound = "exactly" if problem.use_all_vehicles else "at most"
    early, late = problem.phase_names
    stated = {
        f"capacity {problem.capacity:.12g}": problem.capacity < math.inf,
        f"{bound} {_count(problem.vehicles or 0, 'vehicle')}": problem.vehicles,
        f"at most {_count(problem.max_stops or 0, 'stop')} a route": problem.max_stops,
        f"routes of at most {problem.max_length:.12g}": problem.max_length < math.inf,
        "service times": problem.service_times.any(),
        f"no {early} after a {late}": problem.late.any(),
    }
    return [rule for rule, holds in stated.items() if holds]


def _vrp_rules(problem: VrpProblem) -> list[str]:
    fleet, travel, unit = problem.fleet, problem.travel, problem.source.distance_unit
    unlimited = fleet.count.min() >= max(len(problem.nodes.requests), 2) and not any(fleet.ids)
    loads = dict.fromkeys(tuple(row) for row in fleet.capacity if np.isfinite(row).any())
    capacities = _few(["/".join(f"{amount:.12g}" for amount in row) for row in loads], 4)
    speed = HOUR / travel.pace * KILOMETRES.get(unit, 1)
    stated = {
        "as many vehicles as needed" if unlimited else _count(fleet.size, "vehicle"): True,
        f"capacity {' or '.join(capacities)}": capacities,
        **dict.fromkeys(problem.extra_rules, True),
        "service times": problem.nodes.service.any(),
        "a longest distance": np.isfinite(fleet.max_distance).any(),
        "a limit on stops": (fleet.max_stops < MAX_NODES).any(),
        "travel times from a matrix": travel.durations and not problem.source.osrm,
        f"driving at {speed:.4g} km/h": problem.clock and not (travel.durations or unit in SECONDS),
    }
    return [rule for rule, holds in stated.items() if holds]
