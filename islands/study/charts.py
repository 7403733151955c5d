"""The pictures of a study: convergence, spread, the islands' inner life, and scaling."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator
from numpy.typing import NDArray

from islands.history import Sample
from islands.plots import palette, printable
from islands.study.analysis import Groups, feasible_costs
from islands.study.run import Record

if TYPE_CHECKING:
    from islands.study.scaling import Scaling

Floats = NDArray[np.float64]
Courses = Sequence[Sequence[Sample]]

WIDTH = 12
GRID_POINTS = 160
# The first solutions are so poor that they would flatten the rest of a curve.
SKIPPED_SHARE = 0.15
MOST_LINES = 10
MOST_NUMBERED = 8
_AXES = {"generations": "generations, summed over the islands", "seconds": "seconds"}
_KNOWN: dict[str, Any] = {"color": "#444444", "linestyle": ":", "linewidth": 1}


def convergence(groups: Groups, variants: list[str], best_known: float | None) -> Figure:
    figure = _figure(4.2 + 0.22 * (len(groups) // 4))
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
        _cost_axes(axes, _AXES[measure], shown)
        if best_known is not None:
            axes.axhline(best_known, **_KNOWN)
    _legend(figure, {variant: palette(variants.index(variant)) for variant in groups})
    return figure


def band(runs: Sequence[Record], measure: str) -> tuple[Floats, Floats]:
    """Points in time, and at each the quartiles of the best cost; NaN until every run has one."""
    ends = [max(getattr(run, measure), getattr(run.history[-1], measure)) for run in runs]
    grid = np.linspace(0, max(ends), GRID_POINTS, dtype=np.float64)
    curves = [
        _steps(
            [getattr(point, measure) for point in run.history], [p.cost for p in run.history], grid
        )
        for run in runs
    ]
    return grid, np.percentile(curves, [25, 50, 75], axis=0)


def boxes(groups: Groups, variants: list[str], best_known: float | None) -> Figure:
    figure = _figure(1.0 + 0.42 * len(groups))
    axes = figure.subplots()
    for place, (variant, runs) in enumerate(groups.items()):
        if costs := feasible_costs(runs):
            colour = palette(variants.index(variant))
            axes.boxplot(
                costs,
                positions=[place],
                orientation="horizontal",
                widths=0.6,
                showfliers=False,
                patch_artist=True,
                boxprops={"facecolor": (colour, 0.25), "edgecolor": colour},
                medianprops={"color": "black"},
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


def crossovers_of(runs: Sequence[Record]) -> list[str]:
    return sorted(
        {_crossover(sample) for run in runs for one in run.samples for sample in one} - {""}
    )


def inner_life(run: Record, crossovers: list[str]) -> Figure:
    """Each island's best, its p_c and its crossover where it has them, and the migrants.

    `crossovers` are those of the whole report, so that each keeps its colour.
    """
    courses = run.samples
    traits = {name for course in courses for sample in course for name in sample.traits}
    panels: list[Callable[[Axes], None]] = [lambda axes: _draw_bests(axes, courses)]
    if "p_c" in traits:
        panels.append(lambda axes: _draw_p_c(axes, courses))
    if "crossover" in traits:
        panels.append(lambda axes: _draw_crossovers(axes, run, crossovers))
    if len(courses) > 1:
        panels.append(lambda axes: _draw_traffic(axes, len(courses), run.traffic))
    figure = _figure(3.4)
    for axes, draw in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        draw(axes)
    return figure


def scaling_figure(scaling: "Scaling") -> Figure:
    figure = _figure(4)
    panels = {
        "rate": ("Work done", "generations a second"),
        "seconds_to_target": (f"Time to a cost of {scaling.target or 0:,.10g}", "seconds"),
        "cost": (f"Cost after {scaling.time:g} s", "cost"),
    }
    counts = np.array([step.workers for step in scaling.summary])
    for axes, (name, (title, label)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        medians = np.array([getattr(step, name) for step in scaling.summary], float)
        each = np.array([(run.workers, getattr(run, name)) for run in scaling.runs], float)
        axes.plot(counts, medians, "o-", color=palette(0), label="median")
        axes.scatter(*each.reshape(-1, 2).T, s=12, color=palette(0), alpha=0.4, label="one run")
        if name != "cost" and len(counts):
            ideal = medians[0] * (counts / counts[0]) ** (1 if name == "rate" else -1)
            axes.plot(counts, ideal, label="linear speed-up", **_KNOWN)
            axes.set_ylim(bottom=0)
        axes.set(title=title, xlabel="workers", ylabel=label, xticks=counts)
        axes.ticklabel_format(axis="y", useOffset=False, style="plain")
        axes.grid(alpha=0.3)
    figure.axes[0].legend(frameon=False)
    figure.suptitle(printable(scaling.method, 140), parse_math=False)
    return figure


def _figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def _steps(times: Sequence[float], values: Sequence[Any], grid: Floats) -> Floats:
    """The latest value at each point of the grid."""
    return np.array([np.nan, *values], float)[np.searchsorted(times, grid, side="right")]


def _cost_axes(axes: Axes, label: str, shown: Sequence[float]) -> None:
    axes.set(xlabel=label, ylabel="best cost")
    axes.ticklabel_format(axis="y", useOffset=False)
    if label != "seconds":
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.grid(alpha=0.3)
    if finite := [cost for cost in shown if np.isfinite(cost)]:
        margin = 0.08 * (max(finite) - min(finite)) or 0.01 * abs(finite[0]) or 1
        axes.set_ylim(min(finite) - margin, max(finite) + 2 * margin)


def _legend(owner: Figure | Axes, colours: dict[str, Any]) -> None:
    patches = [Patch(color=colour) for colour in colours.values()]
    names = [printable(name, 60 if isinstance(owner, Figure) else 12) for name in colours]
    place: dict[str, Any] = {"loc": "outside lower center"}
    if isinstance(owner, Axes):
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "columnspacing": 0.8}
    columns = 4 if max(map(len, names)) <= 32 else 2
    legend = owner.legend(patches, names, ncols=columns, frameon=False, handlelength=1, **place)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_lines(axes: Axes, courses: Courses, value: Callable[[Sample], Any]) -> None:
    for island, course in enumerate(courses):
        generations = [sample.generations for sample in course]
        values = np.array([value(sample) for sample in course], float)
        marker = "." if len(course) < 3 else ""
        axes.plot(generations, values, color=palette(island), linewidth=1, marker=marker)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    if 1 < len(courses) <= MOST_LINES:
        _legend(axes, {str(island): palette(island) for island in range(len(courses))})


def _draw_bests(axes: Axes, courses: Courses) -> None:
    _draw_lines(axes, courses, lambda sample: sample.best)
    late = [sample.best for one in courses for sample in one[int(SKIPPED_SHARE * len(one)) :]]
    _cost_axes(axes, "generations", [cost for cost in late if cost is not None])
    axes.set_title("Each island's best", fontsize=10)


def _draw_p_c(axes: Axes, courses: Courses) -> None:
    def p_c(sample: Sample) -> float | None:
        value = sample.traits.get("p_c")
        return None if isinstance(value, str) else value

    if len(courses) <= MOST_LINES:
        _draw_lines(axes, courses, p_c)
        axes.set(xlabel="generations", ylim=(0, 1.1 * axes.get_ylim()[1]))
        axes.grid(alpha=0.3)
    else:
        axes.figure.colorbar(_draw_strips(axes, courses, p_c, vmin=0))
    axes.set_title("Crossover probability p_c", fontsize=10)


def _crossover(sample: Sample) -> str:
    return str(sample.traits.get("crossover", ""))


def _draw_crossovers(axes: Axes, run: Record, names: list[str]) -> None:
    places = {name: place for place, name in enumerate(names)}
    colours = {one: palette(MOST_LINES + place) for one, place in places.items()}
    scale = {"cmap": ListedColormap(list(colours.values())), "vmin": -0.5, "vmax": len(names) - 0.5}
    _draw_strips(axes, run.samples, lambda sample: places.get(_crossover(sample)), **scale)
    _legend(axes, {name: colours[name] for name in crossovers_of([run])})
    axes.set_title("Crossover in use", fontsize=10)


def _draw_strips(axes: Axes, courses: Courses, value: Callable[[Sample], Any], **scale: Any) -> Any:
    """A row for each island. A sample colours the generations that led up to it."""
    end = max(1, *(sample.generations for course in courses for sample in course))
    grid = (np.arange(GRID_POINTS) + 0.5) * end / GRID_POINTS
    rows = []
    for course in courses:
        starts = [0, *(sample.generations for sample in course)]
        rows.append(_steps(starts, [*map(value, course), None], grid))
    extent = (0, end, len(courses) - 0.5, -0.5)
    image = axes.imshow(rows, aspect="auto", extent=extent, interpolation="nearest", **scale)
    axes.set(xlabel="generations", ylabel="island")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    return image


def _draw_traffic(axes: Axes, islands: int, traffic: Sequence[Sequence[int]]) -> None:
    counts = np.zeros((islands, islands), np.int64)
    for sender, receiver, count in traffic:
        counts[sender, receiver] = count
    most = max(1, counts.max())
    image = axes.imshow(counts, cmap="Blues", vmin=0, vmax=most, interpolation="nearest")
    axes.set(xlabel="receiver", ylabel="sender", aspect="auto")
    axes.set_title("Migrants taken in" if traffic else "No migrants recorded", fontsize=10)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(8, integer=True))
    if islands > MOST_NUMBERED:
        axes.figure.colorbar(image, ticks=MaxNLocator(5, integer=True))
        return
    for sender, receiver, count in traffic:
        ink = "white" if count > most / 2 else "black"
        axes.text(receiver, sender, str(count), ha="center", va="center", color=ink, fontsize=8)
