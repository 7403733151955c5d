"""Makes the runs of a scaling study, one at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from statistics import median
from typing import Any

from islands.api import solve
from islands.core.errors import RunError
from islands.result import Result
from islands.study.api import Watcher
from problems.problem import Problem


class Trials:
    """The `results` by workers and multiple of the time. An interrupt or an `error` ends them."""

    def __init__(
        self,
        problem: Problem,
        options: dict[str, Any],
        time: float,
        cores: int,
        seeds: Sequence[int],
        planned: int,
        progress: Watcher | None,
    ) -> None:
        self.results: defaultdict[tuple[int, int], list[Result]] = defaultdict(list)
        self.ended = False
        self.error: str | None = None
        self._problem, self._options, self._time = problem, options, time
        self._cores, self._seeds, self._total = cores, seeds, planned * len(seeds)
        self._show: Callable[[int, int], object] = progress or (lambda *_: None)
        self._show(0, self._total)

    def run(self, settings: list[tuple[int, int]]) -> None:
        try:
            for seed, (workers, multiple) in product(self._seeds, settings):
                result = solve(self._problem, seed=seed, **self._request(workers, multiple))
                if result.stop == "interrupted":
                    raise KeyboardInterrupt
                self.results[workers, multiple].append(result)
                self._show(sum(map(len, self.results.values())), self._total)
        except RunError as error:
            self.ended, self.error = True, str(error)
        except KeyboardInterrupt:
            self.ended = True

    def run_alone(self, multiples: list[int], goal: float) -> dict[float, float | None]:
        """One worker's median cost for each multiple of the time, until it reaches the `goal`."""
        costs: dict[float, float | None] = {}
        for multiple in multiples:
            if not self.ended and not self.results[1, multiple]:
                self.run([(1, multiple)])
            if self.ended:
                break
            results = self.results[1, multiple]
            cost = costs[multiple] = median_reached(
                [r.cost if r.feasible else None for r in results]
            )
            if cost is not None and cost <= goal:
                break
        return costs

    def _request(self, workers: int, multiple: int) -> dict[str, Any]:
        """Islands that take turns each get the time that a core of their own would give them."""
        request = self._options | {"workers": workers, "time": self._time * multiple}
        if workers > self._cores:
            islands = self._options.get("islands") or workers
            turns = max(1.0, min(islands, workers) / self._cores)
            request |= {"workers": self._cores, "islands": islands, "time": self._time * turns}
        return request


def median_reached(values: Sequence[float | None]) -> float | None:
    """A run that did not get there counts as the worst, so half of them must have."""
    middle = median(math.inf if value is None else value for value in values)
    return None if math.isinf(middle) else middle
