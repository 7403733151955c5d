"""The tables of a comparison."""

from collections.abc import Sequence
from string import ascii_uppercase

from islands.reports.tables import MISSING, Table, decimals_for, fixed
from islands.study.analysis import PairTest, Summary
from islands.study.findings import Findings
from islands.study.targets import TimeToTarget

# With more variants than this, only the pairs with an instance's best variant are shown.
ALL_PAIRS_UP_TO = 6
MARKS = (
    "+ the first is better, − it is worse, * no significant difference at 95%. The t-test is "
    "the papers', pooled and uncorrected. The conclusion rests on the rank test: Mann and "
    "Whitney's, exact with ties, with Holm's correction for each instance. A is the chance that a "
    "run of the first beats a run of the second, and the shift is how much more it costs."
)
INTERVALS = "Brackets give 95% confidence intervals."
CENSORED = (
    "Seconds and generations are medians over all runs, in which one that never reached the "
    "target takes for ever (∞). Expected: the seconds spent by all runs for each that reached it."
)
OBJECTIVE = "Objective: the mean number of routes or longest route, which ranks before the cost."


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else fixed(p, 3)


def comparison_tables(comparison: Findings) -> list[Table]:
    tables = [
        summary_table(comparison.summary),
        target_table(comparison.targets),
        pair_table(comparison, comparison.tests),
    ]
    if len(comparison.instances) > 1:
        tables.append(rank_table(comparison))
    return [table for table in tables if table.rows]


def summary_table(summary: Sequence[Summary]) -> Table:
    rows, ranked = [], any(one.primary is not None for one in summary)
    for one in summary:
        decimals = decimals_for([other.mean for other in summary if other.instance == one.instance])
        rows.append(
            {
                "instance": one.instance,
                "variant": one.variant,
                "runs": str(one.runs) if one.feasible == one.runs else f"{one.feasible}/{one.runs}",
                **({"objective": fixed(one.primary, 2)} if ranked else {}),
                "mean": _estimate(one.mean, one.mean_low, one.mean_high, decimals),
                "sd": fixed(one.sd, decimals),
                "median": _estimate(one.median, one.median_low, one.median_high, decimals),
                "IQR": fixed(one.iqr, decimals),
                "best": fixed(one.best, decimals),
                "gap %": fixed(one.gap, 2),
                "seconds": fixed(one.seconds, 2),
            }
        )
    partial = any(one.feasible < one.runs for one in summary)
    notes = ["Runs: feasible/all, where they differ."] * partial + [OBJECTIVE] * ranked
    notes += [INTERVALS] * any(one.mean_low is not None for one in summary)
    return Table("Costs", rows, 2, " ".join(notes))


def target_table(targets: Sequence[TimeToTarget]) -> Table:
    rows = [
        {
            "instance": one.instance,
            "variant": one.variant,
            "target": f"{one.target:.10g}",
            "reached": f"{one.reached}/{one.runs} [{one.share_low:.0%}, {one.share_high:.0%}]",
            "seconds": _estimate(one.seconds, one.seconds_low, one.seconds_high, 3, "∞"),
            "expected": fixed(one.expected_seconds, 3),
            "generations": _estimate(
                one.generations, one.generations_low, one.generations_high, 0, "∞"
            ),
        }
        for one in targets
    ]
    bases = ", or ".join(dict.fromkeys(one.basis for one in targets))
    return Table("Time to target", rows, 2, f"The target is {bases}. {CENSORED}")


def _estimate(
    value: float | None, low: float | None, high: float | None, decimals: int, none: str = MISSING
) -> str:
    middle, *ends = (none if one is None else fixed(one, decimals) for one in (value, low, high))
    return middle if low is None else f"{middle} [{', '.join(ends)}]"


def pair_table(comparison: Findings, tests: Sequence[PairTest]) -> Table:
    note = MARKS
    if len(comparison.variants) > ALL_PAIRS_UP_TO:
        worst_first = sorted(comparison.summary, key=lambda one: one.standing)[::-1]
        best = {one.instance: one.variant for one in worst_first}
        tests = [test for test in tests if best[test.instance] in (test.first, test.second)]
        note += " Only the pairs with the best variant are shown; JSON and CSV hold all."
    means: dict[str, list[float | None]] = {}
    for one in comparison.summary:
        means.setdefault(one.instance, []).append(one.mean)
    rows = [
        {
            "instance": test.instance,
            "first": test.first,
            "second": test.second,
            "t": fixed(test.t, 2),
            "t-test": test.mark,
            "Holm's p": p_value(test.holm_p),
            "A": fixed(test.effect, 2),
            "shift": _estimate(
                test.shift, test.shift_low, test.shift_high, decimals_for(means[test.instance])
            ),
            "rank test": test.rank_mark,
        }
        for test in tests
    ]
    return Table("Tests", rows, 3, note)


def rank_table(comparison: Findings) -> Table:
    letters: dict[str, str] = {}
    for number, group in enumerate(comparison.alike):
        for variant in group:
            letter = f"{ascii_uppercase[number % 26]}{number // 26 or ''}"
            letters[variant] = letters.get(variant, "") + letter
    rows = [
        {
            "variant": one.variant,
            "mean rank": fixed(one.mean_rank, 2),
            "group": letters.get(one.variant, MISSING),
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
    if comparison.critical_difference is not None:
        note += (
            f" The critical difference is {comparison.critical_difference:.2f}: the mean ranks of "
            "variants that share a letter do not differ significantly."
        )
    return Table("Over all instances", rows, 1, note)
