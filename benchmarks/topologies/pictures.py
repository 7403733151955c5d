"""What the study's pictures share."""

from collections.abc import Mapping
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.topologies.results import Contrast
from islands.reports.figures import palette

WIDTH = 8  # inches
COLOURS = {"maipa": palette(0), "iga": palette(1), "auto": palette(2)}


class Drawing(NamedTuple):
    name: str
    figure: Figure


def draw_contrasts(
    axes: Axes, found: Mapping[str, Contrast], colour: object, shift: float = 0.0
) -> None:
    """A row for each, with its interval. The dot is filled if the difference is significant."""
    for row, one in enumerate(found.values()):
        axes.plot([one.low, one.high], [row + shift] * 2, color=colour, linewidth=1.2)
        inside = colour if one.significant else "white"
        axes.plot(one.percent, row + shift, "o", color=colour, markerfacecolor=inside, markersize=5)
    axes.axvline(0, color="black", linewidth=0.8, zorder=1)
    axes.set_yticks(range(len(found)), list(found))
    axes.set_ylim(len(found) - 0.5, -0.5)
    axes.grid(axis="x", alpha=0.3)
