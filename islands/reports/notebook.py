"""How results show in a notebook: short HTML, whose style touches nothing else on the page."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from islands.reports import html
from islands.reports.html import Html, element
from islands.reports.outcome import Outcome
from islands.reports.tables import MISSING, Table, counted
from problems.replanning.day import Move
from problems.sheets import Sheet, Sheets

MOST_ROWS = 40
MOST_NAMES = 12  # of a route's stops
MOST_VIOLATIONS = 5
# The classic notebook has a class `label` of its own, which these rules undo.
_STYLE = Html(
    "<style>.route-islands .scroll { overflow-x: auto }"
    ".route-islands caption { caption-side: top; text-align: left; font-weight: 600;"
    " color: inherit; white-space: nowrap }"
    ".route-islands .label { display: table-cell; text-align: left; color: inherit;"
    " font-size: inherit; white-space: normal }"
    ".route-islands td.label { font-weight: inherit }"
    ".route-islands .note { opacity: .7; font-size: .9em }</style>"
)


def fragment(sentences: Sequence[str], parts: Iterable[Html]) -> str:
    """The first sentence is the headline. MathJax is told not to read `$` in names as a formula."""
    lines = [element("p", element("b", sentences[0])), *(element("p", s) for s in sentences[1:])]
    classes = "route-islands tex2jax_ignore mathjax_ignore"
    return str(element("div", _STYLE, *lines, *parts, class_=classes))


def short_table(table: Table) -> Html:
    if len(table.rows) > MOST_ROWS:
        note = f"These are the first {MOST_ROWS} of {len(table.rows):,} rows. {table.note}"
        table = replace(table, rows=table.rows[:MOST_ROWS], note=note)
    return html.table(table)


def headline(result: Outcome) -> str:
    state = "feasible" if result.feasible else "not feasible"
    return f"cost {result.cost:,.10g}, {state}, {counted(len(result.routes), 'route')}"


def result_html(result: Outcome, moved: Sequence[Move]) -> str:
    problem = result.instance
    sheets = Sheets(problem, result.routes, result.vehicles or None)
    broken = sheets.verdict.broken
    sentences = [f"{problem.name} ({problem.kind}): {headline(result)}", *broken[:MOST_VIOLATIONS]]
    if len(broken) > MOST_VIOLATIONS:
        sentences.append(f"and {counted(len(broken) - MOST_VIOLATIONS, 'more violation')}")
    search = (
        f"{result.algorithm} on {counted(len(result.islands), 'island')}, topology "
        f"{result.topology}, seed {result.seed}: {counted(result.generations, 'generation')} in "
        f"{result.seconds:.2f} s. Reason to stop: {result.stop}."
    )
    left_out = [{"stop": problem.label(n), "reason": why} for n, why in sheets.left_out.items()]
    moves = [
        {"stop": str(move.id), "from": _vehicle(move.before), "to": _vehicle(move.after)}
        for move in moved
    ]
    tables = [
        Table("Routes", [_route_row(sheets, sheet) for sheet in sheets.routes], 3),
        Table("Left out", left_out, 2),
        Table("Moved", moves, 3),
    ]
    return fragment(sentences, [html.note(search), *map(short_table, tables)])


def _route_row(sheets: Sheets, sheet: Sheet) -> dict[str, str]:
    names = [sheets.problem.label(sheet.nodes[at]) for at in sheet.stops[:MOST_NAMES]]
    names += ["…"] * (len(sheet.stops) > MOST_NAMES)
    facts = MISSING if sheets.problem.kind == "permutation" else sheet.facts(sheets.units)
    return {"route": sheet.title, "in all": facts, "order": " → ".join(names)}


def _vehicle(name: object) -> str:
    return "none" if name is None else str(name)
