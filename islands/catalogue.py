"""The algorithms by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from islands.parameters import require_choice
from problems.errors import InputError

if TYPE_CHECKING:
    from islands.deme import Plan

Planner = Callable[[Any], "Plan"]

TOURS = ("tsp", "atsp")
FLEETS = ("cvrp", "vrpb", "amtspb")
ALL_KINDS = (*TOURS, *FLEETS, "gtsp")

# For each algorithm and kind of problem: a module under `demes`, and its function space -> Plan.
ALGORITHMS: dict[str, dict[str, str]] = {
    "auto": {
        **dict.fromkeys(TOURS, "edge_assembly:plan"),
        **dict.fromkeys(FLEETS, "annealing:plan"),
        "gtsp": "cluster_search:plan",
    },
    "maipa": dict.fromkeys(ALL_KINDS, "genetic:plan_maipa"),
    "iga": dict.fromkeys(ALL_KINDS, "genetic:plan_iga"),
    "amcpa": dict.fromkeys(ALL_KINDS, "genetic:plan_amcpa"),
    "ga": dict.fromkeys(ALL_KINDS, "genetic:plan_ga"),
    "ams": {"tsp": "ams:plan"},
    "ilk": {"tsp": "iterated:plan"},
    "multistart": {"tsp": "multistart:plan"},
    "memetic": {"gtsp": "memetic:plan"},
}


def planner_for(algorithm: str, kind: str) -> Planner:
    require_choice("the algorithm", algorithm, ALGORITHMS)
    planners = ALGORITHMS[algorithm]
    if kind not in planners:
        raise InputError(f"{algorithm} solves {', '.join(planners)} problems, and this is {kind}")
    module, function = planners[kind].split(":")
    planner: Planner = getattr(import_module(f"islands.demes.{module}"), function)
    return planner
