"""A region as a task: what the dealer sends, and what an island does with it."""

from typing import Any

import numpy as np

from islands.core.deme import Stint
from islands.core.messages import Change, Task
from islands.core.states import restored_float
from islands.demes.routes.cooling import QUENCH, Cooling, CoolingSchedule
from islands.demes.routes.scales import Scales
from operators.routed import RoutedSpace
from operators.routes.regions import Improved, Region
from problems.errors import InputError

_TYPES = (np.int32, np.int64, np.int64, np.float64, np.int64, np.uint8, np.uint8)


def region_task(
    region: Any,
    customers: int,
    schedule: CoolingSchedule,
    scales: Scales,
    start: float,
    end: float,
) -> Task:
    """The team cools all `customers` by `schedule`, between two points of the budget."""
    length = max(1, schedule.length * len(region.nodes) // customers)
    course = {"schedule": vars(schedule) | {"length": length}, "scales": vars(scales)}
    return dict(region._asdict()) | course | {"start": start, "end": end}


def region_of(task: Task) -> Region:
    return Region(*(task[name] for name in Region._fields))


def improved_of(change: Change) -> Improved:
    return Improved(change["genes"], change["weights"])


class RegionCooling:
    """One epoch of a team's cooling, on one region."""

    def __init__(self, cooling: Cooling, task: Task, random: np.random.Generator) -> None:
        self.cooling, self.stage = cooling, 0.0
        self.start, self.end = restored_float(task["start"]), restored_float(task["end"])
        region = self._sound_region(task)
        cooling.scales = Scales.restored(task["scales"])
        seeds = np.roll(region.nodes, random.integers(len(region.nodes)))
        cooling.begin_region(region, seeds, CoolingSchedule.restored(task["schedule"]))
        self.length = cooling.annealer.length()

    def _sound_region(self, task: Task) -> Any:
        region = region_of(task)
        _require_sound(self.cooling.space, region)
        return region

    def evolve(self, stint: Stint) -> int:
        age = self.cooling.age
        for spent in stint.fractions(self.cooling.annealer.halt):
            self.stage = min(1.0, max(0.0, spent - self.start) / max(1e-9, self.end - self.start))
            self.cooling.advance(self.stage)
        return self.cooling.age - age

    def change(self) -> Change:
        """While it is warm the search goes on from where it is, and later from its best."""
        annealer = self.cooling.annealer
        cold = self.stage >= 1 - QUENCH or not self.cooling.schedule.hot
        best = annealer.incumbent() if cold else None
        genes = annealer.current() if best is None else best
        gain = self.length - annealer.length(of_incumbent=best is not None)
        weights = annealer.weights[: self.cooling.space.count_routes(genes)].copy()
        return {"genes": genes, "weights": weights, "gain": gain / self.cooling.space.scale}


def _require_sound(space: RoutedSpace, region: Region) -> None:
    arrays, nodes, routes = region[:-1], region.nodes, np.size(region.sizes)
    lengths = (np.size(nodes), routes, routes, routes, routes, np.size(nodes), routes)
    if not (
        all(
            isinstance(array, np.ndarray) and (array.dtype, array.shape) == (kind, (length,))
            for array, kind, length in zip(arrays, _TYPES, lengths, strict=True)
        )
        and type(region.spare) is int
        and 0 < routes <= routes + region.spare <= space.slots
        and 0 < region.sizes.min() <= region.sizes.max() <= region.sizes.sum() == len(nodes)
        and 0 < nodes.min() <= nodes.max() < space.costs.size
        and np.diff(np.sort(nodes)).all()
        and np.isfinite(region.weights).all()
    ):
        raise InputError("a saved region does not fit the problem")
