"""Tables and numbers as text, for the terminal and for pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

MISSING = "-"


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold names, and the others numbers."""

    title: str
    rows: Sequence[dict[str, str]]
    labels: int = 1
    note: str = ""

    @property
    def columns(self) -> list[str]:
        """Those that hold something."""
        names = self.rows[0] if self.rows else {}
        return [name for name in names if any(row[name] != MISSING for row in self.rows)]

    def without(self, label: str) -> "Table":
        rows = [{name: cell for name, cell in row.items() if name != label} for row in self.rows]
        return replace(self, rows=rows, labels=self.labels - 1)

    def text(self) -> str:
        """Aligned for a terminal, and also Markdown."""
        columns = self.columns
        lines = [columns, *([one_line(row[name]) for name in columns] for row in self.rows)]
        widths = [max(2, *map(len, cells)) for cells in zip(*lines, strict=True)]
        sides = ["<" if place < self.labels else ">" for place in range(len(columns))]
        layout = list(zip(sides, widths, strict=True))
        lines.insert(1, ["-" * (width - 1) + "-:"[side == ">"] for side, width in layout])
        template = "| " + " | ".join(f"{{:{side}{width}}}" for side, width in layout) + " |"
        body = "\n".join(template.format(*line) for line in lines)
        return "\n\n".join(filter(None, [self.title, body, self.note]))


def one_line(text: str) -> str:
    """A name can neither steer the terminal nor break a table."""
    return "".join(letter if letter.isprintable() else " " for letter in text).replace("|", r"\|")


def fixed(value: float | None, decimals: int) -> str:
    return MISSING if value is None else f"{value:.{decimals}f}"


def decimals_for(values: Sequence[float | None]) -> int:
    """Enough for five significant digits of the largest, and at least one."""
    largest = max((abs(value) for value in values if value), default=1.0)
    return max(1, 4 - math.floor(math.log10(largest)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
