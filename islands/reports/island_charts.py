"""Pictures of what went on inside the islands of one run."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator

from islands.core.credit import UsefulMigration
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
from islands.reports.trace import rates
from problems.layout import lay_out
from problems.problem import Problem

Courses = Sequence[Sequence[Sample]]  # the samples of each island
Traffic = Sequence[Sequence[int]]  # rows of sender, receiver and the number of migrants
Series = Callable[[Sequence[Sample]], Sequence[Any]]  # a value for each sample of a course

MOST_LINES = 10  # more islands are drawn as strips of colour
MOST_NUMBERED = 8  # more islands leave no room for the counts of migrants


def crossovers_of(courses: Iterable[Sequence[Sample]]) -> list[str]:
    return sorted({_crossover(sample) for course in courses for sample in course} - {""})


def islands_figure(
    courses: Courses,
    traffic: Traffic,
    crossovers: list[str],
    useful: Sequence[UsefulMigration] = (),
) -> Figure:
    """Each island's best, its traits where it has them, and the migrants.

    `crossovers` are those of the whole report, so that each keeps its colour.
    """
    traits = {name for course in courses for sample in course for name in sample.traits}
    migrates = any(sample.traits.get("received") for course in courses for sample in course[-1:])
    choices: list[tuple[object, Callable[[Axes], None]]] = [
        (True, lambda axes: _draw_bests(axes, courses)),
        ("gained" in traits, lambda axes: _draw_gains(axes, courses)),
        ("diversity" in traits, lambda axes: _draw_diversity(axes, courses)),
        ("p_c" in traits, lambda axes: _draw_p_c(axes, courses, "p_c_sum" in traits)),
        ("crossover_switches" in traits, lambda axes: _draw_switches(axes, courses)),
        ("crossover" in traits, lambda axes: _draw_crossovers(axes, courses, crossovers)),
        (migrates, lambda axes: _draw_migrants(axes, courses)),
        (useful, lambda axes: _draw_useful(axes, courses, useful)),
        (len(courses) > 1, lambda axes: _draw_traffic(axes, len(courses), traffic)),
    ]
    panels = [draw for wanted, draw in choices if wanted]
    rows = -(-len(panels) // 2)
    figure = new_figure(2.9 * rows)
    for number, draw in enumerate(panels, 1):
        draw(figure.add_subplot(rows, min(2, len(panels)), number))
    if 1 < len(courses) <= MOST_LINES:
        lines = [Line2D([], [], color=palette(island)) for island in range(len(courses))]
        names = [f"island {island}" for island in range(len(courses))]
        figure.legend(lines, names, loc="outside upper center", ncols=MOST_LINES, frameon=False)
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


def _draw_lines(axes: Axes, courses: Courses, series: Series, **style: Any) -> None:
    for island, course in enumerate(courses):
        generations = [sample.generations for sample in course]
        values = np.array(series(course), float)
        marker = "." if len(course) < 3 else ""
        axes.plot(generations, values, color=palette(island), linewidth=1, marker=marker, **style)
    _over_generations(axes, courses)


def _over_generations(axes: Axes, courses: Courses) -> None:
    axes.set(xlabel="generations", xlim=(0, _end(courses)))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.grid(alpha=0.3)


def _end(courses: Courses) -> int:
    return max([1, *(sample.generations for course in courses for sample in course[-1:])])


def _trait(name: str) -> Series:
    """A user's deme may show text under any name."""

    def series(course: Sequence[Sample]) -> list[float | None]:
        values = (sample.traits.get(name) for sample in course)
        return [None if isinstance(value, str) else value for value in values]

    return series


def _draw_bests(axes: Axes, courses: Courses) -> None:
    _draw_lines(axes, courses, lambda course: [sample.best for sample in course])
    late = [sample.best for one in courses for sample in one[int(SKIPPED_SHARE * len(one)) :]]
    cost_axes(axes, "generations", [cost for cost in late if cost is not None])
    axes.set_title("Each island's best", fontsize=10)


