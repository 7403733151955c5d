"""A comparison's outcome in a few sentences, which claim no more than its tests show."""

from collections import Counter
from math import comb

from islands.reports.tables import counted
from islands.study.analysis import seen_from
from islands.study.findings import Findings
from islands.study.statistics import ALIKE, BETTER, SIGNIFICANCE, WORSE

MOST_ERRORS = 3


def conclude(comparison: Findings) -> list[str]:
    if not any(run.feasible for run in comparison.runs):
        return ["No run found a feasible solution.", *_caveats(comparison)]
    if not comparison.ranks:
        return ["No instance has runs of every variant, so none is ranked.", *_caveats(comparison)]
    return [_headline(comparison), *_evidence(comparison), *_caveats(comparison)]


def _headline(comparison: Findings) -> str:
    leader, *others = comparison.ranks
    if not others:
        return f"{leader.variant} ran alone, so there is nothing to test."
    tied = [one.variant for one in comparison.ranks if one.mean_rank == leader.mean_rank]
    if len(tied) > 1:
        return f"{_joined(tied)} share the first place."
    if len(comparison.instances) > 1:
        measure = f"the best mean rank, {leader.mean_rank:.2f}"
    elif any(one.primary is not None for one in comparison.summary):
        measure = "the best standing by feasible runs, then the objective, then mean cost"
    elif all(run.feasible for run in comparison.runs if run.error is None):
        measure = "the lowest mean cost"
    else:
        measure = "the best standing by feasible runs, then mean cost"
    caveat = "" if leader.wins else ", but no test shows it to be better"
    return f"{leader.variant} has {measure}{caveat}."


def _evidence(comparison: Findings) -> list[str]:
    """The leader against each other variant, those with the same record named together."""
    leader, *others = comparison.ranks
    own = [test for test in comparison.tests if leader.variant in (test.first, test.second)]
    rivals: dict[tuple[int, int, int], list[str]] = {}
    for other in others:
        shared = [test for test in own if other.variant in (test.first, test.second)]
        marks = [seen_from(leader.variant, test) for test in shared]
        record = marks.count(BETTER), marks.count(WORSE), len(marks)
        rivals.setdefault(record, []).append(other.variant)
    return [
        _record(leader.variant, _joined(names), *record)
        for record, names in sorted(rivals.items(), reverse=True)
    ]


def _record(leader: str, rivals: str, wins: int, losses: int, instances: int) -> str:
    if not wins and not losses:
        anywhere = " on any instance" * (instances > 1)
        return f"{leader} does not differ significantly from {rivals}{anywhere}."
    if instances == 1:
        return f"{leader} is significantly {'better' if wins else 'worse'} than {rivals}."
    return (
        f"Against {rivals}, {leader} is significantly better on {wins} of {instances} instances, "
        f"and worse on {losses or 'none'}."
    )


def _caveats(comparison: Findings) -> list[str]:
    runs, caveats = comparison.runs, []
    if comparison.interrupted:
        caveats.append(f"The study was stopped after {len(runs)} of {comparison.planned} runs.")
    if comparison.tests and _too_few_runs(comparison):
        caveats.append("These are too few runs for a rank test to show any difference.")
    if infeasible := sum(not run.feasible and run.error is None for run in runs):
        caveats.append(
            f"{counted(infeasible, 'run')} found no feasible solution. Such a run ranks last, and "
            "is left out of the costs and the t-tests."
        )
    errors = Counter((run.variant, run.error) for run in runs if run.error is not None)
    for (variant, error), count in errors.most_common(MOST_ERRORS):
        caveats.append(f"{counted(count, 'run')} of {variant} failed: {error}")
    if rest := sum(count for _, count in errors.most_common()[MOST_ERRORS:]):
        caveats.append(f"{counted(rest, 'other run')} failed too.")
    return caveats


def _too_few_runs(comparison: Findings) -> bool:
    """Even samples that do not overlap would not be significant after Holm's correction."""
    runs, pairs = min(len(comparison.seeds), 100), comb(len(comparison.variants), 2)
    decided = any(test.rank_mark != ALIKE for test in comparison.tests)
    return not decided and pairs * 2 / comb(2 * runs, runs) >= SIGNIFICANCE


def _joined(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
