"""What `compare` returns."""

from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, overload

from islands.api import FilePath
from islands.core.history import Improvement
from islands.core.parameters import require_choice
from islands.reports import html, notebook
from islands.reports.columns import Columns, as_columns
from islands.reports.export import flat, write_rows
from islands.study.analysis import PairTest, Rank, Summary, ended, pair_tests, rank, summarise
from islands.study.conclusion import conclude
from islands.study.design import Design
from islands.study.findings import Findings, grouped
from islands.study.run import RUN_COLUMNS, Run
from islands.study.tables import comparison_tables
from islands.study.targets import TimeToTarget, target_for, time_to_target, timed

if TYPE_CHECKING:
    from islands.reports.figures import Picture

_ROWS = {"summary": Summary, "tests": PairTest, "ranks": Rank, "targets": TimeToTarget}


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Findings):
    """The findings of a comparison, with the ways to show and save them."""

    @classmethod
    def of(cls, design: Design, runs: list[Run]) -> "Comparison":
        instances = {instance.name: instance.best_known for instance in design.instances}
        given = grouped(runs)
        targets = {one.name: target_for(one, given.get(one.name, {})) for one in design.instances}
        runs = [timed(run, targets[run.instance]) for run in runs]
        summary, tests, times, complete = [], [], [], []
        for instance, groups in grouped(runs).items():
            row = [summarise(group, instances[instance]) for group in groups.values()]
            summary += row
            tests += pair_tests(instance, groups)
            if target := targets[instance]:
                times += [time_to_target(one, target) for one in groups.values() if ended(one)]
            if sum(one.failed < one.runs for one in row) == len(design.variants):
                complete.append(row)
        ranks, friedman_p, critical_difference = rank(complete, tests)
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
            critical_difference=critical_difference,
            targets=times,
        )

    @property
    def conclusion(self) -> list[str]:
        return conclude(self)

    def __str__(self) -> str:
        """What the command prints. It is also Markdown."""
        tables = [table.text() for table in comparison_tables(self)]
        return "\n\n".join([self.method, *tables, "\n".join(self.conclusion)])

    def __repr__(self) -> str:
        return f"<Comparison of {self.method} {self.conclusion[0]}>"

    def _repr_html_(self) -> str:
        tables = map(notebook.short_table, comparison_tables(self))
        return notebook.fragment(self.conclusion, [html.note(self.method), *tables])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "method": self.method,
            "conclusion": self.conclusion,
            "interrupted": self.interrupted,
            "runs": [run.to_dict() for run in self.runs],
            **{name: [asdict(row) for row in getattr(self, name)] for name in _ROWS},
            "friedman_p": self.friedman_p,
            "critical_difference": self.critical_difference,
            "alike": self.alike,
        }

    def table(self, name: str = "runs") -> Columns:
        """One of runs, summary, tests, ranks, targets and history, for `pandas.DataFrame`."""
        require_choice("the table", name, ("runs", *_ROWS, "history"))
        if name == "runs":
            return as_columns((flat(run.to_dict()) for run in self.runs), RUN_COLUMNS)
        if name == "history":
            place = ("instance", "variant", "seed")
            points = (
                {key: getattr(run, key) for key in place} | point._asdict()
                for run in self.runs
                for point in run.history
            )
            return as_columns(points, (*place, *Improvement._fields))
        return as_columns(map(vars, getattr(self, name)), (one.name for one in fields(_ROWS[name])))

    def write(self, path: FilePath, table: str = "runs") -> None:
        """Writes everything as .json, or one of runs, summary, tests, ranks and targets as .csv."""
        require_choice("the table", table, ("runs", *_ROWS))
        write_rows(path, self.to_dict(), table)

    @overload
    def plot(self, *, chart: str | None = None, instance: str | None = None) -> "Picture": ...
    @overload
    def plot(
        self, path: FilePath, *, chart: str | None = None, instance: str | None = None
    ) -> None: ...
    def plot(
        self, path: FilePath | None = None, *, chart: str | None = None, instance: str | None = None
    ) -> "Picture | None":
        """Draws the ranks, or an instance's costs, convergence or targets, as .png or .svg.

        Without a path it returns the matplotlib figure.
        """
        from islands.reports.figures import saved_or_returned
        from islands.study.report import chosen_chart

        return saved_or_returned(chosen_chart(self, chart, instance), path)

    def report(self, path: FilePath) -> None:
        """Writes one HTML page that needs no other file and no network."""
        from islands.study.report import report_comparison

        report_comparison(self, path)
