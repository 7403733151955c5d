"""Measures the GTSP algorithms on GTSPLIB: `memetic` beside its paper, and `auto` beside `memetic`.

    python -m benchmarks.gtsp INSTANCE_FOLDER TABLE [paper] [variants] [auto]

TABLE is the paper's results as CSV, with the columns instance, reference, reference_is_optimal,
mean_gap_percent, seconds, one_point_gap_percent and no_mutation_gap_percent. Finished runs are
kept in a log, so the same command carries on. Timed runs get the best-known value as their target,
which only ends them early.
"""

import argparse
import csv
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import fmean

import islands
from benchmarks.best_known import best_known, gap
from benchmarks.runs import Job, run_all
from benchmarks.tables import print_table

LOG = Path(__file__).parent / "results" / "gtsp.jsonl"
SEEDS = (1, 2, 3, 4, 5)
VARIANTS = {
    "as published": ({}, "mean_gap_percent"),
    "one-point crossover": ({"crossover": "one_point"}, "one_point_gap_percent"),
    "no mutation": ({"mutation": 0}, "no_mutation_gap_percent"),
}

read = cache(islands.read)


@dataclass(frozen=True)
class Outcome:
    path: Path
    cost: float
    seconds: float

    @property
    def gap(self) -> float:
        return gap(self.cost, self.path)


def measure(jobs: Sequence[Job]) -> list[Outcome]:
    outcomes = []
    for job, run in run_all(jobs, LOG, fresh=False).items():
        verdict = read(job.path).check(run.routes)
        if not verdict.feasible:
            raise SystemExit(f"{job.path.name}: {verdict.violations[0]}")
        outcomes.append(Outcome(job.path, verdict.cost, run.seconds))
    return outcomes


def timed(solver: str, paths: Sequence[Path], seconds: float, runs: int) -> list[Outcome]:
    """Two islands on two cores."""
    options = {path: json.dumps({"target": best_known(path), "islands": 2}) for path in paths}
    seeds = SEEDS[:runs]
    return measure([Job(solver, p, seconds, seed, 2, options[p]) for p in paths for seed in seeds])


def summary(outcomes: Sequence[Outcome]) -> dict[str, object]:
    return {
        "mean gap %": f"{fmean(outcome.gap for outcome in outcomes):.3f}",
        "at best known": f"{sum(outcome.gap <= 0 for outcome in outcomes)}/{len(outcomes)}",
        "mean seconds": f"{fmean(outcome.seconds for outcome in outcomes):.2f}",
        "most seconds": f"{max(outcome.seconds for outcome in outcomes):.2f}",
    }


class Experiments:
    def __init__(self, folder: Path, table: Path) -> None:
        self.files = {path.stem.lower(): path for path in sorted(folder.glob("gtsp/*.gtsp"))}
        with table.open(newline="") as file:
            self.rows = {self.files[row["instance"].lower()]: row for row in csv.DictReader(file)}
        self.solved = [p for p, row in self.rows.items() if row["reference_is_optimal"] == "yes"]
        self.larger = [path for path in self.rows if path not in self.solved]

    def paper(self) -> None:
        outcomes = self._until_stalled([*self.solved, *self.larger], {})
        groups = {path.stem: [path] for path in self.rows}
        groups |= {"all with optima": self.solved, "all larger": self.larger}
        rows = []
        for name, paths in groups.items():
            own = [outcome for outcome in outcomes if outcome.path in paths]
            ours, theirs = fmean(o.gap for o in own), self._published(paths, "mean_gap_percent")
            seconds = fmean(outcome.seconds for outcome in own)
            their_seconds = fmean(float(self.rows[path]["seconds"]) for path in paths)
            rows.append(
                {
                    "instance": name,
                    "gap %": f"{ours:.3f}",
                    "paper's gap %": f"{theirs:.3f}",
                    "seconds": f"{seconds:.2f}",
                    "paper's seconds": f"{their_seconds:.2f}",
                    "times faster": f"{their_seconds / seconds:.0f}",
                }
            )
        print_table("memetic beside its paper", rows)

    def variants(self) -> None:
        rows = []
        for name, (parameters, column) in VARIANTS.items():
            outcomes = self._until_stalled(self.solved, parameters)
            published = f"{self._published(self.solved, column):.3f}"
            rows.append({"variant": name, "paper's gap %": published} | summary(outcomes))
        print_table("Variants of memetic, on the instances with known optima", rows)

    def auto(self) -> None:
        asymmetric = [path for path in self.files.values() if "AGTSP" in path.read_text("latin-1")]
        both = (("auto", len(SEEDS)), ("memetic", 1))
        # memetic mostly uses all its time on the larger ones, so it gets every third.
        sets = (
            ("with optima", self.solved, 2.0, both),
            ("larger", self.larger, 10.0, both[:1]),
            ("of the larger", self.larger[::3], 10.0, both),
            ("asymmetric", asymmetric, 5.0, both),
        )
        rows = [
            {"instances": f"{len(paths)} {name}", "limit": f"{seconds:g} s", "algorithm": solver}
            | summary(timed(solver, paths, seconds, runs))
            for name, paths, seconds, solvers in sets
            for solver, runs in solvers
        ]
        print_table("auto beside memetic in equal time", rows)

    def _until_stalled(self, paths: Sequence[Path], parameters: object) -> list[Outcome]:
        options = json.dumps({"parameters": parameters})
        return measure([Job("memetic", p, None, seed, 1, options) for p in paths for seed in SEEDS])

    def _published(self, paths: Sequence[Path], column: str) -> float:
        """The paper's mean gap, but above today's best-known values and not its own references."""
        return fmean(
            gap(float(row["reference"]) * (1 + float(row[column]) / 100), path)
            for path, row in self.rows.items()
            if path in paths
        )


def main() -> None:
    parts = ("paper", "variants", "auto")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    parser.add_argument("table", type=Path)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; all by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part named {min(unknown)}")
    experiments = Experiments(arguments.instances, arguments.table)
    for part in arguments.parts or parts:
        getattr(experiments, part)()


if __name__ == "__main__":
    main()
