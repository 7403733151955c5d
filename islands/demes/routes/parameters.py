"""The settings of `auto` for routes. The defaults scale with the instance and the budget."""

from dataclasses import dataclass

from islands.core.parameters import require_choice, require_number, require_whole
from operators.routes.exchange import CROSSOVERS
from problems.errors import InputError


@dataclass(frozen=True)
class AnnealingParameters:
    """See docs/routes.md. `cycles` and `breeding` of None follow the budget, and `p_c` adapts."""

    removed: float = 10.0
    longest: float = 10.0
    tails: float = 0.1
    hot: float = 0.45
    cold: float = 0.1
    lenience: float = 0.5
    cycles: int | None = None
    breeding: float | None = None
    crossovers: tuple[str, ...] = CROSSOVERS
    p_c: float | None = None

    def __post_init__(self) -> None:
        require_number("removed", self.removed, 1, 50)
        require_number("longest", self.longest, 1, 50)
        require_number("tails", self.tails, 0, 1)
        require_number("hot", self.hot, 1e-6, 1e3)
        require_number("cold", self.cold, 1e-6, 1e3)
        require_number("lenience", self.lenience, 0, 0.9)
        if self.cycles is not None:
            require_whole("cycles", self.cycles, 1, 1000)
        if self.breeding is not None:
            require_number("breeding", self.breeding, 0, 0.9)
        if self.p_c is not None:
            require_number("p_c", self.p_c, 0, 1)
        if not self.crossovers:
            raise InputError("crossovers must name at least one crossover")
        for name in self.crossovers:
            require_choice("a crossover", name, CROSSOVERS)
