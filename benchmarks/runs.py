"""Runs solvers in fresh processes and keeps each finished run, so a benchmark can carry on."""

import json
import multiprocessing
import resource
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from pathlib import Path

from benchmarks.peers import PEERS, Routes

MACHINE_CORES = 2


@dataclass(frozen=True)
class Job:
    """One run. `solver` is a peer or one of our algorithms;

    `options` is JSON with arguments for `solve`, and under "read" those for `read`.
    """

    solver: str
    path: Path
    seconds: float | None
    seed: int
    cores: int = 1
    options: str = "{}"

    @property
    def key(self) -> str:
        fields = (self.solver, self.path.name, self.seconds, self.seed, self.cores, self.options)
        return "|".join(
            f"{field:g}" if isinstance(field, float) else str(field) for field in fields
        )


@dataclass(frozen=True)
class Run:
    """`seconds` is the time really taken: the whole call for a peer, the search for us.

    `processor_seconds` is the part of our search's time in which this process had a core.
    """

    routes: Routes
    seconds: float
    megabytes: float
    processor_seconds: float = 0.0


def execute(job: Job) -> Run:
    share = 0.0
    if job.solver in PEERS:
        assert job.seconds is not None
        started = time.perf_counter()
        routes = PEERS[job.solver](job.path, job.seconds, job.seed)
        seconds = time.perf_counter() - started
    else:
        import islands

        options = json.loads(job.options)
        began = time.perf_counter(), time.process_time()
        result = islands.solve(
            islands.read(job.path, **options.pop("read", {})),
            algorithm=job.solver,
            time=job.seconds,
            seed=job.seed,
            workers=job.cores,
            **options,
        )
        routes, seconds = [[int(node) for node in route] for route in result.routes], result.seconds
        share = (time.process_time() - began[1]) / (time.perf_counter() - began[0])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Run(routes, seconds, megabytes, seconds * share)


def run_all(jobs: Iterable[Job], log: Path, *, fresh: bool = True) -> dict[Job, Run]:
    """Runs the jobs that `log` does not hold yet, never more at once than there are cores.

    Without `fresh`, jobs share processes: short runs then take less time, but `megabytes` is off.
    """
    jobs = list(dict.fromkeys(jobs))
    log.parent.mkdir(parents=True, exist_ok=True)
    lines = log.read_text().splitlines() if log.exists() else []
    done = {entry.pop("key"): Run(**entry) for entry in map(json.loads, lines)}
    spawn = multiprocessing.get_context("spawn")
    for cores in sorted({job.cores for job in jobs}):
        waiting = [job for job in jobs if job.cores == cores and job.key not in done]
        at_once = max(1, MACHINE_CORES // cores)
        with ProcessPoolExecutor(at_once, spawn, max_tasks_per_child=1 if fresh else None) as pool:
            futures = {pool.submit(execute, job): job for job in waiting}
            for future in as_completed(futures):
                key = futures[future].key
                done[key] = future.result()
                with log.open("a") as file:
                    print(json.dumps({"key": key, **asdict(done[key])}), file=file)
    return {job: done[job.key] for job in jobs}
