"""Users' own crossovers and mutations, and the parameters that choose among all parts."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from islands.core.parameters import require_choice, require_number, require_whole
from islands.core.registry import new_name, register
from problems.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
Part = str | Callable[..., Any]

ARGUMENTS = {"crossover": ("first", "second", "child", "tools"), "mutation": ("genes", "tools")}
ADAPTATIONS = ("none", "neighbourhood", "population")
PARENTS = ("random", "tournament")


def crossover(function: Function) -> Function:
    """Registers `function(first, second, child, tools)` by name; see docs/guides/extending.md."""
    return _register("crossover", function)


def mutation(function: Function) -> Function:
    """Registers `function(genes, tools)` by name; see docs/guides/extending.md."""
    return _register("mutation", function)


def name_of(part: Part) -> str:
    return part if isinstance(part, str) else part.__name__


def _register(kind: str, function: Function) -> Function:
    from operators.genetic.genomes import BUILT_IN  # imports numba

    _require_function(kind, function)
    register(kind, new_name(kind, function, BUILT_IN[kind]), function)
    return function


def _require_function(kind: str, part: Any) -> None:
    plain = getattr(part, "py_func", part)
    if not inspect.isfunction(plain):
        raise InputError(f"a {kind} is a name, or a plain or numba function, not {part!r}")
    try:
        inspect.signature(plain).bind(*ARGUMENTS[kind])
    except TypeError:
        wanted = ", ".join(ARGUMENTS[kind])
        raise InputError(f"the {kind} {plain.__name__} must take ({wanted})") from None


@dataclass(frozen=True, kw_only=True)
class GeneticParameters:
    """`population` is one island's. `p_c` is where the crossover probability starts and restarts.

    A stall raises it by (N² + G) / `neighbourhood`², or under the `adaptation` "population" by
    (2N + G) / `population`³. A run without limits ends after `patience` stalled generations.
    """

    population: int
    p_m: float
    p_c: float
    crossovers: tuple[Part, ...]
    mutation: Part
    adaptation: str
    neighbourhood: int
    max_p_c: float = 0.35
    elite: float = 0.5
    parents: str = "random"
    patience: int | None = None

    def __post_init__(self) -> None:
        require_whole("population", self.population, 2, 100_000)
        for name in ("p_m", "p_c", "max_p_c", "elite"):
            require_number(name, getattr(self, name), 0, 1)
        require_choice("adaptation", self.adaptation, ADAPTATIONS)
        require_choice("parents", self.parents, PARENTS)
        require_whole("neighbourhood", self.neighbourhood, 1)
        if self.patience is not None:
            require_whole("patience", self.patience, 1)
        if self.adaptation != "none" and self.p_c > self.max_p_c:
            raise InputError(
                f"p_c ({self.p_c:g}) is above max_p_c ({self.max_p_c:g}); "
                "raise max_p_c, or set adaptation to none for a fixed p_c"
            )
        if not self.crossovers:
            raise InputError("crossovers must name at least one crossover")
        parts = [("mutation", self.mutation), *(("crossover", part) for part in self.crossovers)]
        for kind, part in parts:
            if not isinstance(part, str):
                _require_function(kind, part)
