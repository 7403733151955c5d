"""IGA or MAIPA, which topology, and which parts of MAIPA matter.

    python -m benchmarks.topologies INSTANCE_FOLDER [TABLE_FOLDER]

It takes about two hours on two cores. Finished runs are kept, so the same command carries on.
The second folder holds the paper's table, as for benchmarks.papers.
"""

import argparse
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.papers import FILES, published
from benchmarks.topologies.design import ALGORITHMS, FULL, Design
from benchmarks.topologies.log import Log
from benchmarks.topologies.pictures import Drawing
from benchmarks.topologies.readings import Duel
from benchmarks.topologies.report import report
from islands.reports.figures import save_figure


def main(words: Sequence[str] | None = None, design: Design = FULL) -> None:
    arguments = _parse(words, design)
    design = replace(design, seeds=arguments.seeds)
    log, parts = Log(arguments.output / "runs.jsonl"), design.parts()
    theirs = _published_duels(arguments.tables) if arguments.tables else {}
    experiments = [one for part in arguments.only for one in parts[part].values()]
    log.fill(experiments, arguments.instances, arguments.workers, 60 * arguments.minutes)
    for item in report(design, log, arguments.instances, theirs):
        if isinstance(item, Drawing):
            save_figure(item.figure, arguments.output / f"{item.name}.png")
        else:
            print(item.text(), end="\n\n")
    print(f"The runs and the pictures are in {arguments.output}.")


def _parse(words: Sequence[str] | None, design: Design) -> argparse.Namespace:
    parts = list(design.parts())
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("instances", type=Path)
    add("tables", type=Path, nargs="?")
    add("--seeds", type=int, default=design.seeds, help="cheap experiments get twice as many")
    add("--only", nargs="+", choices=parts, default=parts, help="the parts to run")
    add(
        "--minutes", type=float, default=math.inf, help="start no run after so many; 0 only reports"
    )
    add("--workers", type=int, default=os.cpu_count(), help="runs at a time, each on one core")
    add("--output", type=Path, default=Path("benchmarks/results/topologies"))
    arguments = parser.parse_args(words)
    if min(arguments.seeds, arguments.workers) < 1:
        parser.error("--seeds and --workers must be 1 or more")
    files = {
        file for part in design.parts().values() for one in part.values() for file in one.files
    }
    needed = [arguments.instances / file for file in ("best_known.csv", *sorted(files))]
    for path in needed + ([arguments.tables / "maipa.csv"] if arguments.tables else []):
        if not path.is_file():
            parser.error(f"{path} is missing")
    return arguments


def _published_duels(tables: Path) -> dict[str, Duel]:
    return {
        FILES[kind].format(instance): tuple(row[name].moments for name in ALGORITHMS)
        for kind in ("tsp", "cvrp")
        for instance, row in published(tables, "maipa", kind).items()
    }


if __name__ == "__main__":
    main()
