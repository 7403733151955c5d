"""Hands on the samples that the generation kernel takes."""

from typing import Any

import numpy as np

from islands.core.deme import Setup
from islands.core.history import samples_each, stride_for
from islands.core.messages import Glimpse, Traits
from islands.demes.genetic.fitness import FitnessScale
from operators.arrays import private_zeros
from operators.genetic.trace import DUE, SAMPLE, STRIDE, Trace
from operators.space import Individual, Space

# The most generations that are counted on: any run can be interrupted, and some may end early.
PLAN, UNSURE_PLAN = 30_000, 2000


class Sampler:
    """Its first stride suits the budget, which saves taking samples that would be thinned out."""

    def __init__(self, setup: Setup[Space, Any], crossovers: list[str]) -> None:
        space, count = setup.space, samples_each(setup.count)
        sides = private_zeros(2 * space.costs.size, np.int32).reshape(-1, 2)
        self.trace = Trace(np.zeros(count, SAMPLE), private_zeros(2, np.int64), sides)
        self._crossovers, self._scale = crossovers, FitnessScale(space)
        self._planned = min(setup.generations or 0, UNSURE_PLAN if setup.may_end_early else PLAN)
        self.start_at(0)

    def start_at(self, generation: int) -> None:
        stride = stride_for(max(generation, self._planned), len(self.trace.samples))
        self._due = generation and (generation // stride + 1) * stride
        self.trace.clock[STRIDE], self.trace.clock[DUE] = stride, self._due
        self.trace.samples["generation"] = -1

    def take(self, best: Individual | None) -> list[Glimpse]:
        """Those since the last call. An infeasible leader's cost is known only if it is `best`."""
        stride, due = self.trace.clock.tolist()
        rows = self.trace.samples[-(-self._due // stride) : due // stride].tolist()
        self._due, scale, glimpses = due, self._scale, []
        unknown = best.cost if best is not None and best.excess else None
        for generation, fitness, crossover, switches, p_c, p_c_sum, diversity in rows:
            traits: Traits = {
                "crossover": self._crossovers[crossover],
                "crossover_switches": switches,
                "p_c": p_c,
                "p_c_sum": p_c_sum,
                "diversity": diversity,
            }
            if generation >= 0:
                cost = scale.cost(fitness) if fitness < scale.limit else unknown
                glimpses.append((generation, cost, traits))
        return glimpses
