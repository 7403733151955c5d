"""The data of a comparison, from which its tables, conclusion and page are made."""

from dataclasses import dataclass, field

from islands.reports.tables import counted
from islands.study import statistics
from islands.study.analysis import PairTest, Rank, Summary
from islands.study.run import Run
from islands.study.targets import TimeToTarget


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings:
    """The runs of a comparison and their statistics.

    `instances` maps each name to its best-known cost, if one was given.
    `ranks` is best first, over the instances on which every variant has a finished run, and
    `friedman_p` is the chance of ranks so far apart if all variants were alike. Mean ranks differ
    significantly if they are further apart than `critical_difference`.
    """

    instances: dict[str, float | None]
    variants: list[str]
    seeds: range
    budget: str
    runs: list[Run]
    summary: list[Summary]
    tests: list[PairTest]
    ranks: list[Rank]
    friedman_p: float | None
    critical_difference: float | None = None
    targets: list[TimeToTarget] = field(default_factory=list)

    @property
    def alike(self) -> list[list[str]]:
        """The groups of variants that the critical difference does not tell apart, best first."""
        if self.critical_difference is None:
            return []
        mean_ranks = {one.variant: one.mean_rank for one in self.ranks}
        return statistics.alike(mean_ranks, self.critical_difference)

    @property
    def planned(self) -> int:
        return len(self.instances) * len(self.variants) * len(self.seeds)

    @property
    def interrupted(self) -> bool:
        return len(self.runs) < self.planned

    @property
    def method(self) -> str:
        sizes = counted(len(self.instances), "instance"), counted(len(self.variants), "variant")
        seeds = f"{counted(len(self.seeds), 'run')} from seed {self.seeds[0]}"
        return f"{' × '.join(sizes)} × {seeds}, under {self.budget}."


def grouped(runs: list[Run]) -> dict[str, dict[str, list[Run]]]:
    """By instance, and then by variant."""
    groups: dict[str, dict[str, list[Run]]] = {}
    for run in runs:
        groups.setdefault(run.instance, {}).setdefault(run.variant, []).append(run)
    return groups
