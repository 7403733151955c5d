"""Algorithms, numbers of islands and topologies, under both budgets."""

from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.topologies.design import ALGORITHMS, Cell
from benchmarks.topologies.pictures import COLOURS, WIDTH, Drawing, draw_contrasts
from benchmarks.topologies.results import Contrast, Results, contrasts, emphasised
from islands.core.topologies import TOPOLOGIES
from islands.reports.figures import add_legend, new_figure, palette
from islands.study import statistics
from islands.study.rank_chart import critical_difference_diagram
from islands.study.tables import Table, fixed, p_value
from problems.distances import Floats

DEFAULT = "broadcast"
MIGRATING = [name for name in TOPOLOGIES if name != "none"]

# By budget, "generations" or "time", and then by algorithm.
Grids = Mapping[str, Mapping[str, Results]]


def algorithms(grids: Grids, auto: Results | None) -> Iterator[Table | Drawing]:
    places = [(budget, count) for budget in grids for count in _counts(grids[budget]["maipa"])]
    pairs = {
        (budget, count): tuple(_pooled(grids[budget][name], count) for name in ALGORITHMS)
        for budget, count in places
    }
    rows = []
    for (budget, count), contrast in contrasts(pairs).items():
        row = {"equal": budget, "islands": str(count)}
        for name, costs in zip(ALGORITHMS, pairs[budget, count], strict=True):
            row[f"{name.upper()}'s gap %"] = fixed(grids[budget][name].gap(costs), 1)
        rows.append(row | contrast.cells())
    each = contrasts(
        {
            (budget, count, topology): tuple(
                grids[budget][name].means(Cell(name, count, topology)) for name in ALGORITHMS
            )
            for (budget, count), topology in product(places, TOPOLOGIES)
        }
    )
    signs = [one.percent < 0 for one in each.values() if one.significant]
    note = (
        f"Topology by topology, MAIPA is significantly better in {sum(signs)} of the {len(each)} "
        f"settings, and IGA in {len(signs) - sum(signs)}."
    )
    yield Table("MAIPA against IGA", rows, 1, note)
    yield Drawing("algorithms", _gaps_by_islands(grids, auto))


def island_counts(grids: Grids) -> Iterator[Table]:
    family = {
        (budget, name, f"{few} to {many}"): (_pooled(results, many), _pooled(results, few))
        for budget in grids
        for name, results in grids[budget].items()
        for few, many in pairwise(_counts(results))
    }
    rows = [
        {"equal": budget, "algorithm": name.upper(), "islands": step} | contrast.cells()
        for (budget, name, step), contrast in contrasts(family).items()
    ]
    yield Table("More islands", rows, 3)


def topologies(grids: Grids) -> Iterator[Table | Drawing]:
    yield _topology_table("Topologies against broadcast", grids)
    yield Drawing("topologies", _changes_by_topology(grids))
    if "generations" in grids:
        yield Drawing("instances", _changes_by_instance(grids["generations"]))
        yield Drawing("ranks", _ranks(grids["generations"]["maipa"]))


def pace(timed: Mapping[str, Results]) -> Iterator[Table]:
    rows = []
    for name, results in timed.items():
        for count in _counts(results):
            cells = [cell for cell in results.variants if cell.islands == count]
            each = results.means(*cells, figure="generations") / count
            rows.append(
                {
                    "algorithm": name.upper(),
                    "islands": str(count),
                    "generations on an island": f"{np.median(each):,.0f}",
                    "seconds": fixed(results.means(*cells, figure="seconds").mean(), 3),
                    "share of a core": f"{results.means(*cells, figure='core').mean():.0%}",
                }
            )
    yield Table("What a timed run got", rows, 1, "Generations are the median over the instances.")


def auto_beside_maipa(auto: Results, maipa: Results) -> Iterator[Table]:
    rival = min(maipa.variants, key=lambda cell: maipa.gap(maipa.means(cell)))
    costs = auto.means("auto"), maipa.means(rival)
    row = {"auto's gap %": fixed(auto.gap(costs[0]), 2)}
    row |= {"MAIPA's gap %": fixed(maipa.gap(costs[1]), 2)} | contrasts({0: costs})[0].cells()
    note = f"MAIPA has its best setting in hindsight: {rival.islands} islands, {rival.topology}."
    yield Table("auto against MAIPA at equal time", [row], 0, note)


def auto_topologies(auto: Results) -> Iterator[Table]:
    table = _topology_table("auto on larger instances", {"time": {"auto": auto}})
    yield table.without("equal").without("algorithm")


def _counts(results: Results) -> list[int]:
    return sorted({cell.islands for cell in results.variants})


