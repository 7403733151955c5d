"""The HTML reports of a comparison and of a single run."""

from collections.abc import Iterator
from typing import Any

from islands.plots import render, result_figure
from islands.result import Result
from islands.study import charts, page
from islands.study.analysis import Groups
from islands.study.comparison import Comparison, grouped
from islands.study.conclusion import counted
from islands.study.export import PAGES, check_destination
from islands.study.page import Html
from islands.study.run import MOST_COURSES, Record, record_of
from islands.study.tables import (
    MISSING,
    Table,
    decimals_for,
    fixed,
    pair_table,
    rank_table,
    summary_table,
)
from problems.formats.files import FilePath, write_atomically

# Each takes half a second to draw. The first instance has its own, whatever their number.
MOST_INNER_PICTURES = 24
_CONVERGENCE = (
    "Convergence: the median of the runs' best costs, with a band from the first to the third "
    "quartile. The poorest early costs may be above the frame."
)
_BOXES = "Final costs: median, quartiles, whiskers of up to 1.5 IQR, and a dot for each run."
_KNOWN = " The dotted line is the best-known cost."


def report_comparison(comparison: Comparison, path: FilePath) -> None:
    check_destination(path, PAGES)
    parts = [page.conclusion(comparison.conclusion), page.note(comparison.method)]
    if len(comparison.instances) > 1:
        parts.append(page.table(rank_table(comparison)))
    for number, (instance, groups) in enumerate(grouped(comparison.runs).items(), 1):
        parts += _instance(comparison, instance, groups)
        if number == 1 or number * len(comparison.variants) <= MOST_INNER_PICTURES:
            parts.append(page.folded("Inside the islands", _insides(groups), opened=number == 1))
    algorithms = dict.fromkeys(run.algorithm for run in comparison.runs)
    title = f"Comparison of {', '.join(algorithms)}" if algorithms else "Comparison"
    write_atomically(path, page.page(title, parts))


def report_result(result: Result, path: FilePath) -> None:
    check_destination(path, PAGES)
    found = "a solution" if result.feasible else "no feasible solution, and ended on one"
    sentences = [
        f"{result.algorithm} found {found} of cost {result.cost:,.10g}.",
        *result.violations[:3],
        f"{counted(len(result.islands), 'island')} ran {counted(result.generations, 'generation')} "
        f"in {result.seconds:.2f} s, with the topology {result.topology} and seed {result.seed}, "
        f"on the {result.backend} backend. Reason to stop: {result.stop}.",
    ]
    record = record_of(result, detailed=True)
    parts = [
        page.conclusion(sentences),
        _picture(result_figure(result), "The best solution, and the best cost over time."),
        page.heading("Inside the islands"),
        _inside(record, len(result.islands), charts.crossovers_of([record]), "This run"),
        page.table(_island_table(result)),
    ]
    write_atomically(path, page.page(f"{result.algorithm} on {result.instance.name}", parts))


def _instance(comparison: Comparison, instance: str, groups: Groups) -> Iterator[Html]:
    yield page.heading(instance)
    summary = [one for one in comparison.summary if one.instance == instance]
    yield page.table(summary_table(summary).without("instance"))
    if any(one.feasible for one in summary):
        known, variants = comparison.instances[instance], comparison.variants
        dotted = _KNOWN * (known is not None)
        yield _picture(charts.convergence(groups, variants, known), _CONVERGENCE + dotted)
        yield _picture(charts.boxes(groups, variants, known), _BOXES + dotted)
    tests = [test for test in comparison.tests if test.instance == instance]
    yield page.table(pair_table(comparison, tests).without("instance"))


def _insides(groups: Groups) -> Iterator[Html]:
    crossovers = charts.crossovers_of([run for runs in groups.values() for run in runs])
    for variant, runs in groups.items():
        if run := next((run for run in runs if run.samples), None):
            yield _inside(run, run.islands, crossovers, f"{variant}, seed {run.seed}")


def _inside(run: Record, islands: int, crossovers: list[str], subject: str) -> Html:
    shown = "each island" if islands <= MOST_COURSES else f"the first {MOST_COURSES} islands"
    migrants = ", and who sent migrants to whom" * (islands > 1)
    caption = f"{subject}: {shown}, sampled at the ends of epochs{migrants}."
    return _picture(charts.inner_life(run, crossovers), caption)


def _picture(figure: Any, caption: str) -> Html:
    return page.picture(render(figure, "svg"), caption)


def _island_table(result: Result) -> Table:
    islands = result.islands[:MOST_COURSES]
    decimals = decimals_for([island.best for island in islands])
    traits = dict.fromkeys(name for island in islands for name in island.traits)
    rows = [
        {
            "island": str(index),
            "best": fixed(island.best, decimals),
            "generations": f"{island.generations:,}",
            **{name: str(getattr(island, name)) for name in ("sent", "received", "restarts")},
            **{name: _trait(island.traits.get(name, MISSING)) for name in traits},
        }
        for index, island in enumerate(islands)
    ]
    return Table("At the end", rows)


def _trait(value: str | float) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
