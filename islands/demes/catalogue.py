"""The algorithms by name. Each is imported only when it is asked for."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from islands.core.parameters import require_choice
from islands.core.registry import new_name, register, registered
from problems.errors import InputError

if TYPE_CHECKING:
    from islands.core.deme import Plan

Planner = Callable[[Any], "Plan"]

TOURS = ("tsp", "atsp")
FLEETS = ("cvrp", "vrpb", "amtspb")
ALL_KINDS = (*TOURS, *FLEETS, "gtsp", "permutation")

# For each algorithm and kind of problem: a module under `demes`, and its function space -> Plan.
ALGORITHMS: dict[str, dict[str, str]] = {
    "auto": {
        **dict.fromkeys(TOURS, "tours.auto:plan"),
        **dict.fromkeys(FLEETS, "routes.annealing:plan"),
        "vrp": "fleets.annealing:plan",
        "gtsp": "clusters.search:plan",
        "permutation": "genetic.plans:plan_maipa",
    },
    "maipa": dict.fromkeys(ALL_KINDS, "genetic.plans:plan_maipa"),
    "iga": dict.fromkeys(ALL_KINDS, "genetic.plans:plan_iga"),
    "amcpa": dict.fromkeys(ALL_KINDS, "genetic.plans:plan_amcpa"),
    "ga": dict.fromkeys(ALL_KINDS, "genetic.plans:plan_ga"),
    "ams": {"tsp": "tours.ams:plan"},
    "ilk": {"tsp": "tours.iterated:plan"},
    "multistart": {"tsp": "tours.multistart:plan"},
    "memetic": {"gtsp": "clusters.memetic:plan"},
}


def require_algorithm(name: str) -> None:
    require_choice("the algorithm", name, [*ALGORITHMS, *registered("algorithm")])


def planner_for(name: str, kind: str, rules: Sequence[str] = ()) -> Planner:
    require_algorithm(name)
    if name not in ALGORITHMS:
        return cast(Planner, registered("algorithm")[name])
    planners = ALGORITHMS[name]
    if kind not in planners:
        words = f"{name} solves {', '.join(planners)} problems, and this is {kind}"
        words += f", with {', '.join(rules)}" if rules else ""
        raise InputError(words + ("; use auto" if rules and name != "auto" else ""))
    module, function = planners[kind].split(":")
    return cast(Planner, getattr(import_module(f"islands.demes.{module}"), function))


def algorithm(planner: Planner) -> Planner:
    """Registers `function(space)` under its name: it returns the `Plan` of a user's own deme."""
    register("algorithm", new_name("algorithm", planner, ALGORITHMS), planner)
    return planner
