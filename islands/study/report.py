"""The HTML report of a comparison."""

from collections.abc import Iterator

from islands.reports import html
from islands.reports.export import PAGES, check_destination
from islands.reports.html import Html
from islands.reports.island_charts import crossovers_of
from islands.reports.run_page import islands_picture, picture
from islands.study import charts
from islands.study.analysis import Groups
from islands.study.conclusion import conclude
from islands.study.findings import Findings, grouped
from islands.study.tables import pair_table, rank_table, summary_table
from problems.formats.files import FilePath, write_atomically

# Each takes half a second to draw. The first instance has its own, whatever their number.
MOST_INNER_PICTURES = 24
_CONVERGENCE = (
    "Convergence: the median of the runs' best costs, with a band from the first to the third "
    "quartile. The poorest early costs may be above the frame."
)
_BOXES = "Final costs: median, quartiles, whiskers of up to 1.5 IQR, and a dot for each run."
_KNOWN = " The dotted line is the best-known cost."


def report_comparison(comparison: Findings, path: FilePath) -> None:
    check_destination(path, PAGES)
    parts = [html.conclusion(conclude(comparison)), html.note(comparison.method)]
    if len(comparison.instances) > 1:
        parts.append(html.table(rank_table(comparison)))
    for number, (instance, groups) in enumerate(grouped(comparison.runs).items(), 1):
        parts += _instance(comparison, instance, groups)
        if number == 1 or number * len(comparison.variants) <= MOST_INNER_PICTURES:
            parts.append(html.folded("Inside the islands", _insides(groups), opened=number == 1))
    algorithms = dict.fromkeys(run.algorithm for run in comparison.runs)
    title = f"Comparison of {', '.join(algorithms)}" if algorithms else "Comparison"
    write_atomically(path, html.page(title, parts))


def _instance(comparison: Findings, instance: str, groups: Groups) -> Iterator[Html]:
    yield html.heading(instance)
    summary = [one for one in comparison.summary if one.instance == instance]
    yield html.table(summary_table(summary).without("instance"))
    if any(one.feasible for one in summary):
        known, variants = comparison.instances[instance], comparison.variants
        dotted = _KNOWN * (known is not None)
        yield picture(charts.convergence(groups, variants, known), _CONVERGENCE + dotted)
        yield picture(charts.boxes(groups, variants, known), _BOXES + dotted)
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
