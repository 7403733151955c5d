"""An experiment's finished runs as arrays, and comparisons that are paired over its instances."""

import math
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from benchmarks.best_known import best_known
from benchmarks.topologies.design import Experiment, Trial, is_tour
from benchmarks.topologies.log import Log
from islands.study.intervals import mean_interval
from islands.study.statistics import SIGNIFICANCE, holm, signed_rank_test
from islands.study.tables import p_value
from problems.distances import Floats


class Results:
    """Only whole seeds count, so that every variant has as many runs on every instance."""

    def __init__(self, experiment: Experiment, log: Log, folder: Path) -> None:
        self.variants, self.files = experiment.variants, experiment.files
        self.seeds = log.whole_seeds(experiment)
        self.tours = np.array([is_tour(file) for file in self.files])
        self._outcomes = log.outcomes
        self._best = np.array([best_known(folder / file) for file in self.files])

    def runs(self, label: Any, figure: str = "cost") -> Floats:
        """A row for each instance, and a column for each seed."""
        variant, seeds = self.variants[label], range(1, self.seeds + 1)
        return np.array(
            [
                [
                    self._outcomes[Trial(variant.settings(file), file, seed)][figure]
                    for seed in seeds
                ]
                for file in self.files
            ]
        )

    def means(self, *labels: Any, figure: str = "cost") -> Floats:
        """For each instance, over the runs of all these variants."""
        return np.hstack([self.runs(label, figure) for label in labels]).mean(axis=1)

    def gap(self, costs: Floats) -> float:
        """The mean over the instances, in percent."""
        return float(100 * (costs / self._best - 1).mean())


class Contrast(NamedTuple):
    """By how many percent some costs lie above others, with the 95% interval over instances.

    They are `lower` on so many of the `instances`. `p` is corrected for the contrast's family.
    """

    percent: float
    low: float
    high: float
    lower: int
    instances: int
    p: float

    @property
    def significant(self) -> bool:
        return self.p < SIGNIFICANCE

    def short(self) -> str:
        return emphasised(signed(self.percent), self.significant)

    def cells(self) -> dict[str, str]:
        return {
            "change %": signed(self.percent),
            "95% interval": f"{signed(self.low)} to {signed(self.high)}",
            "lower on": f"{self.lower} of {self.instances}",
            "p": emphasised(p_value(self.p), self.significant),
        }


def contrasts(family: Mapping[Any, tuple[Floats, Floats]]) -> dict[Any, Contrast]:
    """Each pair holds two costs for each instance. Ratios make the instances comparable."""
    logs = {label: (np.log(one), np.log(other)) for label, (one, other) in family.items()}
    corrected = holm([signed_rank_test(*pair) for pair in logs.values()])
    found = {}
    for (label, (one, other)), p in zip(logs.items(), corrected, strict=True):
        differences = (one - other).tolist()
        ends = [math.nan if end is None else end for end in mean_interval(differences)]
        percents = [100 * math.expm1(value) for value in (fmean(differences), *ends)]
        found[label] = Contrast(*percents, int((one < other).sum()), len(one), p)
    return found


def signed(value: float) -> str:
    return f"{value:+z.1f}".replace("-", "−")


def emphasised(text: str, bold: bool) -> str:
    return f"**{text}**" if bold else text
