"""What a genetic deme hands to the generation kernel."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from operators.arrays import Flags
from operators.genetic.generation import Adaptation, Operators, Pool, Settings
from operators.genetic.tools import Tools
from operators.genetic.trace import Trace


class Arguments(NamedTuple):
    """Those of `evolve`."""

    pool: Pool
    operators: Operators
    settings: Settings
    adaptation: Adaptation
    progresses: NDArray[Any]
    trace: Trace
    tools: Tools
    generations: int
    halt: Flags

    def lasting(self) -> list[NDArray[Any]]:
        """The arrays in which a call leaves something for the next."""
        pool, trace = self.pool, self.trace
        population: list[NDArray[Any]] = [pool.genes, pool.fitness, pool.rows, pool.reversals]
        return [*population, self.progresses, self.tools.rng, trace.samples, trace.clock]
