"""What makes two runs the same run. These descriptions are part of the saved study's format."""

import hashlib
import inspect
import linecache
from collections.abc import Sequence
from random import Random
from typing import Any

from islands.checkpoints.defaults import fields_set
from islands.checkpoints.encoding import plain_problem
from islands.core.messages import pack
from islands.core.own_topologies import behaviour
from islands.core.registry import all_parts, registered
from islands.core.settings import Settings
from islands.core.topologies import TOPOLOGIES, Graph
from operators.fingerprints import captured, fingerprint, globals_read, is_steady, plain
from problems.permutation import PermutationProblem
from problems.problem import Problem

_DECIDING = (
    "algorithm",
    "time",
    "generations",
    "until_stalled",
    "islands",
    "topology",
    "migrate_every",
    "sync",
)
_COSMETIC = ("name", "labels", "display", "source")
_PROBES = 8

# What format 1 knew: never add to these. Any other parameter, or field of the migration policy,
# counts only when it is off its default, so that adding one orphans no saved run.
_FIRST_POLICY = ("emigrants", "count", "replace")
_GENETIC = (
    "population p_m p_c crossovers mutation adaptation neighbourhood max_p_c elite parents patience"
)
_LIN_KERNIGHAN = "candidates breadth depth"
_FIRST_PARAMETERS = {
    **dict.fromkeys(("maipa", "iga", "amcpa", "ga", "auto permutation"), _GENETIC),
    **dict.fromkeys(("auto tsp", "auto atsp"), f"{_LIN_KERNIGHAN} children"),
    **dict.fromkeys(
        ("auto cvrp", "auto vrpb", "auto amtspb"),
        "removed longest tails hot cold lenience cycles breeding crossovers p_c",
    ),
    "auto gtsp": "population sweeps hot cold strings string_length blink neighbours children",
    "ams": f"{_LIN_KERNIGHAN} construction population alpha beta popularity completion patience",
    "ilk": f"{_LIN_KERNIGHAN} construction kicks patience",
    "multistart": f"{_LIN_KERNIGHAN} construction",
    "memetic": "population pairs mutation patience labels reduction crossover",
}


def problem_digest(problem: Problem) -> str:
    """Covers the contents, so a file may be renamed, but not changed or read in another way."""
    if isinstance(problem, PermutationProblem):
        # A cost function may read data that its source does not show.
        orders = [Random(seed).sample(problem.ids, problem.size) for seed in range(_PROBES)]
        costs = [problem.check([order]).cost for order in orders]
        return digest([problem.ids, _code_digest(problem.cost), costs])
    fields = plain_problem(problem)
    return digest({name: value for name, value in fields.items() if name not in _COSMETIC})


def described_settings(settings: Settings, kind: str, defaults: Any) -> dict[str, Any]:
    """The settings of a run on a `kind` of problem, with a digest of each of the user's own parts.

    `defaults` are the algorithm's parameters for that problem, before the user changed any.
    """
    policy = [*_FIRST_POLICY, *fields_set(settings.migration, _FIRST_POLICY)]
    own = {}
    if algorithm := registered("algorithm").get(settings.algorithm):
        own["algorithm"] = _code_digest(algorithm)
    if settings.topology not in TOPOLOGIES:
        own["topology"] = _topology_digest(settings)
    return {
        **{name: getattr(settings, name) for name in _DECIDING},
        "migration": {name: getattr(settings.migration, name) for name in policy},
        "parameters": _described_parameters(settings, kind, defaults),
        "code": own,
    }


def reads_digest(settings: Settings) -> str:
    """What the user's operators and registered topology read or call, which their text may hide.

    It is empty if that is nothing but the functions of libraries.
    """
    given = settings.parameters
    parts = [_named(value) for name in sorted(given) for value in _items(given[name])]
    if settings.own_topology is None and settings.topology not in TOPOLOGIES:
        parts.append(settings.links.receivers)
    found = [fingerprint(part).digest for part in parts if _reads_values(plain(part))]
    return digest(found) if found else ""


def digest(data: Any) -> str:
    return hashlib.sha256(pack(data)).hexdigest()[:32]


def _described_parameters(settings: Settings, kind: str, defaults: Any) -> dict[str, Any]:
    algorithm = settings.algorithm
    values = {name: _described(value) for name, value in settings.parameters.items()}
    if algorithm in registered("algorithm"):
        return values
    first = _FIRST_PARAMETERS.get(f"auto {kind}" if algorithm == "auto" else algorithm, "").split()
    return {
        name: value
        for name, value in values.items()
        if name in first or value != _described(getattr(defaults, name))
    }


def _described(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_described(item) for item in value]
    value = _named(value)
    if isinstance(value, bool | int | float | str | None):
        return value
    if hasattr(value, "__name__"):
        return f"{value.__name__} {_code_digest(value)}"
    return digest(value) if hasattr(value, "dtype") else repr(value)


def _items(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _named(value: Any) -> Any:
    """The user's part of this name, or else the value itself."""
    kinds = all_parts().values() if isinstance(value, str) else ()
    return next((parts[value] for parts in kinds if callable(parts.get(value))), value)


def _topology_digest(settings: Settings) -> str:
    topology = settings.links
    if isinstance(topology.receivers, Graph):
        return digest(topology.receivers.neighbours)
    if settings.own_topology is None:
        return _code_digest(topology.receivers)
    return digest([behaviour(topology, settings.islands), fingerprint(topology.receivers).digest])


def _reads_values(function: Any) -> bool:
    if not inspect.isfunction(function):
        return False
    used = [*globals_read(function).values(), *captured(function).values()]
    libraries = all(
        is_steady(one) and (inspect.isroutine(one) or inspect.ismodule(one)) for one in used
    )
    return not libraries or bool(function.__defaults__ or function.__kwdefaults__)


def _code_digest(part: Any) -> str:
    """Covers the whole file or notebook cell, where the part's helpers and classes are."""
    function = inspect.unwrap(getattr(part, "py_func", part))
    if not inspect.isfunction(function):
        return digest(repr(function))
    code = function.__code__
    linecache.checkcache(code.co_filename)
    source = linecache.getlines(code.co_filename) or [code.co_code.hex(), repr(code.co_consts)]
    captured = [cell.cell_contents for cell in function.__closure__ or ()]
    constants = [repr(value) for value in captured if isinstance(value, int | float | str)]
    return digest([source, constants])
