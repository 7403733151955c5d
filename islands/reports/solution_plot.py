"""Pictures of a result: its routes beside its convergence."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from islands.reports.figures import Picture, new_figure, palette, printable
from islands.reports.outcome import Outcome
from problems.cluster import ClusterProblem
from problems.distances import Floats
from problems.fleet import FleetProblem
from problems.layout import Layout, lay_out
from problems.permutation import PermutationProblem
from problems.problem import IndexRoutes, NodeId, Problem
from problems.vrp.nodes import PICKUP
from problems.vrp.problem import VrpProblem

_NAMED_NODES = 40  # more names than this cover the routes
_VECTOR_NODES = 5_000  # beyond this an SVG holds the routes as an image, to stay small
_LISTED_ROUTES = 10
_ARROWED_NODES = 150
_MARKED_IMPROVEMENTS = 50
_PIECE = 1000  # legs in one path; the renderer is slow on longer ones
_INK = "#222222"


def result_figure(result: Outcome) -> Picture:
    problem = result.instance
    figure = new_figure(6.5, width=13)
    title = f"{problem.name} ({problem.kind.upper()}): cost {round(result.cost, 3):,.15g}"
    figure.suptitle(printable(f"{title}, by {result.algorithm}", 120), parse_math=False)
    if isinstance(problem, PermutationProblem):  # its items have no places
        cost_axes = figure.subplots()
    else:
        routes_axes, cost_axes = figure.subplots(1, 2, width_ratios=(3, 2))
        routes = list(filter(None, problem.indices(result.routes)))
        _draw_routes(routes_axes, problem, routes, result.vehicles if problem.kind == "vrp" else [])
    _draw_convergence(cost_axes, result.history, result.seconds)
    return figure


def convergence_figure(result: Outcome) -> Figure:
    figure = new_figure(3.5)
    _draw_convergence(figure.subplots(), result.history, result.seconds)
    return figure


def _draw_routes(axes: Axes, problem: Problem, routes: IndexRoutes, vehicles: list[NodeId]) -> None:
    layout = lay_out(problem)
    places = layout.places
    scale = float(np.clip(12 / np.sqrt(problem.size), 0.12, 1.0))
    colours = [palette(number) for number in range(len(routes))]
    if isinstance(problem, VrpProblem):
        drivers = [problem.fleet.index_of[str(vehicle)] for vehicle in vehicles]
        paths = list(map(problem.path, routes, drivers))
        names = [printable(f"vehicle {vehicle}", 32).replace("$", r"\$") for vehicle in vehicles]
    else:
        paths = list(map(problem.path, routes))
        names = [f"route {number}" for number in range(1, len(routes) + 1)]
    _draw_lines(axes, problem, list(map(layout.line, paths)), colours, scale)
    if 1 < len(routes) <= _LISTED_ROUTES:
        for name, colour in zip(names, colours, strict=True):
            axes.plot([], [], color=colour, label=name)
    if isinstance(problem, VrpProblem):
        _draw_stops(axes, problem, places, routes, scale)
    elif isinstance(problem, FleetProblem):
        _draw_customers(axes, problem, places, routes, scale)
    elif isinstance(problem, ClusterProblem):
        _draw_clusters(axes, problem, places, routes, scale)
    elif routes:
        if problem.size <= _VECTOR_NODES:
            _dots(axes, places, s=22 * scale**2, color=colours[0], linewidths=0, zorder=3)
        _dots(axes, places[routes[0][0]], s=55, marker="s", color=_INK, zorder=4, label="start")
    if problem.size <= _NAMED_NODES:
        for node, place in enumerate(places):
            style: dict[str, Any] = {"fontsize": 7, "parse_math": False, "zorder": 5}
            name = printable(problem.label(node), 24)
            axes.annotate(name, place, (4, 4), textcoords="offset points", **style)
    _frame(axes, layout)


def _dots(axes: Axes, places: Floats, **style: Any) -> None:
    across, up = places.reshape(-1, 2).T
    axes.scatter(across, up, rasterized=len(across) > _VECTOR_NODES, **style)


def _draw_lines(
    axes: Axes, problem: Problem, lines: list[Floats], colours: list[Any], scale: float
) -> None:
    """All routes share a collection, since each further one takes milliseconds."""

    def draw(pieces: list[tuple[Floats, Any]], **style: Any) -> None:
        if pieces:
            segments, tints = zip(*pieces, strict=True)
            raster = problem.size > _VECTOR_NODES
            axes.add_collection(LineCollection(segments, colors=tints, rasterized=raster, **style))

    routes = [pair for pair in zip(lines, colours, strict=True) if len(pair[0]) > 1]
    if problem.size <= _ARROWED_NODES:
        for line, colour in routes:
            _draw_arrow(axes, line, colour)
    elif isinstance(problem, FleetProblem | VrpProblem):
        # The legs to and from the depot would hide everything else.
        ends = [(leg, colour) for line, colour in routes for leg in (line[:2], line[-2:])]
        draw(ends, lw=scale, alpha=0.25, zorder=1)
        routes = [(line[1:-1], colour) for line, colour in routes]
    pieces = [
        (line[start : start + _PIECE + 1], colour)
        for line, colour in routes
        for start in range(0, len(line), _PIECE)
    ]
    draw(pieces, lw=0.3 + 1.3 * scale)


def _draw_arrow(axes: Axes, line: Floats, colour: Any) -> None:
    longest = np.nanargmax(np.abs(np.diff(line, axis=0)).sum(axis=1))
    tail, head = line[longest : longest + 2]
    arrow = {"arrowstyle": "->", "color": colour, "lw": 1.4, "mutation_scale": 18}
    axes.annotate("", 0.45 * tail + 0.55 * head, tail, arrowprops=arrow)


def _stop_colours(routes: IndexRoutes) -> dict[int, Any]:
    colours = map(palette, range(len(routes)))
    return {node: colour for route, colour in zip(routes, colours, strict=True) for node in route}


def _draw_customers(
    axes: Axes, problem: FleetProblem, places: Floats, routes: IndexRoutes, scale: float
) -> None:
    visits = list(_stop_colours(routes).items())
    style: dict[str, Any] = {"linewidths": 0, "zorder": 3}
    for late, name in enumerate(problem.phase_names):
        marker, area = ("^", 48) if name == "pickup" else ("o", 26)
        if chosen := [visit for visit in visits if problem.late[visit[0]] == late]:
            nodes, colours = zip(*chosen, strict=True)
            _dots(
                axes,
                places[list(nodes)],
                s=area * scale**2,
                c=list(colours),
                marker=marker,
                **style,
            )
            if problem.late.any():
                axes.scatter([], [], s=area, color="grey", marker=marker, label=name, **style)
    _dots(axes, places[problem.depot], s=70, marker="s", color=_INK, zorder=4, label="depot")


def _draw_stops(
    axes: Axes, problem: VrpProblem, places: Floats, routes: IndexRoutes, scale: float
) -> None:
    colours = _stop_colours(routes)
    style: dict[str, Any] = {"linewidths": 0, "zorder": 3}
    for is_pickup, marker, area in ((False, "o", 26), (True, "^", 48)):
        if nodes := [n for n in colours if (problem.nodes.role[n] == PICKUP) == is_pickup]:
            chosen = [colours[node] for node in nodes]
            _dots(axes, places[nodes], s=area * scale**2, c=chosen, marker=marker, **style)
            if is_pickup:
                axes.scatter([], [], s=area, color="grey", marker=marker, label="pickup", **style)
    if left_out := [node for node in problem.nodes.visits.tolist() if node not in colours]:
        _dots(axes, places[left_out], s=30 * scale, marker="x", color="grey", label="unassigned")
    if len(depots := problem.nodes.depots):
        _dots(axes, places[depots], s=70, marker="s", color=_INK, zorder=4, label="depot")


def _draw_clusters(
    axes: Axes, problem: ClusterProblem, places: Floats, routes: IndexRoutes, scale: float
) -> None:
    colours = np.array([palette(cluster) for cluster in range(20)])[problem.cluster_of % 20]
    _dots(axes, places, s=30 * scale, c=colours, linewidths=0)
    visited = places[[node for route in routes for node in route]]
    style: dict[str, Any] = {"facecolors": "none", "edgecolors": _INK, "linewidths": scale}
    _dots(axes, visited, s=80 * scale, zorder=3, label="visited (a colour a cluster)", **style)


def _frame(axes: Axes, layout: Layout) -> None:
    axes.set_aspect(layout.aspect, adjustable="datalim")
    axes.margins(0.06)
    axes.ignore_existing_data_limits = True
    axes.update_datalim(layout.places)
    axes.autoscale_view()
    axes.set_title(layout.caption, fontsize=10)
    if layout.axes:
        axes.set(xlabel=layout.axes[0], ylabel=layout.axes[1])
        axes.ticklabel_format(useOffset=False)
    else:
        axes.set(xticks=[], yticks=[])
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=7, fontsize=8, frameon=False
        )


def _draw_convergence(axes: Axes, history: Sequence[Any], duration: float) -> None:
    axes.set_title("Convergence", fontsize=10)
    axes.set(xlabel="seconds", ylabel="best cost")
    axes.grid(alpha=0.3)
    axes.ticklabel_format(useOffset=False, scilimits=(-4, 9))
    seconds, costs = [point.seconds for point in history], [point.cost for point in history]
    if costs:
        axes.step([*seconds, max(duration, seconds[-1])], [*costs, costs[-1]], where="post")
    if len(costs) < _MARKED_IMPROVEMENTS:
        axes.scatter(seconds, costs, s=12)
    axes.set_xlim(left=0)
