"""What the engine costs: scaling, Ray against threads, coordination, many actors.

python -m benchmarks.engine INSTANCE_FOLDER [TABLE]...
"""

import dataclasses
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import psutil

import islands
from benchmarks.tables import Rows, print_tables
from islands.core.history import MAX_SAMPLES
from islands.demes.catalogue import planner_for

HEADING = "measure", "value"
SHORT_EPOCHS = (
    ("tsplib/eil51.tsp", "maipa", 4),
    ("tsplib/eil51.tsp", "iga", 4),
    ("tsplib/eil51.tsp", "maipa", 16),
    ("tsplib/pr1002.tsp", "maipa", 4),
    ("cvrp/E-n76-k8.vrp", "maipa", 4),
)


def scaling(folder: Path) -> Rows:
    yield HEADING

    def rate(workers: int, backend: str) -> float:
        path = folder / "tsplib/kroA100.tsp"
        result = islands.solve(path, algorithm="maipa", time=5, workers=workers, backend=backend)
        return result.generations / result.seconds

    rounds = [(rate(1, "local"), rate(2, "local"), rate(2, "ray")) for _ in range(3)]
    yield "MAIPA generations, two workers over one", _spread([two / one for one, two, _ in rounds])
    yield "MAIPA generations, ray over local", _spread([ray / two for _, two, ray in rounds])


@islands.algorithm
def timed_auto(space: islands.Space) -> islands.Plan:
    """`auto`, with demes that tell how much processor time their searching got."""
    plan = planner_for("auto", space.kind)(space)

    class Timed(plan.deme):
        searched = 0.0

        def evolve(self, stint: islands.Stint) -> int:
            started = time.thread_time()
            done = super().evolve(stint)
            self.searched += time.thread_time() - started
            return done

        def traits(self) -> dict[str, Any]:
            return {"searched": self.searched}

    return dataclasses.replace(plan, deme=Timed)


def overhead(folder: Path) -> Rows:
    """The baseline is one long epoch: what it loses, the machine and an idle Ray take anyway."""
    yield HEADING

    def unused(backend: str, **options: Any) -> float:
        path = folder / "cvrp/X-n401-k29.vrp"
        result = islands.solve(
            path, algorithm="timed_auto", time=20, workers=2, backend=backend, **options
        )
        searched = sum(float(island.traits["searched"]) for island in result.islands)
        return 100 * (1 - searched / (2 * result.seconds))

    for backend in ("local", "ray"):
        usual, baseline = [], []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as scratch:
                checkpoint = Path(scratch) / "run.ckpt"
                usual.append(unused(backend, checkpoint=checkpoint, checkpoint_every=5))
            baseline.append(unused(backend, migrate_every=10**9))
        yield f"{backend}: percent of two cores not spent searching", _spread(usual)
        yield f"{backend}: the same with one epoch and no checkpoint", _spread(baseline)


def _processor_seconds(problem: islands.Problem, seed: int, **options: Any) -> float:
    started = time.process_time()
    islands.solve(problem, seed=seed, **{"algorithm": "maipa"} | options)
    return time.process_time() - started


def short_epochs(folder: Path) -> Rows:
    """The processor time with a migration in every generation, over that with one in 500."""
    topologies = ("broadcast", "ring", "star", "torus", "random", "complete")
    yield "run", *topologies
    for name, algorithm, count in SHORT_EPOCHS:
        problem, ratios = islands.read(folder / name), []
        for topology in topologies:
            options = {"algorithm": algorithm, "islands": count, "topology": topology}
            _processor_seconds(problem, 0, generations=100, migrate_every=1, **options)  # compiles
            usual, short = (
                sum(_processor_seconds(problem, seed, **options, **epochs) for seed in range(3))
                for epochs in ({}, {"migrate_every": 1})
            )
            ratios.append(f"{short / usual:.1f}")
        yield f"`{algorithm}` on {problem.name}, {count} islands", *ratios


def sampling(folder: Path) -> Rows:
    """The processor time of MAIPA, over that with two samples of each island in all."""
    yield "generations", "ratio", "milliseconds more"
    problem = islands.read(folder / "tsplib/eil51.tsp")

    def seconds(seed: int, generations: int, samples: int) -> float:
        with patch("islands.core.history.MAX_SAMPLES", samples):
            return _processor_seconds(problem, seed, generations=generations, workers=1)

    for generations, runs in ((20_000, 61), (200_000, 21)):
        pairs = []
        for seed in range(runs):
            turns = (MAX_SAMPLES, 0) if seed % 2 else (0, MAX_SAMPLES)
            took = {samples: seconds(seed, generations, samples) for samples in turns}
            pairs.append((took[MAX_SAMPLES], took[0]))
        ratio, more = median(a / b for a, b in pairs), median(a - b for a, b in pairs)
        yield f"{generations:,}", f"{ratio:.2f}", f"{1000 * more:.0f}"


def actors(folder: Path) -> Rows:
    yield HEADING
    started = time.perf_counter()
    path = folder / "tsplib/kroA100.tsp"
    result = islands.solve(path, algorithm="maipa", time=5, islands=32, backend="ray")
    counts = [island.generations for island in result.islands]
    yield "32 islands on ray: processes", str(len({island.pid for island in result.islands}))
    yield "32 islands on ray: fewest over most generations", f"{min(counts) / max(counts):.2f}"
    yield "32 islands on ray: start-up", f"{time.perf_counter() - started - result.seconds:.0f} s"


def one_actor(folder: Path) -> Rows:
    """What its start costs, which the machine's other work does not change."""
    yield HEADING
    seconds, megabytes = [], []

    def weigh(progress: islands.Progress) -> bool:
        for actor in (psutil.Process(island.pid) for island in progress.islands):
            seconds.append(sum(actor.cpu_times()[:2]))
            megabytes.append(actor.memory_full_info().uss / 1e6)
        return True

    path = folder / "tsplib/kroA100.tsp"
    islands.solve(path, algorithm="maipa", time=1, islands=4, backend="ray", progress=weigh)
    yield "processor seconds until its first order", f"{median(seconds):.2f}"
    yield "memory that it shares with no other", f"{median(megabytes):.0f} MB"


def _spread(ratios: list[float]) -> str:
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


if __name__ == "__main__":
    print_tables(__doc__, (scaling, overhead, short_epochs, sampling, actors, one_actor))
