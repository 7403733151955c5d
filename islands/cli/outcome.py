"""Runs a search under the live view, then prints and writes its result."""

import json
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import typer

from islands.cli.plan_text import move_lines, plan_lines, route_lines, stop_lines
from islands.cli.status import INFEASIBLE, INTERRUPTED
from islands.cli.streams import present, tell
from islands.cli.view import number, watching
from islands.core.errors import RunError
from problems.errors import InputError

if TYPE_CHECKING:
    from islands.result import Result
    from problems.problem import Problem

STOPS = {
    "time": "at the time limit",
    "generations": "after its generations",
    "target": "at the target",
    "stalled": "when nothing improved any more",
    "interrupted": "early",
}
LONGEST_PRINTED = 2000
_STARTED = perf_counter()  # as the command starts


@dataclass(frozen=True)
class Destinations:
    outputs: list[Path]
    plot: Path | None
    report: Path | None
    trace: Path | None
    as_json: bool
    quiet: bool

    def check(self, problem: "Problem", reserved: list[Path], checkpoint: Path | None) -> None:
        """Refuses, before the search, what could not be written after it."""
        from problems.formats import check_output

        require_distinct(reserved, [*self.outputs, self.plot, self.report, self.trace, checkpoint])
        for path in self.outputs:
            check_output(path, problem)
        if self.plot is not None:
            from islands.reports.figures import check_plot

            check_plot(self.plot)
        if self.report is not None:
            from islands.reports.export import PAGES, check_destination

            check_destination(self.report, PAGES)
        if self.trace is not None:
            from islands.reports.trace import check_trace

            check_trace(self.trace)


def require_distinct(inputs: list[Path], outputs: list[Path | None]) -> None:
    taken = {path.resolve() for path in inputs}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path}: this would overwrite the input or another output")
        taken.add(path.resolve())


def run_and_present(search: Callable[..., "Result"], destinations: Destinations) -> None:
    reading_seconds = perf_counter() - _STARTED

    def show(result: "Result") -> None:
        setup_seconds = reading_seconds + result.setup_seconds
        _present(replace(result, setup_seconds=setup_seconds), destinations)

    try:
        with nullcontext() if destinations.quiet else watching() as watcher:
            result = search(progress=watcher)
    except RunError as error:
        if error.result is not None:
            try:
                show(error.result)
            except InputError as unwritten:
                tell(f"error: {unwritten}")
        raise
    show(result)
    if result.unassigned and not result.feasible and not _broken(result):
        tell("Not every required stop could be served; the plan covers the others.")
    elif not result.feasible:
        tell(f"No feasible solution was found: {result.violations[0]}.")
    if result.stop == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if not result.feasible:
        raise typer.Exit(INFEASIBLE)


def _present(result: "Result", destinations: Destinations) -> None:
    writers = [partial(result.write, path) for path in destinations.outputs]
    if destinations.plot is not None:
        writers.append(partial(result.plot, destinations.plot))
    if destinations.report is not None:
        writers.append(partial(result.report, destinations.report))
    if destinations.trace is not None:
        writers.append(partial(result.trace, destinations.trace))
    if destinations.as_json:
        present(json.dumps(result.to_dict()), writers)
    elif destinations.outputs and result.instance.size > LONGEST_PRINTED:
        present(_summary(result), writers, if_unwritten="\n".join(stop_lines(result.routes)))
    else:
        routes = route_lines(result.instance, result.routes, result.vehicles)
        present("\n".join([_summary(result), *routes]), writers)


def _summary(result: "Result") -> str:
    islands = f"{len(result.islands)} island{'s' * (len(result.islands) > 1)}"
    lines = [
        f"cost: {number(result.cost)}",
        f"feasible: {'yes' if result.feasible else 'no'}",
        *_findings(result),
        *move_lines(result),
        f"search: {result.algorithm} on {islands} ({result.backend}), seed {result.seed}, "
        f"{result.seconds:.2f} s, stopped {STOPS[result.stop]}",
        f"before the search: {result.setup_seconds:.2f} s to read, compile and start",
    ]
    if restarts := result.coordinator.restarts + sum(each.restarts for each in result.islands):
        lines.append(f"restarts: {restarts}")
    return "\n".join(lines)


def _broken(result: "Result") -> list[str]:
    """The violations but for the stops left out, which are listed with their reasons."""
    explained = {f"node {each.id} is not visited" for each in result.unassigned}
    return [violation for violation in result.violations if violation not in explained]


def _findings(result: "Result") -> list[str]:
    lines = [f"  - {violation}" for violation in _broken(result)]
    return lines + plan_lines(result.instance, vars(result)) if result.problem == "vrp" else lines
