"""Pictures of what went on inside the islands of one run."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from islands.core.history import Sample
from islands.reports.figures import (
    GRID_POINTS,
    SKIPPED_SHARE,
    add_legend,
    cost_axes,
    new_figure,
    palette,
    steps,
)
from problems.layout import lay_out
from problems.problem import Problem

Courses = Sequence[Sequence[Sample]]  # the samples of each island
Traffic = Sequence[Sequence[int]]  # rows of sender, receiver and the number of migrants

MOST_LINES = 10  # more islands are drawn as strips of colour
MOST_NUMBERED = 8  # more islands leave no room for the counts of migrants


def crossovers_of(courses: Iterable[Sequence[Sample]]) -> list[str]:
    return sorted({_crossover(sample) for course in courses for sample in course} - {""})


def islands_figure(courses: Courses, traffic: Traffic, crossovers: list[str]) -> Figure:
    """Each island's best, its gains, p_c and crossover where it has them, and the migrants.

    `crossovers` are those of the whole report, so that each keeps its colour.
    """
    traits = {name for course in courses for sample in course for name in sample.traits}
    panels: list[Callable[[Axes], None]] = [lambda axes: _draw_bests(axes, courses)]
    if "gained" in traits:
        panels.append(lambda axes: _draw_gains(axes, courses))
    if "p_c" in traits:
        panels.append(lambda axes: _draw_p_c(axes, courses))
    if "crossover" in traits:
        panels.append(lambda axes: _draw_crossovers(axes, courses, crossovers))
    if len(courses) > 1:
        panels.append(lambda axes: _draw_traffic(axes, len(courses), traffic))
    figure = new_figure(3.4)
    for axes, draw in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        draw(axes)
    return figure


def regions_figure(problem: Problem, regions: dict[int, list[Any]]) -> Figure:
    """The stops in the colours of the islands that last worked on them."""
    layout, figure = lay_out(problem), new_figure(6)
    axes = figure.subplots()
    for island, stops in regions.items():
        places = layout.places[[problem.index_of[stop] for stop in stops]]
        size = min(20.0, 2e4 / problem.size)
        across, up = places.T
        axes.scatter(across, up, s=size, color=palette(island), linewidths=0, rasterized=True)
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": palette(island)}
        axes.annotate(str(island), tuple(np.median(places, axis=0)), ha="center", bbox=box)
    axes.set(xticks=[], yticks=[], aspect=layout.aspect)
    return figure


def _draw_lines(axes: Axes, courses: Courses, value: Callable[[Sample], Any]) -> None:
    for island, course in enumerate(courses):
        generations = [sample.generations for sample in course]
        values = np.array([value(sample) for sample in course], float)
        marker = "." if len(course) < 3 else ""
        axes.plot(generations, values, color=palette(island), linewidth=1, marker=marker)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    if 1 < len(courses) <= MOST_LINES:
        add_legend(axes, {str(island): palette(island) for island in range(len(courses))})


def _draw_bests(axes: Axes, courses: Courses) -> None:
    _draw_lines(axes, courses, lambda sample: sample.best)
    late = [sample.best for one in courses for sample in one[int(SKIPPED_SHARE * len(one)) :]]
    cost_axes(axes, "generations", [cost for cost in late if cost is not None])
    axes.set_title("Each island's best", fontsize=10)


def _draw_gains(axes: Axes, courses: Courses) -> None:
    """A gain falls while annealing is hot, and longer solutions are accepted."""
    _draw_lines(axes, courses, lambda sample: sample.traits.get("gained"))
    axes.set(xlabel="generations", ylabel="cost")
    axes.grid(alpha=0.3)
    axes.set_title("Gained in its regions", fontsize=10)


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


def _draw_crossovers(axes: Axes, courses: Courses, names: list[str]) -> None:
    places = {name: place for place, name in enumerate(names)}
    colours = {one: palette(MOST_LINES + place) for one, place in places.items()}
    scale = {"cmap": ListedColormap(list(colours.values())), "vmin": -0.5, "vmax": len(names) - 0.5}
    _draw_strips(axes, courses, lambda sample: places.get(_crossover(sample)), **scale)
    add_legend(axes, {name: colours[name] for name in crossovers_of(courses)})
    axes.set_title("Crossover in use", fontsize=10)


def _draw_strips(axes: Axes, courses: Courses, value: Callable[[Sample], Any], **scale: Any) -> Any:
    """A row for each island. A sample colours the generations that led up to it."""
    end = max(1, *(sample.generations for course in courses for sample in course))
    grid = (np.arange(GRID_POINTS) + 0.5) * end / GRID_POINTS
    rows = []
    for course in courses:
        starts = [0, *(sample.generations for sample in course)]
        rows.append(steps(starts, [*map(value, course), None], grid))
    extent = (0, end, len(courses) - 0.5, -0.5)
    image = axes.imshow(rows, aspect="auto", extent=extent, interpolation="nearest", **scale)
    axes.set(xlabel="generations", ylabel="island")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    return image


def _draw_traffic(axes: Axes, islands: int, traffic: Traffic) -> None:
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
