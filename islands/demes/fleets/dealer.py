"""Cooperation on a fleet: teams anneal one solution as for routes, in regions of whole routes."""

from typing import Any

import numpy as np

from islands.core.messages import Task
from islands.demes.routes.dealer import RouteDealer, RouteSetup, RouteTrajectory, route_dealer
from islands.demes.routes.division import Division
from islands.demes.routes.tasks import RegionCooling
from operators.arrays import Floats, Nodes
from operators.fleets.regions import FleetRegion, cut, join
from operators.fleets.rules import COST
from operators.fleets.space import FleetSpace
from operators.routes.regions import Improved
from operators.space import Individual
from problems.errors import InputError

_TYPES = (np.int32, np.int32, np.int64, np.float64, np.int64)


class FleetTrajectory(RouteTrajectory):
    space: FleetSpace

    def _regions(self, division: Division, count: int, random: np.random.Generator) -> list[Any]:
        places = self.setup.shared.places
        return cut(self.space, self.solution.genes, self.weights, places, count, random)

    def _joined(self, tasks: list[Task], improved: list[Improved]) -> tuple[Nodes, Floats]:
        regions = [_region_of(task) for task in tasks]
        return join(self.space, self.solution.genes, self.weights, regions, improved)


class FleetDealer(RouteDealer):
    def new_trajectory(self, first: Individual, teams: int) -> FleetTrajectory:
        return FleetTrajectory(self.setup, first, teams)


def fleet_dealer(setup: RouteSetup) -> FleetDealer | None:
    """Only a cost is a sum over regions; under the other objectives each island has the whole."""
    assert isinstance(setup.space, FleetSpace)
    divisible = setup.space.rules.objective == COST and route_dealer(setup) is not None
    return FleetDealer(setup) if divisible else None


class FleetRegionCooling(RegionCooling):
    def _sound_region(self, task: Task) -> FleetRegion:
        space, region = self.cooling.space, _region_of(task)
        assert isinstance(space, FleetSpace)
        if not (
            all(
                isinstance(array, np.ndarray) and (array.dtype, array.ndim) == (kind, 1)
                for array, kind in zip(region, _TYPES, strict=True)
            )
            and len(region.nodes)
            and np.array_equal(region.nodes, region.genes[region.genes >= space.markers])
            and 0 <= region.genes.min() <= region.genes.max() < space.costs.size
            and region.fleet.shape == space.counts.shape
            and (region.fleet <= space.counts).all()
            and space.is_sound(region.genes, region.fleet)
            and len(region.weights) == space.count_routes(region.genes)
            and np.isfinite(region.weights).all()
        ):
            raise InputError("a saved region does not fit the problem")
        return region


def _region_of(task: Task) -> FleetRegion:
    return FleetRegion(*(task[name] for name in FleetRegion._fields))
