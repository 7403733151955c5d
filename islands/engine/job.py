"""All that a host needs to build an island or the coordinator. It is shared once for each run."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from islands.backends.base import COORDINATOR, Service
from islands.core.cooperation import Dealer
from islands.core.deme import Deme, Setup
from islands.core.registry import Parts, all_parts, register_all
from islands.core.settings import Settings
from islands.engine.coordinator import Coordinator
from islands.engine.coordinator_service import CoordinatorService
from islands.engine.epochs import Pace
from islands.engine.island import Island
from operators.space import Individual, Space, refreeze


@dataclass(frozen=True, kw_only=True)
class Job:
    """`shared` is what the deme prepared."""

    settings: Settings
    space: Space
    deme: type[Deme[Any, Any]]
    parameters: Any
    shared: Any
    initial: Individual | None
    pace: Pace
    dealer: Callable[[Setup[Any, Any]], Dealer | None] | None = None
    parts: Parts = field(default_factory=all_parts)

    @property
    def alone(self) -> bool:
        """Whether the run will never have a second island."""
        return self.settings.islands == 1 and not self.pace.elastic

    def unpacked(self) -> "Job":
        """The job as it must be after a journey to another process."""
        register_all(self.parts)
        return replace(self, space=refreeze(self.space), shared=refreeze(self.shared))

    def serve(self, role: int) -> Service:
        return CoordinatorService(self.coordinator()) if role == COORDINATOR else self.island(role)

    def coordinator(self) -> Coordinator:
        settings, dealer = self.settings, None
        if settings.divided and self.dealer is not None:
            # An index that no island has gives it a random stream of its own.
            dealer = self.dealer(replace(self.setup(0), index=settings.islands))
        return Coordinator(settings, self.pace, self.space.lowest_cost, dealer)

    def island(self, index: int) -> Island:
        sends_always = not self.settings.links.on_improvement
        return Island(self.deme(self.setup(index)), sends_always, self.alone)

    def setup(self, index: int) -> Setup[Any, Any]:
        settings = self.settings
        return Setup(
            space=self.space,
            parameters=self.parameters,
            shared=self.shared,
            index=index,
            count=max(settings.islands, index + 1),
            seed=settings.seed,
            policy=settings.migration,
            seconds=settings.planned_seconds,
            generations=settings.planned_generations,
            until_stalled=settings.until_stalled,
            initial=self.initial,
            may_end_early=settings.target is not None or settings.time is not None,
        )
