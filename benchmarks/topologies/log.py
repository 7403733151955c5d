"""Makes the study's runs with `islands.compare`, and keeps a line of JSON for each.

A line holds only what the analysis reads, so tens of thousands of them load in a moment.
"""

import json
import logging
import math
import multiprocessing
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import islands
from benchmarks.topologies import stalling  # noqa: F401  (registers its algorithms)
from benchmarks.topologies.design import Experiment, Trial
from islands.study.run import Run

Outcome = dict[str, Any]


class Log:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.outcomes: dict[Trial, Outcome] = {}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        for line in path.read_text(encoding="utf-8").splitlines():
            with suppress(json.JSONDecodeError):  # cut off, so that run is made again
                *trial, outcome = json.loads(line)
                self.outcomes[Trial(*trial)] = outcome

    def whole_seeds(self, experiment: Experiment) -> int:
        """For how many of its first seeds an experiment has every run."""
        for seed in range(1, experiment.seeds + 1):
            if any(trial not in self.outcomes for trial in experiment.trials(seed)):
                return seed - 1
        return experiment.seeds

    def fill(
        self,
        experiments: Iterable[Experiment],
        folder: Path,
        workers: int,
        seconds: float = math.inf,
    ) -> None:
        """Makes the missing runs, and starts none after `seconds`."""
        make = partial(_make, folder=folder, deadline=time.time() + seconds)
        batches = self._missing(experiments)
        if workers == 1:
            self._keep(map(make, batches), len(batches))
            return
        # Threads would wait for each other's Python, which would count against a time limit.
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            self._keep(pool.map(make, batches), len(batches))

    def _missing(self, experiments: Iterable[Experiment]) -> list[list[Trial]]:
        """In batches that differ only in the file. All experiments advance evenly, seed by seed.

        Timed runs go one by one in a random order, so no variant gets a slow minute to itself.
        """
        due: dict[Trial, float] = {}
        for one in experiments:
            for seed in range(1, one.seeds + 1):
                due |= dict.fromkeys(one.trials(seed), (seed - 1) / one.seeds)
        batches = defaultdict(list)
        for trial in due:
            if trial not in self.outcomes:
                timed = "time" in json.loads(trial.settings)
                batches[trial if timed else trial._replace(file="")].append(trial)
        shuffled = Random(1).sample(list(batches.values()), len(batches))
        return sorted(shuffled, key=lambda batch: due[batch[0]])

    def _keep(self, batches: Iterator[dict[Trial, Outcome]], count: int) -> None:
        for done, made in enumerate(filter(None, batches), 1):
            if done % 50 == 0:
                print(f"{done} of {count} batches of runs are made.", file=sys.stderr)
            self.outcomes |= made
            lines = [json.dumps([*trial, outcome]) for trial, outcome in made.items()]
            with self.path.open("a", encoding="utf-8") as file:
                file.write("\n" + "\n".join(lines))


@cache
def _problem(path: Path) -> islands.Problem:
    return islands.read(path)


def _make(batch: list[Trial], folder: Path, deadline: float) -> dict[Trial, Outcome]:
    """`core` is the share of the batch's time in which this process had a core."""
    if time.time() >= deadline:
        return {}
    logging.getLogger("islands").setLevel(logging.ERROR)  # its notes would name the scratch file
    problems = [_problem(folder / trial.file) for trial in batch]
    began, used = time.perf_counter(), time.process_time()
    with TemporaryDirectory() as scratch:
        comparison = islands.compare(
            problems,
            **json.loads(batch[0].settings),
            runs=1,
            seed=batch[0].seed,
            backend="local",
            workers=1,
            save=Path(scratch) / "runs.jsonl",
            progress=lambda *_: time.time() >= deadline,
        )
    if comparison.interrupted and time.time() < deadline:
        raise KeyboardInterrupt
    core = round((time.process_time() - used) / (time.perf_counter() - began), 3)
    trials = dict(zip(comparison.instances, batch, strict=True))
    return {trials[run.instance]: _outcome(run) | {"core": core} for run in comparison.runs}


def _outcome(run: Run) -> Outcome:
    if not run.feasible:
        raise islands.RunError(f"{run.variant} on {run.instance}: {run.error or 'infeasible'}")
    outcome = {"cost": run.cost, "generations": run.generations, "seconds": round(run.seconds, 4)}
    return outcome | (_adaptation(run) if run.algorithm == "maipa" else {})


def _adaptation(run: Run) -> Outcome:
    """Means over the generations. Only how often p_c is 0 is estimated from samples."""
    courses = [course[1:] for course in run.samples if len(course) > 1]
    if not courses:
        return {}
    generations = sum(course[-1].generations for course in courses)

    def mean(total: str) -> float:
        return sum(course[-1].traits[total] for course in courses) / generations

    at_0 = fmean(sample.traits["p_c"] == 0 for course in courses for sample in course)
    return {"p_c": mean("p_c_sum"), "p_c_at_0": at_0, "switching": mean("crossover_switches")}
