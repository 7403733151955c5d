"""What `compare` returns."""

from dataclasses import asdict, dataclass, field
from typing import Any

from islands.api import FilePath
from islands.parameters import require_choice
from islands.study.analysis import PairTest, Rank, Summary, pair_tests, rank, summarise
from islands.study.conclusion import conclude, counted
from islands.study.design import Design
from islands.study.export import write_rows
from islands.study.run import Run
from islands.study.tables import comparison_tables


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`instances` maps each name to its best-known cost, if one was given.

    `ranks` is best first, over the instances on which every variant has a finished run, and
    `friedman_p` is the chance of ranks so far apart if all variants were alike.
    """

    instances: dict[str, float | None]
    variants: list[str]
    seeds: range
    budget: str
    runs: list[Run] = field(repr=False)
    summary: list[Summary] = field(repr=False)
    tests: list[PairTest] = field(repr=False)
    ranks: list[Rank] = field(repr=False)
    friedman_p: float | None = field(repr=False)

    @classmethod
    def of(cls, design: Design, runs: list[Run]) -> "Comparison":
        instances = {instance.name: instance.best_known for instance in design.instances}
        summary, tests, complete = [], [], []
        for instance, groups in grouped(runs).items():
            row = [summarise(group, instances[instance]) for group in groups.values()]
            summary += row
            tests += pair_tests(instance, groups)
            if sum(one.failed < one.runs for one in row) == len(design.variants):
                complete.append(row)
        ranks, friedman_p = rank(complete, tests)
        return cls(
            instances=instances,
            variants=[variant.name for variant in design.variants],
            seeds=design.seeds,
            budget=design.budget(),
            runs=runs,
            summary=summary,
            tests=tests,
            ranks=ranks,
            friedman_p=friedman_p,
        )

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

    @property
    def conclusion(self) -> list[str]:
        return conclude(self)

    def __str__(self) -> str:
        """What the command prints. It is also Markdown."""
        tables = [table.text() for table in comparison_tables(self)]
        return "\n\n".join([self.method, *tables, "\n".join(self.conclusion)])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "method": self.method,
            "conclusion": self.conclusion,
            "interrupted": self.interrupted,
            "runs": [run.to_dict() for run in self.runs],
            "summary": [asdict(one) for one in self.summary],
            "tests": [asdict(one) for one in self.tests],
            "ranks": [asdict(one) for one in self.ranks],
            "friedman_p": self.friedman_p,
        }

    def write(self, path: FilePath, table: str = "runs") -> None:
        """Writes everything as .json, or one of runs, summary, tests and ranks as .csv."""
        require_choice("the table", table, ("runs", "summary", "tests", "ranks"))
        write_rows(path, self.to_dict(), table)

    def report(self, path: FilePath) -> None:
        """Writes one HTML page that needs no other file and no network."""
        from islands.study.report import report_comparison

        report_comparison(self, path)


def grouped(runs: list[Run]) -> dict[str, dict[str, list[Run]]]:
    """By instance, and then by variant."""
    groups: dict[str, dict[str, list[Run]]] = {}
    for run in runs:
        groups.setdefault(run.instance, {}).setdefault(run.variant, []).append(run)
    return groups
