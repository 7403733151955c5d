"""The pictures of a study: convergence, spread, time to target and scaling."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, PercentFormatter

from islands.reports.figures import (
    GRID_POINTS,
    SKIPPED_SHARE,
    Picture,
    add_legend,
    cost_axes,
    new_figure,
    palette,
    printable,
    steps,
)
from islands.study.analysis import Groups, feasible_costs
from islands.study.run import Record
from islands.study.targets import times_to_target
from problems.distances import Floats

_AXES = {"generations": "generations, summed over the islands", "seconds": "seconds"}
_KNOWN: dict[str, Any] = {"color": "#444444", "linestyle": ":", "linewidth": 1}
_HORIZONTAL: dict[str, Any] = (
    {"orientation": "horizontal"} if matplotlib.__version_info__ >= (3, 10) else {"vert": False}
)


def convergence(groups: Groups, variants: list[str], best_known: float | None) -> Picture:
    figure = new_figure(4.2 + 0.22 * (len(groups) // 4))
    shown = [] if best_known is None else [best_known]
    for axes, measure in zip(figure.subplots(1, 2, sharey=True), _AXES, strict=True):
        for variant, runs in groups.items():
            if solved := [run for run in runs if run.history]:
                grid, (low, middle, high) = band(solved, measure)
                colour = palette(variants.index(variant))
                axes.fill_between(grid, low, high, color=colour, alpha=0.16, linewidth=0)
                axes.plot(grid, middle, color=colour, linewidth=1.5)
                axes.plot(grid[-1], middle[-1], "o", color=colour, markersize=4)
                shown += [low[-1], high[-1], *middle[int(SKIPPED_SHARE * GRID_POINTS) :]]
        cost_axes(axes, _AXES[measure], shown)
        if best_known is not None:
            axes.axhline(best_known, **_KNOWN)
    add_legend(figure, {variant: palette(variants.index(variant)) for variant in groups})
    return figure


def band(runs: Sequence[Record], measure: str) -> tuple[Floats, Floats]:
    """Points in time, and at each the quartiles of the best cost; NaN until every run has one."""
    ends = [max(getattr(run, measure), getattr(run.history[-1], measure)) for run in runs]
    grid = np.linspace(0, max(ends), GRID_POINTS, dtype=np.float64)
    curves = [
        steps(
            [getattr(point, measure) for point in run.history], [p.cost for p in run.history], grid
        )
        for run in runs
    ]
    return grid, np.percentile(curves, [25, 50, 75], axis=0)


def boxes(groups: Groups, variants: list[str], best_known: float | None) -> Picture:
    figure = new_figure(1.0 + 0.42 * len(groups))
    axes = figure.subplots()
    for place, (variant, runs) in enumerate(groups.items()):
        if costs := feasible_costs(runs):
            colour = palette(variants.index(variant))
            axes.boxplot(
                costs,
                positions=[place],
                widths=0.6,
                showfliers=False,
                patch_artist=True,
                boxprops={"facecolor": (colour, 0.25), "edgecolor": colour},
                medianprops={"color": "black"},
                **_HORIZONTAL,
            )
            heights = place + np.random.default_rng(0).uniform(-0.18, 0.18, len(costs))
            axes.scatter(costs, heights, s=10, color=colour, zorder=3, rasterized=len(costs) > 200)
    axes.set_yticks(range(len(groups)), [printable(name, 60) for name in groups], parse_math=False)
    axes.set(xlabel="final cost", ylim=(len(groups) - 0.5, -0.5))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.grid(axis="x", alpha=0.3)
    if best_known is not None:
        axes.axvline(best_known, **_KNOWN)
    return figure


def time_to_target(groups: Groups, variants: list[str], target: float) -> Picture:
    """The share of all runs that have reached the target, with a tick where another one ended."""
    figure = new_figure(3.8 + 0.22 * (len(groups) // 4))
    for axes, measure in zip(figure.subplots(1, 2, sharey=True), _AXES, strict=True):
        for variant, runs in groups.items():
            reached, censored = times_to_target(runs, measure)
            if count := len(reached) + len(censored):
                colour = palette(variants.index(variant))
                times = [0, *reached, max(getattr(run, measure) for run in runs)]
                shares = np.minimum(np.arange(len(times)), len(reached)) / count
                axes.step(np.maximum.accumulate(times), shares, where="post", color=colour)
                heights = np.searchsorted(reached, censored, side="right") / count
                axes.plot(censored, heights, "|", color=colour, markersize=10)
        axes.set(xlabel=_AXES[measure], ylim=(-0.04, 1.04), xlim=(0, None))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel(f"runs that have reached {target:,.10g}")
    figure.axes[0].xaxis.set_major_formatter(EngFormatter(sep=""))
    add_legend(figure, {variant: palette(variants.index(variant)) for variant in groups})
    return figure


def scaling_figure(scaling: dict[str, Any]) -> Picture:
    """Takes the rows of a scaling study, as its JSON has them."""
    summary, runs = scaling["summary"], scaling["runs"]
    figure = new_figure(4)
    panels = {
        "rate": ("Work done", "generations a second"),
        "seconds_to_target": (f"Time to a cost of {scaling['target'] or 0:,.10g}", "seconds"),
        "cost": (f"Cost after {scaling['time']:g} s", "cost"),
    }
    counts = np.array([step["workers"] for step in summary])
    with_worth = any(step.get("worth") for step in summary)
    row = list(figure.subplots(1, len(panels) + with_worth))
    if with_worth:
        draw_worth(row.pop(0), {"worth": {step["workers"]: step["worth"] for step in summary}})
    for axes, (name, (title, label)) in zip(row, panels.items(), strict=True):
        medians = np.array([step[name] for step in summary], float)
        each = np.array([(run["workers"], run[name]) for run in runs], float)
        axes.plot(counts, medians, "o-", color=palette(0), label="median")
        axes.scatter(*each.reshape(-1, 2).T, s=12, color=palette(0), alpha=0.4, label="one run")
        if name != "cost" and len(counts):
            ideal = medians[0] * (counts / counts[0]) ** (1 if name == "rate" else -1)
            axes.plot(counts, ideal, label="linear speed-up", **_KNOWN)
            axes.set_ylim(bottom=0)
        axes.set(title=title, xlabel="workers", ylabel=label, xticks=counts)
        axes.ticklabel_format(axis="y", useOffset=False, style="plain")
        axes.grid(alpha=0.3)
    row[0].legend(frameon=False)
    turns = [str(step["workers"]) for step in summary if step.get("took_turns")]
    caveat = f"\nAs {', '.join(turns)} workers, islands took turns on fewer cores." * bool(turns)
    figure.suptitle(printable(scaling["method"], 140) + caveat, parse_math=False)
    return figure


def draw_worth(axes: Axes, curves: dict[str, dict[int, float | None]]) -> None:
    """Each curve gives the worth for some numbers of workers."""
    counts = sorted({count for curve in curves.values() for count in curve})
    axes.plot(counts, counts, label="the limit", **_KNOWN)
    for number, (name, curve) in enumerate(curves.items()):
        values = np.array(list(curve.values()), float)
        axes.plot(list(curve), values, "o-", color=palette(number), label=name)
    axes.set(xscale="log", yscale="log", title="Worth", xlabel="workers")
    axes.set_ylabel("times one worker's budget")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(counts, list(map(str, counts)))
        axis.set_ticks([], minor=True)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