def _pooled(results: Results, count: int) -> Floats:
    cells = [cell for cell in results.variants if cell.islands == count]
    return results.means(*(cell for cell in cells if cell.topology in MIGRATING))


def _by_topology(results: Results, count: int) -> dict[str, Floats]:
    return {
        cell.topology: results.means(cell) for cell in results.variants if cell.islands == count
    }


def _against_default(results: Results, count: int) -> dict[str, Contrast]:
    costs = _by_topology(results, count)
    default = costs.pop(DEFAULT)
    return contrasts({name: (own, default) for name, own in costs.items()})


def _topology_table(title: str, grids: Grids) -> Table:
    rows, p_values = [], []
    for budget in grids:
        for name, results in grids[budget].items():
            for count in _counts(results):
                costs = _by_topology(results, count)
                row = {"equal": budget, "algorithm": name.upper(), "islands": str(count)}
                row[f"gap % of {DEFAULT}"] = fixed(results.gap(costs[DEFAULT]), 1)
                for topology, one in _against_default(results, count).items():
                    row[topology] = one.short()
                rows.append(row)
                p_values.append(statistics.friedman(np.transpose(list(costs.values()))))
    for row, p in zip(rows, statistics.holm(p_values), strict=True):
        row["p, any differ"] = emphasised(p_value(p), p < statistics.SIGNIFICANCE)
    return Table(title, rows, 2)


def _ranks(results: Results) -> Figure:
    costs = _by_topology(results, max(_counts(results)))
    table = np.transpose(list(costs.values()))
    ranks = dict(zip(costs, statistics.mean_ranks(table), strict=True))
    ranks = dict(sorted(ranks.items(), key=lambda pair: pair[1]))
    critical = statistics.critical_difference(table)
    alike = statistics.alike(ranks, critical)
    figure = critical_difference_diagram(ranks, critical, alike, list(costs))
    figure.set_figwidth(WIDTH)
    return figure


def _gaps_by_islands(grids: Grids, auto: Results | None) -> Figure:
    figure = new_figure(3.2, WIDTH)
    panels = figure.subplots(1, len(grids), sharey=True, squeeze=False)[0]
    for axes, budget in zip(panels, grids, strict=True):
        for name, results in grids[budget].items():
            counts = _counts(results)
            gaps = [results.gap(_pooled(results, count)) for count in counts]
            axes.plot(list(map(str, counts)), gaps, "o-", color=COLOURS[name], label=name.upper())
        if budget == "time" and auto is not None:
            gap = auto.gap(auto.means("auto"))
            axes.axhline(gap, color=COLOURS["auto"], label="auto, one island")
        axes.set(title=f"equal {budget}", xlabel="islands")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="mean gap, %", ylim=(-1, None))
    panels[-1].legend(frameon=False)
    return figure


def _changes_by_topology(grids: Grids) -> Figure:
    figure = new_figure(0.8 + 2.4 * len(grids), WIDTH)
    panels = figure.subplots(len(grids), len(ALGORITHMS), sharey=True, squeeze=False)
    colours = {}
    for row, budget in zip(panels, grids, strict=True):
        for axes, (name, results) in zip(row, grids[budget].items(), strict=True):
            for place, count in enumerate(_counts(results)):
                colour = colours[f"{count} islands"] = palette(place + 2)
                draw_contrasts(axes, _against_default(results, count), colour, (place - 1) / 4)
            axes.set_title(f"{name.upper()}, equal {budget}")
    for axes in panels[-1]:
        axes.set_xlabel(f"cost against {DEFAULT}, %")
    add_legend(figure, colours)
    return figure


def _changes_by_instance(grid: Mapping[str, Results]) -> Figure:
    """With the most islands, where topologies differ most."""
    figure = new_figure(3.4, WIDTH)
    colours = {name: palette(list(TOPOLOGIES).index(name)) for name in ("torus", "ring", "none")}
    for axes, (name, results) in zip(figure.subplots(1, len(grid)), grid.items(), strict=True):
        count = max(_counts(results))
        costs, names = _by_topology(results, count), [Path(file).stem for file in results.files]
        for (topology, colour), marker in zip(colours.items(), "os^", strict=True):
            axes.plot(names, 100 * (costs[topology] / costs[DEFAULT] - 1), marker, color=colour)
        axes.axhline(0, color="black", linewidth=0.8, zorder=1)
        axes.set(title=f"{name.upper()}, {count} islands", ylabel=f"cost against {DEFAULT}, %")
        axes.tick_params(axis="x", rotation=90)
        axes.grid(alpha=0.3)
    add_legend(figure, colours)
    return figure
