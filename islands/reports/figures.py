"""What all pictures share: their size, colours, axes and legends, and how they are saved."""

import io
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter

from islands.reports.fonts import add_fallback_fonts
from problems.distances import Floats
from problems.errors import InputError
from problems.formats.files import FilePath, naming, require_writable, write_atomically

WIDTH = 12  # inches
GRID_POINTS = 160  # at which a curve is drawn
# The first solutions are so poor that they would flatten the rest of a curve.
SKIPPED_SHARE = 0.15
_FORMATS = ("png", "svg")
_PAIRED_COLOURS = [tuple(colour) for colour in colormaps["tab20"](range(20)).tolist()]


class Picture(Figure):
    """A figure that a notebook shows without pyplot, which would show it a second time."""

    def _repr_png_(self) -> bytes:
        return _drawn(self, "png")


def check_plot(path: FilePath) -> None:
    """Refuses, before a search, what `save_figure` would refuse after it."""
    _format(path)
    require_writable(path)


def save_figure(figure: Figure, path: FilePath) -> None:
    write_atomically(path, render(figure, _format(path)))


def saved_or_returned(figure: Picture, path: FilePath | None) -> Picture | None:
    if path is not None:
        save_figure(figure, path)
        return None
    add_fallback_fonts(figure)
    return figure


def render(figure: Figure, file_format: str) -> bytes:
    add_fallback_fonts(figure)
    return _drawn(figure, file_format)


def _drawn(figure: Figure, file_format: str) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(picture, format=file_format, dpi=130)
    return picture.getvalue()


def _format(path: FilePath) -> str:
    with naming(path):
        extension = Path(path).suffix.lower().lstrip(".")
        if extension not in _FORMATS:
            raise InputError("a plot's name must end in .png or .svg")
    return extension


def printable(text: str, length: int) -> str:
    """XML has no place for control characters."""
    text = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
    return text if len(text) <= length else text[: length - 1] + "…"


def palette(number: int) -> Any:
    """The ten strong colours of a palette, and then their pale partners."""
    return _PAIRED_COLOURS[2 * (number % 10) + number // 10 % 2]


def new_figure(height: float, width: float = WIDTH) -> Picture:
    return Picture(figsize=(width, height), layout="constrained")


def steps(times: Sequence[float], values: Sequence[Any], grid: Floats) -> Floats:
    """The latest value at each point of the grid."""
    return np.array([np.nan, *values], float)[np.searchsorted(times, grid, side="right")]


def cost_axes(axes: Axes, label: str, shown: Sequence[float]) -> None:
    axes.set(xlabel=label, ylabel="best cost")
    axes.ticklabel_format(axis="y", useOffset=False)
    if label != "seconds":
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.grid(alpha=0.3)
    if finite := [cost for cost in shown if np.isfinite(cost)]:
        margin = 0.08 * (max(finite) - min(finite)) or 0.01 * abs(finite[0]) or 1
        axes.set_ylim(min(finite) - margin, max(finite) + 2 * margin)


def add_legend(owner: Figure | Axes, colours: dict[str, Any]) -> None:
    patches = [Patch(color=colour) for colour in colours.values()]
    names = [printable(name, 60 if isinstance(owner, Figure) else 12) for name in colours]
    place: dict[str, Any] = {"loc": "outside lower center"}
    if isinstance(owner, Axes):
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "columnspacing": 0.8}
    columns = 4 if max(map(len, names)) <= 32 else 2
    blanks = [" "] * len(names)  # an older matplotlib drops a name that starts with _
    legend = owner.legend(patches, blanks, ncols=columns, frameon=False, handlelength=1, **place)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
