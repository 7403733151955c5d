"""What a user asks for, and the settings that follow from it and from the algorithm's plan."""

import dataclasses
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from islands.core.deme import Plan
from islands.core.migration import MigrationPolicy
from islands.core.parameters import require_number, require_whole
from islands.core.topologies import Graph, Topology, topology_named
from problems.errors import InputError

MAX_ISLANDS = 10_000
# Where the result must be the same on any number of workers, it cannot be one island for each.
REPRODUCIBLE_ISLANDS = 4


@dataclass(frozen=True, kw_only=True)
class Request:
    """The choices that decide a result. None leaves one to the algorithm.

    With an `own_topology`, which was given as a function or a graph, `topology` is just its name.
    """

    algorithm: str = "auto"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    time: float | None = None
    generations: int | None = None
    target: float | None = None
    seed: int | None = None
    islands: int | None = None
    topology: str | None = None
    own_topology: Topology | None = None
    migrate_every: int | None = None
    migration: MigrationPolicy = field(default_factory=MigrationPolicy)
    sync: bool | None = None

    def __post_init__(self) -> None:
        if self.topology is not None and self.own_topology is None:
            topology_named(self.topology)
        if not isinstance(self.migration, MigrationPolicy):
            raise InputError(f"migration must be a MigrationPolicy, not {self.migration!r}")
        if not isinstance(self.parameters, Mapping):
            raise InputError(f"parameters must be a dict, not {self.parameters!r}")
        for name, low, high in (("time", 1e-6, 1e9), ("target", -1e300, 1e300)):
            if getattr(self, name) is not None:
                require_number(name, getattr(self, name), low, high)
                object.__setattr__(self, name, float(getattr(self, name)))
        counts = {"generations": 2**62, "islands": MAX_ISLANDS, "migrate_every": 2**62}
        for name, most in (counts | {"seed": 2**64 - 1}).items():
            if getattr(self, name) is not None:
                require_whole(name, getattr(self, name), int(name in counts), most)
                object.__setattr__(self, name, int(getattr(self, name)))
        graph = self.own_topology and self.own_topology.receivers
        if isinstance(graph, Graph) and len(graph.neighbours) != self.islands:
            raise InputError(
                f"the topology {self.topology} has {len(graph.neighbours)} nodes, so it cannot "
                f"link {self.islands} islands; leave out islands, or give a function"
            )


@dataclass(frozen=True, kw_only=True)
class Settings(Request):
    """A request with every choice made. Without `migrate_every`, an epoch is a slice of time.

    The `planned` budget is one island's, by which a deme may size its search. In a `divided` run
    a dealer shares out the work, and sets the length of its epochs unless they are `fixed`. An
    `elastic` run has one island for each core that a cluster has at the time.
    If `merged`, the genes of a tour have one node for the cities of each crowded place.
    """

    seed: int
    islands: int
    topology: str
    sync: bool
    intake: int
    until_stalled: bool
    planned_seconds: float | None
    planned_generations: int | None
    divided: bool = False
    fixed: bool = False
    merged: bool = False
    elastic: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("seed", self.seed, 0, 2**64 - 1)
        require_whole("islands", self.islands, 1, MAX_ISLANDS)
        require_whole("intake", self.intake, 1)
        if self.sync:
            require_whole("migrate_every", self.migrate_every, 1)
        if self.elastic and (self.sync or self.time is None):
            raise InputError("only an asynchronous run under a time limit can be elastic")
        if self.planned_seconds is not None:
            require_number("planned_seconds", self.planned_seconds, 1e-12)
        if self.planned_generations is not None:
            require_whole("planned_generations", self.planned_generations, 1)

    @property
    def links(self) -> Topology:
        return self.own_topology or topology_named(self.topology)

    @property
    def exact(self) -> bool:
        """Whether no clock has a say in the search, so that it can be repeated exactly."""
        return _is_exact(self.sync, self.time, self.generations)


def settle(request: Request, plan: Plan, workers: int, *, may_grow: bool = False) -> Settings:
    """The plan's parameters already hold the request's. With `may_grow`, islands can join later."""
    unlimited = request.time is None and request.generations is None
    time, generations = request.time, request.generations
    if unlimited:
        time, generations = plan.time, plan.generations
    sync = time is None if request.sync is None else bool(request.sync)
    exact = _is_exact(sync, time, generations)
    islands = request.islands or plan.islands or (REPRODUCIBLE_ISLANDS if exact else workers)
    parameters, topology = plan.parameters, request.topology or plan.topology
    alone = islands == 1 and not may_grow
    return Settings(
        algorithm=request.algorithm,
        parameters={f.name: getattr(parameters, f.name) for f in dataclasses.fields(parameters)},
        time=time,
        generations=generations,
        target=request.target,
        seed=secrets.randbelow(2**31) if request.seed is None else request.seed,
        islands=islands,
        topology=topology,
        own_topology=request.own_topology,
        migrate_every=request.migrate_every or (plan.migrate_every if sync else None),
        migration=request.migration,
        sync=sync,
        intake=max(plan.intake, request.migration.count),
        until_stalled=unlimited,
        planned_seconds=_seconds_each(None if exact else time, workers, islands),
        planned_generations=generations,
        divided=plan.dealer is not None and (topology == "broadcast" or alone),
        fixed=request.migrate_every is not None,
        merged=merges_places(request),
        elastic=is_elastic(request, plan),
    )


def is_elastic(request: Request, plan: Plan) -> bool:
    """Whether nothing but the clock and the cores has a say in how many islands there are."""
    timed = request.generations is None and request.time is not None and not request.sync
    unshaped = (request.topology or plan.topology) in ("broadcast", "none")
    return (
        request.algorithm == "auto" and timed and unshaped and not (request.islands or plan.islands)
    )


def merges_places(request: Request) -> bool:
    """Other algorithms see every city, and a resumed run keeps the genes that it was saved with."""
    return request.merged if isinstance(request, Settings) else request.algorithm == "auto"


def extend(
    settings: Settings,
    more: Request,
    workers: int,
    *,
    seconds_used: float,
    generations_used: int,
    cost: float,
) -> Settings:
    """Adds the time and generations of `more` to those used, and drops limits that are reached."""
    if more.time is None and more.generations is None:
        return settings
    time, generations, target = settings.time, settings.generations, settings.target
    if more.time is not None:
        time = seconds_used + more.time
    elif time is not None and seconds_used >= time:
        time = None
    if more.generations is not None:
        generations = generations_used + more.generations
    elif generations is not None and generations_used >= generations:
        generations = None
    # A run that is synchronous without being exact was asked to be so.
    sync = settings.sync and (generations is not None or not settings.exact)
    exact = _is_exact(sync, time, generations)
    return dataclasses.replace(
        settings,
        time=time,
        generations=generations,
        target=None if target is not None and cost <= target else target,
        sync=sync,
        migrate_every=settings.migrate_every if sync == settings.sync else None,
        fixed=settings.fixed and sync == settings.sync,
        elastic=settings.elastic and generations is None,
        until_stalled=False,
        planned_seconds=_seconds_each(None if exact else time, workers, settings.islands),
        planned_generations=generations,
    )


def _seconds_each(time: float | None, workers: int, islands: int) -> float | None:
    return None if time is None else time * min(1, workers / islands)


def _is_exact(sync: bool, time: float | None, generations: int | None) -> bool:
    return sync and (generations is not None or time is None)
