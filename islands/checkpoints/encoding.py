"""Problems and parameters as plain data, for a file that holds no code."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from islands.checkpoints.defaults import fields_set
from islands.core.registry import all_parts, registered
from problems.cluster import ClusterProblem
from problems.distances import Matrix, Points
from problems.errors import InputError
from problems.fleet import FleetProblem
from problems.problem import Problem
from problems.replanning.day import DayInProgress
from problems.replanning.situation import Past, Situation
from problems.source import Source, VroomSource
from problems.tour import TourProblem
from problems.vrp.fleet import Fleet
from problems.vrp.nodes import Nodes
from problems.vrp.problem import VrpProblem
from problems.vrp.travel import Travel

# These names are part of the checkpoint format.
_CLASSES: dict[str, type] = {
    "tour": TourProblem,
    "fleet": FleetProblem,
    "clusters": ClusterProblem,
    "points": Points,
    "matrix": Matrix,
    "vrp": VrpProblem,
    "travel": Travel,
    "nodes": Nodes,
    "vehicle_types": Fleet,
    "source": Source,
    "vroom": VroomSource,
    "day_in_progress": DayInProgress,
    "situation": Situation,
    "past": Past,
}
_NAMES = {kind: name for name, kind in _CLASSES.items()}
# The fields of format 1, in its order: never add to these. Any other field is written only when
# it is off its default, so that adding one leaves the digests in saved studies as they are.
_NODES = "distances name ids labels display"
_FIRST_FIELDS = {
    "tour": f"{_NODES} open start end fixed_edges",
    "fleet": f"{_NODES} variant depot demands capacity late service_times max_length max_stops "
    "vehicles use_all_vehicles",
    "clusters": f"{_NODES} clusters",
    "points": "coordinates metric rounding",
    "matrix": "weights",
}


def plain_problem(problem: Problem) -> Any:
    if type(problem) in _NAMES:
        return _plain(problem)
    if registered("problem").get(problem.name) is not problem:
        raise InputError("a checkpoint cannot hold code: make the problem with @islands.problem")
    return {"registered": problem.name, "size": problem.size}


def restored_problem(saved: Any) -> Problem:
    if "registered" in saved:
        problem = registered("problem").get(saved["registered"])
        if problem is None or problem.size != saved["size"]:
            raise InputError(f"it needs the plugin that defines the problem {saved['registered']}")
    else:
        problem = _restored(saved)
    if not isinstance(problem, Problem):
        raise InputError("the saved problem is not one")
    return problem


def plain_parameters(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A user's function goes by the name that it is registered under."""
    names = {id(part): name for parts in all_parts().values() for name, part in parts.items()}

    def plain(name: str, value: Any) -> Any:
        if isinstance(value, tuple | list):
            return [plain(name, item) for item in value]
        if isinstance(value, bool | int | float | str | None):
            return value
        if id(value) not in names:
            raise InputError(f"a checkpoint cannot hold code: register {name} under a name")
        return names[id(value)]

    return {name: plain(name, value) for name, value in parameters.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple) and value and type(value[0]) in _NAMES:
        return [_plain(item) for item in value]
    if type(value) not in _NAMES:
        return value
    name = _NAMES[type(value)]
    first = _FIRST_FIELDS.get(name, "").split()
    fields = {field: _plain(getattr(value, field)) for field in first + fields_set(value, first)}
    if isinstance(value, Matrix) and value.integral:
        fields["weights"] = value.weights.astype(_narrowest(value.upper_bound))
    return {"class": name, **fields}


def _narrowest(largest: float) -> np.dtype[Any]:
    return np.min_scalar_type(int(largest))


def _restored(saved: Any) -> Any:
    if isinstance(saved, dict):
        fields = {name: _restored(value) for name, value in saved.items() if name != "class"}
        return _CLASSES[saved["class"]](**fields)
    return tuple(map(_restored, saved)) if isinstance(saved, list) else saved
