"""All that a host needs to build an island or the coordinator. It is shared once for each run."""

from dataclasses import dataclass, field, replace
from typing import Any

from islands.backends.base import COORDINATOR, Service
from islands.core.deme import Deme, Setup
from islands.core.registry import Parts, all_parts, register_all
from islands.core.settings import Settings
from islands.core.topologies import topology_named
from islands.engine.coordinator import Coordinator
from islands.engine.coordinator_service import CoordinatorService
from islands.engine.island import Island
from operators.space import Individual, Space, refreeze


@dataclass(frozen=True, kw_only=True)
class Job:
    """`shared` is what the deme prepared, and `slice_seconds` the length of a timed epoch."""

    settings: Settings
    space: Space
    deme: type[Deme[Any, Any]]
    parameters: Any
    shared: Any
    initial: Individual | None
    slice_seconds: float
    parts: Parts = field(default_factory=all_parts)

    def unpacked(self) -> "Job":
        """The job as it must be after a journey to another process."""
        register_all(self.parts)
        return replace(self, space=refreeze(self.space), shared=refreeze(self.shared))

    def serve(self, role: int) -> Service:
        return CoordinatorService(self.coordinator()) if role == COORDINATOR else self.island(role)

    def coordinator(self) -> Coordinator:
        return Coordinator(self.settings, self.slice_seconds, self.space.lowest_cost)

    def island(self, index: int) -> Island:
        settings = self.settings
        setup = Setup(
            space=self.space,
            parameters=self.parameters,
            shared=self.shared,
            index=index,
            count=settings.islands,
            seed=settings.seed,
            policy=settings.migration,
            seconds=settings.planned_seconds,
            generations=settings.planned_generations,
            until_stalled=settings.until_stalled,
            initial=self.initial,
        )
        return Island(self.deme(setup), not topology_named(settings.topology).on_improvement)
