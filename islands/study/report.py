"""The HTML report of a comparison, and its charts one by one."""

from collections.abc import Iterator

from islands.core.parameters import require_choice
from islands.reports import html
from islands.reports.export import PAGES, check_destination
from islands.reports.figures import Picture, printable
from islands.reports.html import Html
from islands.reports.island_charts import crossovers_of
from islands.reports.run_page import islands_picture, picture
from islands.study import charts
from islands.study.analysis import Groups
from islands.study.conclusion import conclude
from islands.study.findings import Findings, grouped
from islands.study.rank_chart import critical_difference_diagram
from islands.study.tables import pair_table, rank_table, summary_table, target_table
from problems.errors import InputError
from problems.formats.files import FilePath, write_atomically

# Each takes half a second to draw. The first instance has its own, whatever their number.
MOST_INNER_PICTURES = 24
_CONVERGENCE = (
    "Convergence: the median of the runs' best costs, with a band from the first to the third "
    "quartile. The poorest early costs may be above the frame."
)
_BOXES = "Final costs: median, quartiles, whiskers of up to 1.5 IQR, and a dot for each run."
_TARGET = (
    "Time to target: the share of all runs that have reached it. A tick marks the end of a run "
    "that never did."
)
_RANKS = (
    "Critical-difference diagram: the mean ranks over the instances. Variants that no bar joins "
    "differ significantly, by Nemenyi's test at 95%."
)
_KNOWN = " The dotted line is the best-known cost."


def report_comparison(comparison: Findings, path: FilePath) -> None:
    check_destination(path, PAGES)
    parts = [html.conclusion(conclude(comparison)), html.note(comparison.method)]
    if len(comparison.instances) > 1:
        parts.append(html.table(rank_table(comparison)))
    if comparison.critical_difference is not None:
        parts.append(picture(_ranks(comparison), _RANKS))
    for number, (instance, groups) in enumerate(grouped(comparison.runs).items(), 1):
        parts += _instance(comparison, instance, groups)
        if number == 1 or number * len(comparison.variants) <= MOST_INNER_PICTURES:
            parts.append(html.folded("Inside the islands", _insides(groups), opened=number == 1))
    algorithms = dict.fromkeys(run.algorithm for run in comparison.runs)
    title = f"Comparison of {', '.join(algorithms)}" if algorithms else "Comparison"
    write_atomically(path, html.page(title, parts))


def chosen_chart(comparison: Findings, chart: str | None, instance: str | None) -> Picture:
    """By default the ranks if there are any to test, and else the costs on the first instance."""
    if chart is None:
        chart = "costs" if instance or comparison.critical_difference is None else "ranks"
    require_choice("the chart", chart, ("ranks", "costs", "convergence", "targets"))
    if chart == "ranks":
        if instance is not None:
            raise InputError("the chart of ranks is over all instances, so it takes no instance")
        return _ranks(comparison)
    instance = next(iter(comparison.instances)) if instance is None else instance
    require_choice("the instance", instance, comparison.instances)
    if (groups := grouped(comparison.runs).get(instance)) is None:
        raise InputError(f"no run on {instance} was finished, so there is nothing to draw")
    if chart == "targets":
        target = next((one.target for one in comparison.targets if one.instance == instance), None)
        if target is None:
            raise InputError(f"{instance} has no times to a target; state one with target=")
        figure = charts.time_to_target(groups, comparison.variants, target)
    else:
        draw = charts.boxes if chart == "costs" else charts.convergence
        figure = draw(groups, comparison.variants, comparison.instances[instance])
    figure.suptitle(printable(instance, 120), parse_math=False)
    return figure


def _ranks(comparison: Findings) -> Picture:
    if comparison.critical_difference is None:
        raise InputError("the chart of ranks needs runs of two variants on two instances")
    mean_ranks = {one.variant: one.mean_rank for one in comparison.ranks}
    return critical_difference_diagram(
        mean_ranks, comparison.critical_difference, comparison.alike, comparison.variants
    )


def _instance(comparison: Findings, instance: str, groups: Groups) -> Iterator[Html]:
    yield html.heading(instance)
    summary = [one for one in comparison.summary if one.instance == instance]
    yield html.table(summary_table(summary).without("instance"))
    if any(one.feasible for one in summary):
        known, variants = comparison.instances[instance], comparison.variants
        dotted = _KNOWN * (known is not None)
        yield picture(charts.convergence(groups, variants, known), _CONVERGENCE + dotted)
        yield picture(charts.boxes(groups, variants, known), _BOXES + dotted)
    if targets := [one for one in comparison.targets if one.instance == instance]:
        yield html.table(target_table(targets).without("instance"))
        chart = charts.time_to_target(groups, comparison.variants, targets[0].target)
        yield picture(chart, _TARGET)
    tests = [test for test in comparison.tests if test.instance == instance]
    yield html.table(pair_table(comparison, tests).without("instance"))


def _insides(groups: Groups) -> Iterator[Html]:
    crossovers = crossovers_of(
        course for runs in groups.values() for run in runs for course in run.samples
    )
    for variant, runs in groups.items():
        if run := next((run for run in runs if run.samples), None):
            subject = f"{variant}, seed {run.seed}"
            yield islands_picture(run.samples, run.traffic, run.islands, crossovers, subject)
