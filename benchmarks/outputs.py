"""Processor time to write a generated day's plan, and to use its report in Chromium.

python -m benchmarks.outputs
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

import islands
from islands.result import Result
from tests.browser import FLAGS, chromium
from tests.islands.reports.plans import large_day, result_for

STOPS = (50, 5_000)
PLOTTED_STOPS = 100_000
STOPS_ON_ROUTE = 25
REPEATS = 10
_FRAME = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
ACTIONS = {
    "pan the map by a step": "map.pan(k % 2 ? 20 : -20, 0)",
    "choose a route": "choose({ route: k % 2, node: null })",
}


def seconds_for(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def writing(result: Result, folder: Path) -> Iterator[tuple[str, float]]:
    for name, write in (
        ("plan.csv", result.write),
        ("plan.xlsx", result.write),
        ("plan.html", result.report),
    ):
        yield f"write {name}", seconds_for(partial(write, folder / name))


def reading(browser: Browser, report: Path) -> Iterator[tuple[str, float]]:
    page = browser.new_page(viewport={"width": 1400, "height": 860})
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    page.goto(report.as_uri())
    page.evaluate(f"async () => {{ {_FRAME} }}")
    yield "open the report", busy()
    for name, action in ACTIONS.items():
        before = busy()
        page.evaluate(
            f"async () => {{ for (let k = 0; k < {REPEATS}; k++) {{ {action}; {_FRAME} }} }}"
        )
        yield name, (busy() - before) / REPEATS
    page.close()


def plotting(folder: Path) -> Iterator[tuple[str, float]]:
    """Stops are visited strip by strip, which looks like a plan and needs no search."""
    points = np.random.default_rng(1).random((PLOTTED_STOPS + 1, 2))
    order = (np.lexsort((points[1:, 0], points[1:, 1] // 0.005)) + 1).tolist()
    tour = result_for(islands.tsp(coordinates=points), [[0, *order]])
    routes = [order[k : k + 10] for k in range(0, PLOTTED_STOPS, 10)]
    fleet = result_for(islands.cvrp(coordinates=points, max_stops=10), routes)
    for name, result in (("one tour", tour), ("routes of ten", fleet)):
        for picture in ("plot.png", "plot.svg"):
            yield f"{name}, {picture}", seconds_for(partial(result.plot, folder / picture))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder, columns = Path(scratch), []
        browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        dict(writing(large_day(2, 1), folder))  # imports and fonts
        for stops in STOPS:
            written = dict(writing(large_day(stops, STOPS_ON_ROUTE), folder))
            columns.append(written | dict(reading(browser, folder / "plan.html")))
        few, many = columns
        for name in few:
            print(f"| {name} | {few[name]:.3f} | {many[name]:.3f} | {many[name] / few[name]:.1f} |")
        for name, seconds in plotting(folder):
            print(f"| {name} | {seconds:.1f} |")


if __name__ == "__main__":
    main()
