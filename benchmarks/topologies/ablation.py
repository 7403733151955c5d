"""MAIPA with one part changed at a time, and what its adaptation does during a run."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.topologies.pictures import COLOURS, WIDTH, Drawing, draw_contrasts
from benchmarks.topologies.results import Results, contrasts
from islands.reports.figures import new_figure
from islands.study.tables import Table, fixed


def changed_parts(results: Results, published: Results) -> Iterator[Table | Drawing]:
    others, base = list(results.variants), published.means("maipa")
    costs = {label: results.means(label) for label in others}
    kinds = {"TSP": results.tours, "CVRP": ~results.tours}
    overall = contrasts({label: (own, base) for label, own in costs.items()})
    by_kind = contrasts(
        {
            (kind, label): (own[chosen], base[chosen])
            for kind, chosen in kinds.items()
            for label, own in costs.items()
        }
    )
    rows = [
        {"MAIPA with": label}
        | overall[label].cells()
        | {kind: by_kind[kind, label].short() for kind in kinds}
        for label in others
    ]
    yield Table("MAIPA taken apart", rows, 1, f"As published, its gap is {results.gap(base):.1f}%.")

    figure = new_figure(3.6, WIDTH)
    for axes, kind in zip(figure.subplots(1, 2, sharey=True), kinds, strict=True):
        draw_contrasts(axes, {label: by_kind[kind, label] for label in others}, COLOURS["maipa"])
        axes.set(title=kind, xlabel="cost against MAIPA as published, %")
    yield Drawing("parts", figure)


def adaptation(results: Results) -> Iterator[Table | Drawing]:
    """A switch is a new draw of the crossover, which may give the same one."""
    figures = {"p_c is 0": "p_c_at_0", "the crossover is drawn anew": "switching"}
    shares = {label: 100 * results.means("maipa", figure=name) for label, name in figures.items()}
    p_c = results.means("maipa", figure="p_c")
    names = [Path(file).stem for file in results.files]
    rows = [
        {"instances": kind}
        | {f"{label}, % of generations": _spread(own[chosen], 0) for label, own in shares.items()}
        | {"mean p_c": _spread(p_c[chosen], 3)}
        for kind, chosen in (("TSP", results.tours), ("CVRP", ~results.tours))
    ]
    yield Table("MAIPA's adaptation", rows, 1, "A cell is the mean, and the range over instances.")

    figure = new_figure(3.2, WIDTH)
    axes = figure.subplots()
    (label, bars), (other, dots) = shares.items()
    axes.bar(names, bars, color=COLOURS["maipa"], label=label)
    axes.plot(names, dots, "_", color="black", markersize=10, markeredgewidth=2, label=other)
    axes.set(ylabel="% of generations", ylim=(0, 100), xlim=(-0.7, len(names) - 0.3))
    axes.tick_params(axis="x", rotation=90)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    yield Drawing("adaptation", figure)


def _spread(values: np.ndarray, decimals: int) -> str:
    mean, low, high = (fixed(one, decimals) for one in (values.mean(), min(values), max(values)))
    return f"{mean} ({low} to {high})"
