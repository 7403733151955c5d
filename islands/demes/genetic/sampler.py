"""Hands on the samples that the generation kernel takes."""

import numpy as np

from islands.core.history import samples_each, stride_for
from islands.core.messages import Glimpse
from islands.demes.genetic.fitness import FitnessScale
from operators.arrays import private_zeros
from operators.genetic.trace import DUE, SAMPLE, STRIDE, Trace
from operators.space import Individual, Space


class Sampler:
    """For one of so many `islands`, with a budget of `generations` if that is known."""

    def __init__(
        self, space: Space, crossovers: list[str], islands: int, generations: int | None
    ) -> None:
        count = samples_each(islands)
        places = private_zeros(space.costs.size, np.int32)
        self.trace = Trace(np.zeros(count, SAMPLE), private_zeros(2, np.int64), places)
        self._crossovers, self._scale = crossovers, FitnessScale(space)
        self._planned = generations or 0
        self.start_at(0)

    def start_at(self, generation: int) -> None:
        stride = stride_for(max(generation, self._planned), len(self.trace.samples))
        self._due = generation and (generation // stride + 1) * stride
        self.trace.clock[STRIDE], self.trace.clock[DUE] = stride, self._due
        self.trace.samples["generation"] = -1

    def take(self, best: Individual | None) -> list[Glimpse]:
        """Those since the last call. An infeasible leader's cost is known only if it is `best`."""
        stride, due = self.trace.clock.tolist()
        new = self.trace.samples[-(-self._due // stride) : due // stride]
        self._due = due
        if not len(new):
            return []
        unknown = best.cost if best is not None and best.excess else None
        costs = self._scale.costs(new["fitness"]).tolist()
        return [
            (
                generation,
                cost if fitness < self._scale.limit else unknown,
                {
                    "crossover": self._crossovers[crossover],
                    "crossover_switches": switches,
                    "p_c": p_c,
                    "p_c_sum": p_c_sum,
                    "diversity": diversity,
                },
            )
            for (generation, fitness, crossover, switches, p_c, p_c_sum, diversity), cost in zip(
                new.tolist(), costs, strict=True
            )
            if generation >= 0
        ]
