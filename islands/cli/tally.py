"""A study's progress on stderr: a bar on a terminal, and a line now and then elsewhere."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from islands.cli.streams import tell

LINE_SECONDS = 10.0


@contextmanager
def counting(quiet: bool) -> Iterator[Callable[[int, int], None] | None]:
    if quiet or not sys.stderr.isatty():
        yield None if quiet else _Lines()
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    console = Console(stderr=True)
    with progress.Progress(
        "runs",
        *columns,
        console=console,
        refresh_per_second=2,
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Lines:
    def __init__(self) -> None:
        self._due = -math.inf

    def __call__(self, done: int, total: int) -> None:
        if monotonic() >= self._due or done == total:
            tell(f"{done} of {total} runs")
            self._due = monotonic() + LINE_SECONDS
