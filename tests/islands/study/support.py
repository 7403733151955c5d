from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from islands.core.history import Improvement
from islands.study.comparison import Comparison
from islands.study.instances import Instance
from islands.study.run import Run

PARTS = Path(__file__).with_name("parts.py")
INFEASIBLE, FAILED = "infeasible", "failed"


def table_of(comparison):
    """All of a comparison that must not depend on where or how fast it ran."""
    study = comparison if isinstance(comparison, dict) else comparison.to_dict()
    return {
        table: [{name: row[name] for name in row if "seconds" not in name} for row in study[table]]
        for table in ("runs", "summary", "tests", "ranks", "targets")
    }


def comparison_of(costs, best_known=None, target=None):
    """From {instance: {variant: [a cost, (primary, cost), INFEASIBLE or FAILED for each seed]}}."""
    runs = [
        _run(instance, variant, seed, cost)
        for instance, row in costs.items()
        for variant, column in row.items()
        for seed, cost in enumerate(column, 1)
    ]
    design = SimpleNamespace(
        instances=[Instance(name, None, best_known, target) for name in costs],
        variants=[SimpleNamespace(name=name) for name in next(iter(costs.values()))],
        seeds=range(1, 1 + max(run.seed for run in runs)),
        budget=lambda: "no budget",
    )
    return Comparison.of(design, runs)


def _run(instance, variant, seed, cost):
    place = {"instance": instance, "variant": variant, "algorithm": variant, "seed": seed}
    run = Run(**place, topology="none", islands=1, varied={})
    if cost == FAILED:
        return replace(run, error="it broke")
    run = replace(run, seconds=1.0, generations=10, stop="generations")
    if cost == INFEASIBLE:
        return replace(run, cost=0.0)
    if isinstance(cost, tuple):
        run, cost = replace(run, primary=cost[0]), cost[1]
    return replace(run, cost=cost, feasible=True, history=[Improvement(0.5, 5, cost)])
