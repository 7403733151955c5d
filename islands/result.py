"""What a run returns."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from islands.core.history import Improvement, Migration, Sample
from islands.core.progress import CoordinatorStatus, IslandStatus
from problems.problem import NodeId, Problem, Routes
from problems.replanning.day import Move, day_summary, moves
from problems.statement import statement
from problems.vrp.plan import Unassigned, Visit, plan_summary


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best solution found. `cost` and `feasible` come from the problem's own checker.

    `routes` hold the input's node ids, depot left out. `seconds` is the time of the search alone,
    and `setup_seconds` the time before it: reading, compiling and starting the islands.
    `history` lists the improvements, `migrations` the latest migrants, `traffic` their counts by
    (sender, receiver), and `samples` each island's course; long runs keep a thinned record.

    For a `vrp`, `vehicles` and `schedule` have an entry for each route, `unassigned` lists what is
    left out, and `longest` is the longest route. Other problems leave them empty.
    Where islands divided the work, `regions` holds the stops that each had in its last round.
    """

    cost: float
    routes: Routes
    feasible: bool
    violations: tuple[str, ...]
    problem: str
    algorithm: str
    topology: str
    backend: str
    seed: int
    seconds: float
    stop: str
    islands: list[IslandStatus] = field(repr=False)
    coordinator: CoordinatorStatus = field(repr=False)
    instance: Problem = field(repr=False)
    history: list[Improvement] = field(repr=False)
    migrations: list[Migration] = field(repr=False)
    traffic: dict[tuple[int, int], int] = field(repr=False)
    samples: list[list[Sample]] = field(repr=False)
    vehicles: list[NodeId] = field(default_factory=list, repr=False)
    unassigned: list[Unassigned] = field(default_factory=list, repr=False)
    schedule: list[list[Visit]] = field(default_factory=list, repr=False)
    longest: float | None = field(default=None, repr=False)
    regions: dict[int, list[Any]] = field(default_factory=dict, repr=False)
    setup_seconds: float = field(default=0.0, repr=False)

    @property
    def generations(self) -> int:
        """Summed over the islands."""
        return sum(island.generations for island in self.islands)

    @property
    def moved(self) -> list[Move]:
        """After `replan`, the stops that have another vehicle than before, or none."""
        return moves(self.instance, self.routes, self.vehicles)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain = ("problem", "algorithm", "topology", "backend", "seed", "seconds", "stop")
        return {
            "cost": self.cost,
            "routes": self.routes,
            "feasible": self.feasible,
            "violations": list(self.violations),
            **plan_summary(
                self.instance, self.vehicles, self.unassigned, self.schedule, self.longest
            ),
            **day_summary(self.instance, self.routes, self.vehicles),
            "instance": self.instance.name,
            "input": statement(self.instance),
            **{name: getattr(self, name) for name in plain},
            "setup_seconds": self.setup_seconds,
            "islands": [island.to_dict() for island in self.islands],
            "coordinator": dict(vars(self.coordinator)),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Writes the solution as .xlsx, .csv, .geojson, .json, .sol or .tour."""
        from problems.formats import write_solution

        write_solution(Path(path), self.instance, self.routes, self.to_dict(), self.vehicles)

    def plot(self, path: str | PathLike[str]) -> None:
        """Draws the routes and the convergence as .png or .svg."""
        from islands.reports.solution_plot import save_plot

        save_plot(self, Path(path))

    def report(self, path: str | PathLike[str]) -> None:
        """Writes one HTML page with a map, a timeline, the stop lists and the search's course."""
        from islands.reports.run_page import report_result

        report_result(self, path)
