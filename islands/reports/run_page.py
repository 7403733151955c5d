"""The HTML report of a single run."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from islands.core.credit import UsefulMigration
from islands.core.history import MOST_COURSES
from islands.reports import html
from islands.reports.export import PAGES, check_destination
from islands.reports.figures import render
from islands.reports.html import Html
from islands.reports.island_charts import (
    Courses,
    Traffic,
    crossovers_of,
    islands_figure,
    regions_figure,
)
from islands.reports.outcome import Outcome
from islands.reports.plan_page import MOST_STOPS, plan_extras, plan_parts
from islands.reports.solution_plot import convergence_figure, result_figure
from islands.reports.tables import MISSING, Table, counted, decimals_for, fixed
from problems.formats.files import FilePath, write_atomically
from problems.sheets import Sheets

USEFUL = (
    "A migrant was useful if it became its receiver's best, and the receiver then improved on it"
)
LISTED_MIGRANTS = 10


def report_result(result: Outcome, path: FilePath) -> None:
    check_destination(path, PAGES)
    found = "a solution" if result.feasible else "no feasible solution, and ended on one"
    sentences = [
        f"{result.algorithm} found {found} of cost {result.cost:,.10g}.",
        *result.violations[:3],
        f"{counted(len(result.islands), 'island')} ran {counted(result.generations, 'generation')} "
        f"in {result.seconds:.2f} s, with the topology {result.topology} and seed {result.seed}, "
        f"on the {result.backend} backend. Reason to stop: {result.stop}.",
    ]
    courses = result.samples[:MOST_COURSES]
    traffic = [[*pair, count] for pair, count in result.traffic.items()]
    inside = [
        html.heading("Inside the islands"),
        islands_picture(
            courses,
            traffic,
            len(result.islands),
            crossovers_of(courses),
            "This run",
            result.useful_migrations,
        ),
        html.table(_island_table(result)),
    ]
    if result.useful_migrations:
        inside.append(html.table(_useful_table(result)))
    if result.regions:
        caption = "Who worked where: the last region of each island in the best team."
        inside.append(picture(regions_figure(result.instance, result.regions), caption))
    write_atomically(path, _page(result, html.conclusion(sentences), inside))


def _page(result: Outcome, conclusion: Html, inside: list[Html]) -> bytes:
    """The dispatcher's part comes first, if the solution has places and is not too large."""
    problem = result.instance
    if problem.kind == "permutation" or problem.size > MOST_STOPS:
        solution = picture(result_figure(result), "The best solution, and the best cost over time.")
        return html.page(f"{result.algorithm} on {problem.name}", [conclusion, solution, *inside])
    sheets = Sheets(problem, result.routes, result.vehicles or None)
    convergence = picture(convergence_figure(result), "The best cost over time.")
    parts = [html.heading("The search"), conclusion, convergence, *inside]
    search = html.element("section", *parts, id="search")
    return html.page(sheets.title, [*plan_parts(sheets), search], plan_extras())


def islands_picture(
    courses: Courses,
    traffic: Traffic,
    islands: int,
    crossovers: list[str],
    subject: str,
    useful: Sequence[UsefulMigration] = (),
) -> Html:
    shown = "each island" if islands <= MOST_COURSES else f"the first {MOST_COURSES} islands"
    migrants = f", and who sent migrants to whom. {USEFUL}" * (islands > 1)
    caption = f"{subject}: {shown} over its generations{migrants}."
    return picture(islands_figure(courses, traffic, crossovers, useful), caption)


def picture(figure: Any, caption: str) -> Html:
    return html.picture(render(figure, "svg"), caption)


def _island_table(result: Outcome) -> Table:
    islands = result.islands[:MOST_COURSES]
    decimals = decimals_for([island.best for island in islands])
    traits = dict.fromkeys(name for island in islands for name in island.traits)
    useful: Counter[int] = Counter()
    for (_, receiver), count in result.useful_traffic.items():
        useful[receiver] += count
    rows = [
        {
            "island": str(index),
            "best": fixed(island.best, decimals),
            "generations": f"{island.generations:,}",
            **{name: str(getattr(island, name)) for name in ("sent", "received")},
            **({"useful": str(useful[index])} if result.traffic else {}),
            "restarts": str(island.restarts),
            **{name: _trait(island.traits.get(name, MISSING)) for name in traits},
        }
        for index, island in enumerate(islands)
    ]
    return Table("At the end", rows)


def _useful_table(result: Outcome) -> Table:
    latest = result.useful_migrations[-LISTED_MIGRANTS:]
    decimals = decimals_for([one.cost for one in latest])
    rows = [
        {
            "generation": f"{one.generations:,}",
            "sender": str(one.sender),
            "receiver": str(one.receiver),
            "cost": fixed(one.cost, decimals),
            "improved to": fixed(one.improved_to, decimals),
        }
        for one in latest
    ]
    return Table("The last useful migrants", rows)


def _trait(value: str | float) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
