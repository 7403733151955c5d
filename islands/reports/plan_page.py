"""The dispatcher's part of a report: a map, a timeline and a stop list for each driver.

The lists are plain HTML, so that they also show in a phone's preview, which runs no script.
"""

from importlib.resources import files

from islands.reports.html import Extras, Html, element, json_data
from islands.reports.plan_data import plan_data, route_colour
from problems.layout import longitude_latitude
from problems.sheets import GOODS_HEADINGS, Sheet, Sheets

# With more, the page would be too large to send or to open.
MOST_STOPS = 30_000
# The browser lays out only the tables that are in view, so a long list is cut into several.
_ROWS_IN_TABLE = 100
_NAVIGATION = "https://www.google.com/maps/dir/?api=1&destination={:.6f},{:.6f}"


def plan_extras() -> Extras:
    scripts = [_asset(f"{name}.js") for name in ("map", "gestures", "streets", "timeline", "plan")]
    return Extras(_asset("plan.css"), "\n".join(['"use strict";', *scripts]))


def plan_parts(sheets: Sheets) -> list[Html]:
    totals = (
        element("li", f"{name} ", element("b", text)) for name, text in sheets.totals().items()
    )
    lists = _StopLists(sheets)
    sections = [_overview(sheets), lists.left_out(), *map(lists.of_route, sheets.routes)]
    return [
        element("header", element("ul", *totals, id="totals"), _controls(sheets)),
        _faults(sheets),
        element("main", Html(_asset("plan.html")), element("div", *sections, id="lists")),
        json_data("plan", plan_data(sheets)),
    ]


def _asset(name: str) -> str:
    return (files("islands.reports") / "assets" / name).read_text(encoding="utf-8")


def _controls(sheets: Sheets) -> Html:
    names = ["All vehicles", *(sheet.title for sheet in sheets.routes)]
    options = (element("option", name) for name in names)
    chooser = element("select", *options, id="chooser", aria_label="Vehicle")
    return element("div", chooser, element("button", "Print", id="print"), id="controls")


def _faults(sheets: Sheets) -> Html:
    verdict = sheets.verdict
    if verdict.feasible:
        return Html("")
    words = "Not every required stop is served."
    if broken := verdict.broken:
        more = f"; and {len(broken) - 3} more" * (len(broken) > 3)
        words = f"This plan breaks rules: {'; '.join(broken[:3])}{more}."
    return element("p", words, id="faults", role="alert")


def _swatch(sheet: Sheet) -> Html:
    return element("i", class_="swatch", style=f"background:{route_colour(sheet.number)}")


def _overview(sheets: Sheets) -> Html:
    items = (
        element(
            "a",
            _swatch(sheet),
            element("b", sheet.title),
            element("span", sheet.facts(sheets.units)),
            href=f"#route-{sheet.number}",
            data_route=sheet.number - 1,
        )
        for sheet in sheets.routes
    )
    return element("nav", *items, id="overview", aria_label="Vehicles")


class _StopLists:
    def __init__(self, sheets: Sheets) -> None:
        self._sheets, self._problem, self._units = sheets, sheets.problem, sheets.units
        self._located = longitude_latitude(sheets.problem)

    def left_out(self) -> Html:
        rows = [
            self._row(node, "×", [element("td", reason, class_="reason")])
            for node, reason in self._sheets.left_out.items()
        ]
        tables = self._tables("left out", rows, [element("th", "Reason", class_="reason")])
        return (
            element("section", element("h2", "Left out"), *tables, id="left-out")
            if rows
            else Html("")
        )

    def of_route(self, sheet: Sheet) -> Html:
        columns = self._columns(sheet)
        rows = [
            self._row(
                node,
                str(sheet.positions[k]) if k in sheet.stops else "■",
                [element("td", cells[k], data_label=name) for name, cells in columns.items()],
            )
            for k, node in enumerate(sheet.nodes)
        ]
        return element(
            "section",
            element("h2", _swatch(sheet), sheet.title),
            element("p", self._sheets.title, class_="of-plan"),
            element("p", sheet.facts(self._units), class_="facts"),
            *self._tables(sheet.title, rows, [element("th", name) for name in columns]),
            id=f"route-{sheet.number}",
            class_="route",
            data_route=sheet.number - 1,
        )

    def _columns(self, sheet: Sheet) -> dict[str, list[str]]:
        units, columns = self._units, {}
        if sheet.times is None:
            columns["So far"] = list(map(units.length, sheet.driven.tolist()))
        else:
            columns["Time"] = [self._time(*times) for times in sheet.times.tolist()]
        if sheet.windows is not None:
            columns["Window"] = [units.window(*window) for window in sheet.windows.tolist()]
        for key, amounts in sheet.goods.items():
            nothing = "0" if key == "on_board" else ""
            columns[GOODS_HEADINGS[key]] = [units.load(row) or nothing for row in amounts.tolist()]
        return columns

    def _time(self, arrival: float, start: float, _departure: float) -> str:
        arrives, starts = self._units.moment(arrival), self._units.moment(start)
        if arrives == starts:
            return arrives
        return element("span", arrives, element("small", f" start {starts}"))

    def _row(self, node: int, order: str, cells: list[Html]) -> Html:
        problem = self._problem
        own = problem.source.own_columns(node)
        if problem.label(node) != str(problem.ids[node]):
            own = {"id": str(problem.ids[node])} | own
        details = (
            element("small", element("i", f"{heading} "), text)
            for heading, text in own.items()
            if text
        )
        name = element("td", element("button", problem.label(node)), *details, class_="stop")
        link = Html("")
        if self._located is not None:
            target = _NAVIGATION.format(*self._located[node, ::-1])
            link = element("a", "Navigate", href=target, target="_blank", rel="noreferrer")
        ends = element("td", order, class_="order"), element("td", link, class_="go")
        return element("tr", ends[0], name, *cells, ends[1], data_node=node)

    def _tables(self, title: str, rows: list[Html], headings: list[Html]) -> list[Html]:
        """In print the headings repeat the `title`, for a list that runs over several pages."""
        stop = element("th", "Stop", element("span", f"({title})"), class_="stop")
        first = element("th", "#", class_="order"), stop
        last = element("th", class_="go") if self._located is not None else Html("")
        head = element("thead", element("tr", *first, *headings, last))
        parts = (rows[k : k + _ROWS_IN_TABLE] for k in range(0, len(rows), _ROWS_IN_TABLE))
        return [
            element(
                "div",
                element("table", head, element("tbody", *part)),
                class_="stops",
                style=f"--rows:{len(part)}",
            )
            for part in parts
        ]
