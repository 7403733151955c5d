"""The real driver and coordinator on a real Ray, fed by stand-ins for a thousand islands.

python -m benchmarks.coordinator INSTANCE_FOLDER
"""

import tempfile
from pathlib import Path

import psutil

import islands
from benchmarks.cooperation import path_of
from benchmarks.tables import Rows, print_tables
from islands.backends.base import Backend
from islands.backends.ray_proxy import RayProxy
from islands.core.settings import Request
from islands.solver import RunOptions, Solver

ISLANDS = 1000
MEASURED_SECONDS = 30
ROUTES, TOUR = "XL-n10001-k1570", "tsplib/d18512.tsp"
# In a minute `auto` deals regions of routes, and shares populations of tours. In an hour each
# island has a population of its own, and sends whole tours.
RUNS = [
    (ROUTES, 60, "broadcast"),
    (TOUR, 60, "broadcast"),
    (TOUR, 3600, "broadcast"),
]


class StandInProxy(RayProxy):
    child_module = "benchmarks.stand_ins"


class StandInSolver(Solver):
    def _open_backend(self, elastic: bool = False) -> Backend:
        return StandInProxy(self._inboxes.deliver, None, ISLANDS, elastic)


class Meter:
    """A progress callback. The driver is this process together with its child that talks to Ray."""

    def __init__(self) -> None:
        self.readings: list[tuple[float, ...]] = []
        self.megabytes = [0.0, 0.0]

    def __call__(self, progress: islands.Progress) -> bool:
        own = psutil.Process()
        groups = [own, *own.children()], [psutil.Process(progress.coordinator.pid)]
        for at, group in enumerate(groups):
            held = sum(process.memory_info().rss for process in group) / 1e6
            self.megabytes[at] = max(self.megabytes[at], held)
        used = (sum(sum(process.cpu_times()[:2]) for process in group) for group in groups)
        epochs = sum(island.generations for island in progress.islands)
        self.readings.append((progress.seconds, epochs, *used))
        return progress.seconds >= MEASURED_SECONDS

    def rates(self) -> list[float]:
        first, last = self.readings[0], self.readings[-1]
        seconds, *amounts = (after - before for before, after in zip(first, last, strict=True))
        return [amount / seconds for amount in amounts]


def measure(path: Path, limit: float, topology: str) -> tuple[object, ...]:
    meter, request = Meter(), Request(time=limit, seed=1, topology=topology)
    with tempfile.TemporaryDirectory() as scratch:
        options = RunOptions(
            backend="ray",
            address=None,
            workers=ISLANDS,
            checkpoint=Path(scratch) / "run.ckpt",
            checkpoint_every=MEASURED_SECONDS / 2,
            progress=meter,
        )
        result = StandInSolver(islands.read(path), request, None, options).solve()
    assert not any(one.restarts for one in (result.coordinator, *result.islands))
    (epochs, driver, coordinator), memory = meter.rates(), meter.megabytes
    cells = f"{epochs:.0f} {driver:.2f} {memory[0]:.0f} {coordinator:.2f} {memory[1]:.0f}".split()
    return path.stem, limit, topology, *cells, f"{at_work(result):.0%}"


def at_work(result: islands.Result) -> float:
    """The share of an island's time in epochs, between its second report and its last."""
    courses = [[one for one in all_ if one.seconds < result.seconds] for all_ in result.samples]
    spans = [(samples[1], samples[-1]) for samples in courses if len(samples) > 2]
    worked = sum(
        float(last.traits["worked"]) - float(first.traits["worked"]) for first, last in spans
    )
    return worked / sum(last.seconds - first.seconds for first, last in spans)


def thousand_islands(folder: Path) -> Rows:
    yield (
        *("instance", "limit", "topology", "epochs a second", "driver, cores", "driver, MB"),
        *("coordinator, cores", "coordinator, MB", "islands at work"),
    )
    for name, limit, topology in RUNS:
        yield measure(path_of(folder, name) if name == ROUTES else folder / name, limit, topology)


if __name__ == "__main__":
    print_tables(__doc__, (thousand_islands,))
