"""The settings of `auto` for routes. The defaults scale with the instance and the budget."""

from dataclasses import dataclass

from islands.core.parameters import require_choice, require_number, require_whole
from operators.routes.exchange import CROSSOVERS
from problems.errors import InputError


@dataclass(frozen=True)
class AnnealingParameters:
    """What `--set` can change. A value of None follows the budget, or adapts."""

    removed: float = 10.0  # customers that an iteration removes, on average
    longest: float = 10.0  # customers in the longest string
    tails: float = 0.1  # the share of iterations that swap tails
    hot: float = 0.45  # a cycle's first temperature, in mean legs
    cold: float = 0.1  # its last before the quench, in mean legs between customers
    lenience: float = 0.5  # the share of the time that a route may be broken at first
    cycles: int | None = None  # on each island
    breeding: float | None = None  # the share of the budget
    crossovers: tuple[str, ...] = CROSSOVERS  # which the islands take in turn
    p_c: float | None = None  # the probability of crossover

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
