"""Tables of text, for the terminal and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from islands.study.analysis import PairTest, Summary

if TYPE_CHECKING:
    from islands.study.comparison import Comparison

# With more variants than this, only the pairs with an instance's best variant are shown.
ALL_PAIRS_UP_TO = 6
MISSING = "-"
MARKS = (
    "+ the first is better, − it is worse, * no significant difference at 95%. The t-test is "
    "pooled. The rank test is Mann and Whitney's, with Holm's correction for each instance. A is "
    "the chance that a run of the first beats a run of the second."
)


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold names, and the others numbers."""

    title: str
    rows: Sequence[dict[str, str]]
    labels: int = 1
    note: str = ""

    @property
    def columns(self) -> list[str]:
        """Those that hold something."""
        names = self.rows[0] if self.rows else {}
        return [name for name in names if any(row[name] != MISSING for row in self.rows)]

    def without(self, label: str) -> "Table":
        rows = [{name: cell for name, cell in row.items() if name != label} for row in self.rows]
        return replace(self, rows=rows, labels=self.labels - 1)

    def text(self) -> str:
        """Aligned for a terminal, and also Markdown."""
        columns = self.columns
        lines = [columns, *([one_line(row[name]) for name in columns] for row in self.rows)]
        widths = [max(2, *map(len, cells)) for cells in zip(*lines, strict=True)]
        sides = ["<" if place < self.labels else ">" for place in range(len(columns))]
        layout = list(zip(sides, widths, strict=True))
        lines.insert(1, ["-" * (width - 1) + "-:"[side == ">"] for side, width in layout])
        template = "| " + " | ".join(f"{{:{side}{width}}}" for side, width in layout) + " |"
        body = "\n".join(template.format(*line) for line in lines)
        return "\n\n".join(filter(None, [self.title, body, self.note]))


def one_line(text: str) -> str:
    """A name can neither steer the terminal nor break a table."""
    return "".join(letter if letter.isprintable() else " " for letter in text).replace("|", r"\|")


def fixed(value: float | None, decimals: int) -> str:
    return MISSING if value is None else f"{value:.{decimals}f}"


def decimals_for(values: Sequence[float | None]) -> int:
    """Enough for five significant digits of the largest, and at least one."""
    largest = max((abs(value) for value in values if value), default=1.0)
    return max(1, 4 - math.floor(math.log10(largest)))


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else fixed(p, 3)


def comparison_tables(comparison: "Comparison") -> list[Table]:
    tables = [summary_table(comparison.summary), pair_table(comparison, comparison.tests)]
    if len(comparison.instances) > 1:
        tables.append(rank_table(comparison))
    return [table for table in tables if table.rows]


def summary_table(summary: Sequence[Summary]) -> Table:
    rows = []
    for one in summary:
        decimals = decimals_for([other.mean for other in summary if other.instance == one.instance])
        costs = {"mean": one.mean, "sd": one.sd, "median": one.median, "IQR": one.iqr}
        rows.append(
            {
                "instance": one.instance,
                "variant": one.variant,
                "runs": str(one.runs) if one.feasible == one.runs else f"{one.feasible}/{one.runs}",
                **{name: fixed(value, decimals) for name, value in costs.items()},
                "best": fixed(one.best, decimals),
                "gap %": fixed(one.gap, 2),
                "seconds": fixed(one.seconds, 2),
            }
        )
    partial = any(one.feasible < one.runs for one in summary)
    return Table("Costs", rows, 2, "Runs: feasible/all, where they differ." * partial)


def pair_table(comparison: "Comparison", tests: Sequence[PairTest]) -> Table:
    note = MARKS
    if len(comparison.variants) > ALL_PAIRS_UP_TO:
        worst_first = sorted(comparison.summary, key=lambda one: one.standing)[::-1]
        best = {one.instance: one.variant for one in worst_first}
        tests = [test for test in tests if best[test.instance] in (test.first, test.second)]
        note += " Only the pairs with the best variant are shown; JSON and CSV hold all."
    rows = [
        {
            "instance": test.instance,
            "first": test.first,
            "second": test.second,
            "t": fixed(test.t, 2),
            "t-test": test.mark,
            "Holm's p": p_value(test.holm_p),
            "A": fixed(test.effect, 2),
            "rank test": test.rank_mark,
        }
        for test in tests
    ]
    return Table("Tests", rows, 3, note)


def rank_table(comparison: "Comparison") -> Table:
    rows = [
        {
            "variant": one.variant,
            "mean rank": fixed(one.mean_rank, 2),
            "wins": str(one.wins),
            "losses": str(one.losses),
            "gap %": fixed(one.gap, 2),
            "seconds": fixed(one.seconds, 2),
        }
        for one in comparison.ranks
    ]
    note = "Wins and losses count the significant rank tests."
    if comparison.friedman_p is not None:
        note += f" Friedman's test of the ranks has a p-value of {p_value(comparison.friedman_p)}."
    return Table("Over all instances", rows, 1, note)