def _draw_gains(axes: Axes, courses: Courses) -> None:
    """A gain falls while annealing is hot, and longer solutions are accepted."""
    _draw_lines(axes, courses, _trait("gained"))
    axes.set(ylabel="cost")
    axes.set_title("Gained in its regions", fontsize=10)


def _draw_amount(axes: Axes, courses: Courses, series: Series, title: str, **style: Any) -> None:
    """Of what is never negative."""
    if len(courses) <= MOST_LINES:
        _draw_lines(axes, courses, series, **style)
        top = max(1e-3, axes.get_ylim()[1])
        axes.set(ylim=(-0.02 * top, 1.05 * top))
    else:
        axes.figure.colorbar(_draw_strips(axes, courses, series, vmin=0))
    axes.set_title(title, fontsize=10)


def _draw_diversity(axes: Axes, courses: Courses) -> None:
    _draw_amount(axes, courses, _trait("diversity"), "Diversity")


def _draw_p_c(axes: Axes, courses: Courses, summed: bool) -> None:
    """It can rise and restart many times between two samples, so its mean tells more."""
    title = "Crossover probability p_c" + ", mean between samples" * summed
    series = partial(rates, trait="p_c_sum") if summed else _trait("p_c")
    _draw_amount(axes, courses, series, title, drawstyle="steps-pre" if summed else "default")


def _draw_switches(axes: Axes, courses: Courses) -> None:
    series = partial(rates, trait="crossover_switches")
    _draw_amount(axes, courses, series, "Crossover switches a generation", drawstyle="steps-pre")


def _draw_migrants(axes: Axes, courses: Courses) -> None:
    grid = np.linspace(0, _end(courses), GRID_POINTS)
    for name, label, line in (("received", "taken in", "-"), ("useful", "useful", "--")):
        counts = [
            steps([sample.generations for sample in course], _trait(name)(course), grid)
            for course in courses
        ]
        axes.plot(grid, np.nansum(counts, axis=0), line, color="black", linewidth=1, label=label)
    axes.set_yscale("symlog", linthresh=10)
    axes.set(ylim=(0, 2 * axes.get_ylim()[1]))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.legend(frameon=False, ncols=2, loc="lower right")
    _over_generations(axes, courses)
    axes.set_title("Migrants so far", fontsize=10)


def _draw_useful(axes: Axes, courses: Courses, useful: Sequence[UsefulMigration]) -> None:
    shown = [one for one in useful if one.receiver < len(courses)]
    places = [one.generations for one in shown], [one.receiver for one in shown]
    coloured = len(courses) <= MOST_LINES
    colours = [palette(one.sender) if coloured else "black" for one in shown]
    size = min(16, 120 / len(courses)) ** 2
    axes.scatter(*places, s=size, c=colours, marker="|", linewidths=1, rasterized=True)
    _over_generations(axes, courses)
    axes.set(ylabel="receiver", ylim=(len(courses) - 0.5, -0.5))
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.set_title("Useful migrants" + ", in the sender's colour" * coloured, fontsize=10)


def _crossover(sample: Sample) -> str:
    return str(sample.traits.get("crossover", ""))


def _draw_crossovers(axes: Axes, courses: Courses, names: list[str]) -> None:
    places = {name: place for place, name in enumerate(names)}
    colours = {one: palette(MOST_LINES + place) for one, place in places.items()}
    scale = {"cmap": ListedColormap(list(colours.values())), "vmin": -0.5, "vmax": len(names) - 0.5}
    _draw_strips(
        axes, courses, lambda course: [places.get(_crossover(one)) for one in course], **scale
    )
    add_legend(axes, {name: colours[name] for name in crossovers_of(courses)})
    axes.set_title("Crossover in use", fontsize=10)


def _draw_strips(axes: Axes, courses: Courses, series: Series, **scale: Any) -> Any:
    """A row for each island. A sample colours the generations that led up to it."""
    end, points = _end(courses), max(GRID_POINTS, *map(len, courses))
    grid = (np.arange(points) + 0.5) * end / points
    rows = []
    for course in courses:
        starts = [0, *(sample.generations for sample in course)]
        rows.append(steps(starts, [*series(course), None], grid))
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
