"""The study's tables and pictures, from the runs that are finished."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from benchmarks.topologies import ablation, grids
from benchmarks.topologies.design import ALGORITHMS, Design, Experiment
from benchmarks.topologies.log import Log
from benchmarks.topologies.pictures import Drawing
from benchmarks.topologies.readings import Duel, readings
from benchmarks.topologies.results import Results
from islands.reports.tables import Table


def report(
    design: Design, log: Log, folder: Path, published: Mapping[str, Duel]
) -> Iterator[Table | Drawing]:
    """What has no whole seed yet is left out."""

    def finished(experiments: Mapping[str, Experiment]) -> dict[str, Results]:
        results = {name: Results(one, log, folder) for name, one in experiments.items()}
        return {name: one for name, one in results.items() if one.seeds}

    parts = {part: finished(experiments) for part, experiments in design.parts().items()}
    yield _extent(design, log)
    budgets = {
        name: parts[name] for name in ("generations", "time") if len(parts[name]) == len(ALGORITHMS)
    }
    auto = parts["auto"]
    if budgets:
        yield from grids.algorithms(budgets, auto.get("beside them"))
        yield from grids.island_counts(budgets)
        yield from grids.topologies(budgets)
    if "time" in budgets:
        yield from grids.pace(budgets["time"])
        if "beside them" in auto:
            yield from grids.auto_beside_maipa(auto["beside them"], budgets["time"]["maipa"])
    if "topologies" in auto:
        yield from grids.auto_topologies(auto["topologies"])
    if maipa := parts["ablation"].get("published"):
        if changed := parts["ablation"].get("changed"):
            yield from ablation.changed_parts(changed, maipa)
        yield from ablation.adaptation(maipa)
    # A count of significant wins means little with fewer runs than the paper's.
    duels = {name: one for name, one in parts["paper"].items() if one.seeds == design.paper_runs}
    if "the defaults" in duels:
        yield from readings(duels, published)


def _extent(design: Design, log: Log) -> Table:
    rows = [
        {
            "part": part,
            "experiment": name,
            "variants": str(len(one.variants)),
            "instances": str(len(one.files)),
            "seeds": f"{log.whole_seeds(one)} of {one.seeds}",
        }
        for part, experiments in design.parts().items()
        for name, one in experiments.items()
    ]
    return Table("What was run", rows, 2)
