"""What `compare` returns."""

from dataclasses import asdict, dataclass
from typing import Any

from islands.api import FilePath
from islands.core.parameters import require_choice
from islands.reports.export import write_rows
from islands.study.analysis import pair_tests, rank, summarise
from islands.study.conclusion import conclude
from islands.study.design import Design
from islands.study.findings import Findings, grouped
from islands.study.run import Run
from islands.study.tables import comparison_tables


@dataclass(frozen=True, kw_only=True)
class Comparison(Findings):
    """The findings of a comparison, with the ways to show and save them."""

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
