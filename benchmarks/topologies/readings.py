"""Whether another reading of the MAIPA paper gives its count of significant wins."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from benchmarks.topologies.design import ALGORITHMS, is_tour
from benchmarks.topologies.pictures import COLOURS, WIDTH, Drawing
from benchmarks.topologies.results import Results, contrasts
from islands.reports.figures import new_figure
from islands.study.statistics import BETTER, WORSE, Moments, t_test
from islands.study.tables import Table

# The paper's critical value of t.
CRITICAL_T = 2.021

Duel = tuple[Moments, Moments]


def readings(
    duels: Mapping[str, Results], published: Mapping[str, Duel]
) -> Iterator[Table | Drawing]:
    """`published` holds the paper's MAIPA and IGA by file, and may be empty."""
    samples = {}
    for kind, tours in (("TSP", True), ("CVRP", False)):
        theirs = [duel for file, duel in published.items() if is_tour(file) == tours]
        samples[kind, "the paper's own figures"] = theirs
        for label, results in duels.items():
            runs = [results.runs(name)[results.tours == tours].tolist() for name in ALGORITHMS]
            samples[kind, label] = [tuple(map(Moments.of, two)) for two in zip(*runs, strict=True)]
    samples = {place: pairs for place, pairs in samples.items() if pairs}
    found = contrasts(
        {place: tuple(np.array(pairs)[:, :, 0].T) for place, pairs in samples.items()}
    )
    rows, wins = [], {}
    for place, pairs in samples.items():
        marks = [t_test(*pair).mark for pair in pairs]
        wins[place] = marks.count(BETTER), sum(map(wins_without_the_root, pairs))
        row = {"problem": place[0], "reading": place[1]} | found[place].cells()
        row |= {"wins": str(wins[place][0]), "losses": str(marks.count(WORSE))}
        rows.append(row | {"wins without the root": str(wins[place][1])})
    yield Table("MAIPA against IGA, under other readings", rows, 2)

    figure = new_figure(3.4, WIDTH)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, kind in zip(panels, ("TSP", "CVRP"), strict=True):
        labels = [label for own, label in wins if own == kind]
        right, lax = np.transpose([wins[kind, label] for label in labels])
        axes.barh(labels, lax, color=COLOURS["maipa"], alpha=0.3, label="without the root")
        axes.barh(labels, right, color=COLOURS["maipa"], label="by the t-test")
        for label in {label for _, label in wins} - set(labels):
            axes.text(0.2, label, "not run", va="center", color="grey")
        count = len(samples[kind, labels[0]])
        axes.set(title=kind, xlabel=f"MAIPA's wins, of {count} instances", xlim=(0, count))
        axes.set_xticks(range(0, count + 1, 1 + count // 7))
    panels[0].invert_yaxis()
    panels[1].legend(loc="lower right", frameon=False, reverse=True)
    yield Drawing("readings", figure)


def wins_without_the_root(duel: Duel) -> bool:
    """With n₁n₂ / (n₁ + n₂) as the factor of t, where its square root belongs."""
    (first, second), t = duel, t_test(*duel).t
    if t is None:
        return t_test(*duel).mark == BETTER
    return t * math.sqrt(first.runs * second.runs / (first.runs + second.runs)) > CRITICAL_T
