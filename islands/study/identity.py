"""What makes two runs the same run. These descriptions are part of the saved study's format."""

import hashlib
import inspect
import linecache
from random import Random
from typing import Any

from islands.checkpoints.encoding import plain_problem
from islands.core.messages import pack
from islands.core.registry import all_parts, registered
from islands.core.settings import Settings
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
_COSMETIC = ("name", "labels", "display")
_PROBES = 8


def problem_digest(problem: Problem) -> str:
    """Covers the contents, so a file may be renamed, but not changed or read in another way."""
    if isinstance(problem, PermutationProblem):
        # A cost function may read data that its source does not show.
        orders = [Random(seed).sample(problem.ids, problem.size) for seed in range(_PROBES)]
        costs = [problem.check([order]).cost for order in orders]
        return digest([problem.ids, _code_digest(problem.cost), costs])
    fields = plain_problem(problem)
    return digest({name: value for name, value in fields.items() if name not in _COSMETIC})


def described_settings(settings: Settings) -> dict[str, Any]:
    """With every default filled in, and with a digest of each part that is the user's own."""
    own = {
        "algorithm": registered("algorithm").get(settings.algorithm),
        "topology": getattr(registered("topology").get(settings.topology), "receivers", None),
    }
    return {
        **{name: getattr(settings, name) for name in _DECIDING},
        "migration": dict(vars(settings.migration)),
        "parameters": {name: _described(value) for name, value in settings.parameters.items()},
        "code": {kind: _code_digest(part) for kind, part in own.items() if part is not None},
    }


def digest(plain: Any) -> str:
    return hashlib.sha256(pack(plain)).hexdigest()[:32]


def _described(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_described(item) for item in value]
    if isinstance(value, str):
        parts = all_parts()
        value = next((parts[k][value] for k in parts if callable(parts[k].get(value))), value)
    if isinstance(value, bool | int | float | str | None):
        return value
    if hasattr(value, "__name__"):
        return f"{value.__name__} {_code_digest(value)}"
    return digest(value) if hasattr(value, "dtype") else repr(value)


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
