"""The critical-difference diagram, after Demšar."""

from collections.abc import Mapping, Sequence
from typing import Any

from islands.reports.figures import Picture, new_figure, palette, printable

_BAR_GAP = 0.45  # in lines of text
_INK = "#222222"


def critical_difference_diagram(
    mean_ranks: Mapping[str, float],
    critical_difference: float,
    alike: Sequence[Sequence[str]],
    variants: list[str],
) -> Picture:
    """`mean_ranks` is best first. Bars join the groups of `alike`; `variants` sets the colours."""
    count, bars = len(mean_ranks), [group for group in alike if len(group) > 1]
    left, first_line = (count + 1) // 2, 1 + _BAR_GAP * len(bars)
    figure = new_figure(1.1 + 0.3 * (first_line + left))
    axes = figure.subplots()
    margin = 0.04 * (count - 1)
    for place, (variant, rank) in enumerate(mean_ranks.items()):
        is_left = place < left
        line = first_line + (place if is_left else count - 1 - place)
        edge = 1 - margin if is_left else count + margin
        colour = palette(variants.index(variant))
        axes.plot([rank, rank, edge], [0, line, line], color=colour, clip_on=False)
        axes.plot(rank, 0, "o", color=colour, clip_on=False, zorder=4)
        axes.annotate(
            f"{printable(variant, 44)} ({rank:.2f})",
            (edge, line),
            (-4 if is_left else 4, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            parse_math=False,
            annotation_clip=False,
        )
    thick: dict[str, Any] = {"color": _INK, "linewidth": 4, "solid_capstyle": "round"}
    for number, group in enumerate(bars):
        ends = [mean_ranks[group[0]] - margin / 5, mean_ranks[group[-1]] + margin / 5]
        axes.plot(ends, [0.5 + _BAR_GAP * number] * 2, **thick)
    axes.plot([1, 1 + critical_difference], [-1.6] * 2, "|-", color=_INK)
    axes.text(1, -1.95, f"critical difference: {critical_difference:.2f}")
    axes.set(xlim=(1 - margin, count + margin), ylim=(first_line + left - 0.5, -2.8), yticks=[])
    axes.set_xticks(range(1, count + 1, 1 + count // 25))
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.spines["top"].set_position(("data", 0))
    axes.spines["top"].set_bounds(1, count)
    axes.set_xlabel("mean rank, best on the left; a bar joins variants that are not told apart")
    return figure
