"""The tables of a comparison."""

from collections.abc import Sequence

from islands.reports.tables import Table, decimals_for, fixed
from islands.study.analysis import PairTest, Summary
from islands.study.findings import Findings

# With more variants than this, only the pairs with an instance's best variant are shown.
ALL_PAIRS_UP_TO = 6
MARKS = (
    "+ the first is better, − it is worse, * no significant difference at 95%. The t-test is "
    "pooled. The rank test is Mann and Whitney's, with Holm's correction for each instance. A is "
    "the chance that a run of the first beats a run of the second."
)
OBJECTIVE = "Objective: the mean number of routes or longest route, which ranks before the cost."


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else fixed(p, 3)


def comparison_tables(comparison: Findings) -> list[Table]:
    tables = [summary_table(comparison.summary), pair_table(comparison, comparison.tests)]
    if len(comparison.instances) > 1:
        tables.append(rank_table(comparison))
    return [table for table in tables if table.rows]


def summary_table(summary: Sequence[Summary]) -> Table:
    rows, ranked = [], any(one.primary is not None for one in summary)
    for one in summary:
        decimals = decimals_for([other.mean for other in summary if other.instance == one.instance])
        costs = {"mean": one.mean, "sd": one.sd, "median": one.median, "IQR": one.iqr}
        rows.append(
            {
                "instance": one.instance,
                "variant": one.variant,
                "runs": str(one.runs) if one.feasible == one.runs else f"{one.feasible}/{one.runs}",
                **({"objective": fixed(one.primary, 2)} if ranked else {}),
                **{name: fixed(value, decimals) for name, value in costs.items()},
                "best": fixed(one.best, decimals),
                "gap %": fixed(one.gap, 2),
                "seconds": fixed(one.seconds, 2),
            }
        )
    partial = any(one.feasible < one.runs for one in summary)
    notes = ["Runs: feasible/all, where they differ."] * partial + [OBJECTIVE] * ranked
    return Table("Costs", rows, 2, " ".join(notes))


def pair_table(comparison: Findings, tests: Sequence[PairTest]) -> Table:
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


def rank_table(comparison: Findings) -> Table:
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
