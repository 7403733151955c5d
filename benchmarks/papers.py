"""Repeats the experiments of the MAIPA, AMCPA and AMTSPB papers, beside their tables.

    python -m benchmarks.papers INSTANCE_FOLDER TABLE_FOLDER

The second folder holds maipa.csv, amcpa.csv and amtspb.csv, with the columns problem, instance,
algorithm, mean, sd and runs. Finished runs are kept in a log, so the same command carries on.
"""

import argparse
import csv
import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev

import islands
from benchmarks.best_known import best_known
from benchmarks.tables import print_table
from islands.study.statistics import Moments, t_test

FILES = {
    "tsp": "tsplib/{}.tsp",
    "cvrp": "cvrp/{}.vrp",
    "vrpb": "vrpb/{}.vrpb",
    "amtspb": "atsp/{}.atsp",
}
# The papers' VRPB instances are unpublished. These are of like size, from two public sets.
VRPB = ("A1", "C2", "F2", "eil33.66", "eil51.66", "eilA76.66")
MIGRATION = {"tsp": ("eil51", "kroA100"), "cvrp": ("E-n51-k5", "E-n76-k8")}
RUNS, SLOW_RUNS = 20, 5
PAIRS = {"maipa": ("maipa", "iga"), "amcpa": ("amcpa", "ga")}


@dataclass(frozen=True)
class Sample:
    mean: float
    sd: float
    runs: int
    seconds: float = 0.0
    infeasible: int = 0

    @property
    def moments(self) -> Moments:
        return Moments(self.mean, self.sd, self.runs)

    def __str__(self) -> str:
        note = f", and {self.infeasible} infeasible" if self.infeasible else ""
        return f"{self.mean:.1f} ± {self.sd:.1f} ({self.runs}{note})"


def mark(one: Sample, other: Sample) -> str:
    """The pooled t-test at 95%: + if `one` is better, − if it is worse, else *."""
    return t_test(one.moments, other.moments).mark


def above(one: float, other: float) -> float:
    return 100 * (one / other - 1)


def tally(marks: list[str]) -> str:
    counts = Counter(marks)
    return ", ".join(f"{counts[sign]} {sign}" for sign in "+*−")


def published(tables: Path, paper: str, kind: str) -> dict[str, dict[str, Sample]]:
    """By instance, and then by algorithm."""
    table: dict[str, dict[str, Sample]] = {}
    with (tables / f"{paper}.csv").open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["problem"] == kind:
                sample = Sample(float(row["mean"]), float(row["sd"]), int(row["runs"]))
                table.setdefault(row["instance"], {})[row["algorithm"]] = sample
    return table


class Experiments:
    def __init__(self, instances: Path, tables: Path, log: Path, runs: int | None) -> None:
        self.instances, self.tables, self.log, self.runs = instances, tables, log, runs
        log.parent.mkdir(parents=True, exist_ok=True)
        self.done = dict(map(json.loads, log.read_text().splitlines())) if log.exists() else {}

    def sample(self, kind: str, name: str, algorithm: str, **options) -> Sample:
        problem = islands.read(self.instances / FILES[kind].format(name), problem=kind)
        slow = problem.size > 300 or (algorithm in ("ga", "iga") and kind != "tsp") or options
        outcomes = []
        for seed in range(1, 1 + (self.runs or (SLOW_RUNS if slow else RUNS))):
            key = f"{kind} {name} {algorithm} {seed} {options}"
            if key not in self.done:
                result = islands.solve(
                    problem, algorithm=algorithm, seed=seed, workers=1, **options
                )
                verdict = problem.check(result.routes)
                self.done[key] = [verdict.cost if verdict.feasible else None, result.seconds]
                with self.log.open("a") as file:
                    print(json.dumps([key, self.done[key]]), file=file)
            outcomes.append(self.done[key])
        costs = [cost for cost, _ in outcomes if cost is not None]
        seconds = fmean(seconds for _, seconds in outcomes)
        return Sample(fmean(costs), stdev(costs), len(costs), seconds, len(outcomes) - len(costs))

    def reproduce(self, paper: str, kind: str) -> None:
        rows, pairs = [], []
        table = published(self.tables, paper, kind)
        gaps: dict[str, list[float]] = {}
        for name, theirs in table.items():
            ours = {alg: self.sample(kind, name, alg) for alg in theirs}
            row: dict[str, object] = {"instance": name}
            for algorithm, sample in ours.items():
                gaps.setdefault(algorithm, []).append(above(sample.mean, theirs[algorithm].mean))
                row |= {algorithm: sample, f"{algorithm}, paper": theirs[algorithm].mean}
            if len(ours) == 2:
                pairs.append(tuple(ours.values()))
                row |= {
                    "t": mark(*ours.values()),
                    "t from the paper's figures": mark(*theirs.values()),
                }
            else:
                row["difference"] = f"{gaps[algorithm][-1]:+.1f}%"
            rows.append(row)
        print_table(f"{kind.upper()}: {' against '.join(map(str.upper, gaps))}", rows)
        for algorithm, values in gaps.items():
            print(f"- {algorithm} against its table, on average: {fmean(values):+.2f}%")
        if pairs:
            summarise(pairs)

    def backhauls(self, first: str, second: str) -> None:
        pairs = [[self.sample("vrpb", name, alg) for alg in (first, second)] for name in VRPB]
        known = [best_known(self.instances / FILES["vrpb"].format(name)) for name in VRPB]
        rows = [
            {"instance": name, "best known": f"{best:.0f}", first: one, second: other}
            | {"t": mark(one, other)}
            for name, best, (one, other) in zip(VRPB, known, pairs, strict=True)
        ]
        print_table(f"VRPB: {first.upper()} against {second.upper()}", rows)
        summarise(pairs)

    def migration(self) -> None:
        rows, pairs = [], []
        for kind, names in MIGRATION.items():
            for name in names:
                default = self.sample(kind, name, "maipa")
                always = self.sample(kind, name, "maipa", migrate_every=1)
                pairs.append((default, always))
                samples = {"default": default, "every generation": always}
                rows.append({"instance": name, **samples, "t": mark(default, always)})
        print_table("MAIPA: the default migration interval against 1", rows)
        summarise(pairs)


def summarise(pairs) -> None:
    cost = fmean(above(one.mean, other.mean) for one, other in pairs)
    time = sum(one.seconds for one, _ in pairs) / sum(other.seconds for _, other in pairs)
    marks = tally([mark(*pair) for pair in pairs])
    print(f"- the first against the second: cost {cost:+.2f}%, time × {time:.2f}; t-tests: {marks}")


def main() -> None:
    parts = (*PAIRS, "amtspb", "vrpb", "migration")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    parser.add_argument("tables", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument(
        "--runs", type=int, help="2 or more; by default 20, and 5 where runs are slow"
    )
    parser.add_argument("--log", type=Path, default=Path("benchmarks/results/papers.jsonl"))
    arguments = parser.parse_args()
    experiments = Experiments(arguments.instances, arguments.tables, arguments.log, arguments.runs)
    for part in arguments.only:
        if part == "migration":
            experiments.migration()
        elif part == "vrpb":
            for pair in PAIRS.values():
                experiments.backhauls(*pair)
        else:
            for kind in ("tsp", "cvrp") if part in PAIRS else (part,):
                experiments.reproduce(part, kind)


if __name__ == "__main__":
    main()
