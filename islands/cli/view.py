"""Progress on stderr: a live table on a terminal, and a line now and then elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from islands.cli.streams import tell

if TYPE_CHECKING:
    from islands.core.progress import IslandStatus, Progress

MOST_ROWS = 16
FIRST_LINE_SECONDS = 2.0
LONGEST_PAUSE_SECONDS = 60.0


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.6g}" if abs(value) < 1 else f"{value:.3f}".rstrip("0").rstrip(".")


@contextmanager
def watching() -> Iterator[Callable[["Progress"], None]]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich.console import Console
    from rich.live import Live

    console = Console(stderr=True)
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
        yield lambda progress: live.update(_table(progress), refresh=True)


class _Lines:
    def __init__(self) -> None:
        self._due: float | None = None
        self._pause = FIRST_LINE_SECONDS

    def __call__(self, progress: "Progress") -> None:
        if self._due is not None and progress.seconds >= self._due:
            tell(_headline(progress))
            self._due, self._pause = None, min(2 * self._pause, LONGEST_PAUSE_SECONDS)
        if self._due is None:
            self._due = progress.seconds + self._pause


def _headline(progress: "Progress") -> str:
    share = "" if progress.fraction is None else f" ({progress.fraction:.0%})"
    caveat = "" if progress.feasible or progress.cost is None else ", not yet feasible"
    return f"{progress.seconds:.1f} s{share}  best {number(progress.cost)}{caveat}"


def _table(progress: "Progress") -> Any:
    from rich.console import Group
    from rich.table import Table
    from rich.text import Text

    shown = progress.islands[:MOST_ROWS]
    divided = any("team" in island.traits for island in shown)
    rows = [{"island": str(index)} | _cells(island, divided) for index, island in enumerate(shown)]
    table = Table(box=None, pad_edge=False)
    for title in rows[0]:
        table.add_column(title, justify="left" if title in ("crossover", "region") else "right")
    for row in rows:
        table.add_row(*map(Text, row.values()))
    hidden = len(progress.islands) - MOST_ROWS
    footer = [Text(f"and {hidden} more islands")] if hidden > 0 else []
    return Group(Text(_headline(progress), style="bold"), table, *footer)


def _cells(island: "IslandStatus", divided: bool) -> dict[str, str]:
    """Islands that divide the work show where they are, in place of their migrants."""
    traits = island.traits
    p_c = traits.get("p_c")
    cells = {
        "best": number(island.best),
        "generations": f"{island.generations:,}",
        "crossover": str(traits.get("crossover", "-")),
        "p_c": f"{p_c:.3f}" if isinstance(p_c, float) else "-",
    }
    if not divided:
        return cells | {"sent": str(island.sent), "received": str(island.received)}
    if "team" not in traits:
        return cells | dict.fromkeys(("team", "region", "gained"), "-")
    region = f"{traits['stops']:,} around {traits['around']}"
    gained = number(float(traits["gained"]))
    return cells | {"team": str(traits["team"]), "region": region, "gained": gained}
